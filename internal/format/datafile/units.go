package datafile

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/kronsketch/kronsketch/internal/format/textfile"
	"github.com/kronsketch/kronsketch/laboratory"
)

const (
	siSusceptibility = 1e6 / (4 * math.Pi) // So many cm³/mol are one m³/mol.
	perMagneton      = 1 / laboratory.MolarMagneton
	zeroCelsius      = 273.15
)

// factors holds the size of each known unit, which is named by its parts in alphabetical order.
var factors = map[Kind]map[string]float64{
	temperature: {"k": 1, "mk": 1e-3, "c": 1},
	field:       {"t": 1, "mt": 1e-3, "oe": 1e-4, "g": 1e-4, "koe": 0.1, "kg": 0.1},
	Chi:         {"cm3 mol": 1, "emu mol": 1, "emu mol oe": 1, "emu g mol": 1, "m3 mol": siSusceptibility},
	ChiT: {
		"cm3 k mol": 1, "emu k mol": 1, "emu k mol oe": 1, "emu g k mol": 1, "k m3 mol": siSusceptibility,
	},
	HeatCapacity: {"j k mol": 1, "k mj mol": 1e-3, "cal k mol": 4.184, "r": laboratory.GasConstant},
	Magnetization: {
		"mub": 1, "mol mub": 1, "emu mol": perMagneton, "emu g mol": perMagneton, "cm3 g mol": perMagneton,
		"cm3 mol oe": perMagneton,
	},
}

// usualUnits says what a message asks for.
var usualUnits = map[Kind]string{
	temperature: "K", field: "T", Chi: "cm³/mol", ChiT: "cm³·K/mol", HeatCapacity: "J/(K·mol)",
	Magnetization: "μB or emu/mol",
}

var (
	superscripts = strings.NewReplacer("⁻", "-", "−", "-", "⁺", "+", "⁰", "0", "¹", "1", "²", "2", "³", "3", "⁴", "4",
		"⁵", "5", "⁶", "6", "⁷", "7", "⁸", "8", "⁹", "9")
	markup    = strings.NewReplacer("\\times", "x", "×", "x", "\\", "", "$", "", "{", "", "}", "", "**", "^")
	spellings = strings.NewReplacer("µ", "mu", "μ", "mu", "β", "mub", "°", "", "degc", "c", "celsius", "c",
		"kelvin", "k", "tesla", "t", "gauss", "g", "mole", "mol", "f.u.", "", "_", "", "^", "")
	separators = regexp.MustCompile(`-1|[\s/*·⋅.()\[\]-]|fu\b`)
	unitPart   = regexp.MustCompile(`(?:na?)?mub|bm|(?:na?)?kb|cm3|m3|emu|mol|koe|cal|oe|mj|mk|mt|[jktgcr]`)
	// A title with one of these cannot be passed over, since its numbers need converting or are of another kind.
	foreignUnit = regexp.MustCompile(`(?i)\b(m\^?3|mK|mJ|k?Oe|emu ?/ ?g|1/chi|C/T)\b|\bm³|°C|1/χ|10\^`)
)

var (
	leadingNumber = regexp.MustCompile(`^[x*]? ?(\d[\d.]*(?: ?[\^e]? ?\(?[-−+⁻⁺]?[\d⁰¹²³⁴⁵⁶⁷⁸⁹]+\)?)?)`)
	powerOfTen    = regexp.MustCompile(`^(?:10 ?\^? ?\(?|1(?:\.0+)?e)([-+]?\d\d?)\)?$`)
	// In 104 Oe an exponent has lost its place above the line. In these numbers none has.
	otherNumber = regexp.MustCompile(`^(10\d\d|101)$`)
	spelledOut  = regexp.MustCompile(`^(10*(\.0*)?|0\.0*1)$`)
)

// splitScale takes a power of ten off the start of a unit. Any other number stays, and so makes the unit unknown.
func splitScale(unit string) (scale float64, rest string) {
	number := leadingNumber.FindStringSubmatch(unit)
	if number == nil {
		return 1, unit
	}
	rest = unit[len(number[0]):]
	if strings.HasPrefix(strings.TrimSpace(rest), "/") { // It is an inverse, as in 1000/K.
		return 1, unit
	}
	if spelledOut.MatchString(number[1]) {
		scale, _ = strconv.ParseFloat(number[1], 64) // The pattern allows only a number.
		return scale, rest
	}
	power := powerOfTen.FindStringSubmatch(superscripts.Replace(number[1]))
	if power == nil || otherNumber.MatchString(number[1]) {
		return 1, unit
	}
	exponent, _ := strconv.Atoi(power[1])
	return math.Pow10(exponent), rest
}

// parseUnit returns the parts of a unit, in the form that factors has, and any power of ten before them.
func parseUnit(unit string) (parts string, scale float64, ok bool) {
	scale, text := splitScale(markup.Replace(strings.ToLower(unit)))
	text = spellings.Replace(superscripts.Replace(text))
	text = separators.ReplaceAllString(text, "")
	if text == "kg" {
		return text, scale, true
	}
	found := unitPart.FindAllString(text, -1)
	if len(found) == 0 || strings.Join(found, "") != text || found[0] == "mol" { // The last is an inverse.
		return "", 0, false
	}
	for i, part := range found {
		switch {
		case part == "bm" || strings.HasSuffix(part, "mub"):
			found[i] = "mub"
		case strings.HasSuffix(part, "kb"):
			found[i] = "r"
		}
	}
	slices.Sort(found)
	return strings.Join(found, " "), scale, true
}

// areUnits reports whether a line has a unit for each column, and so is not the titles "T" and "C".
func areUnits(cells []string) bool {
	isOther := func(cell string) bool {
		_, _, isUnit := parseUnit(cell)
		return !isUnit && !strings.Contains(strings.ToLower(cell), "emu")
	}
	hasName := slices.ContainsFunc(cells, func(cell string) bool { return parseTitle(cell).isNamedUnit() })
	isBareTitles := len(cells) > 1 && cells[0] == "T" && kindOf(cells[1]) != ""
	return len(cells) > 1 && !isOther(cells[0]) && !hasName && !isBareTitles
}

func (c column) isNamedUnit() bool { return c.kind != "" && c.unit != "" }

// convertTo sets the factor that takes a column to the usual unit of a kind.
func (c *column) convertTo(kind Kind) error {
	c.factor = 1
	name := strings.TrimSuffix(strings.TrimRight(c.title, ")] "), c.unit)
	if before, _, hasBracket := strings.Cut(c.title, " ("); hasBracket && !strings.Contains(before, "/") {
		name = before
	}
	if scaled.MatchString(name) {
		return fmt.Errorf("the title %s has a factor that could be meant either way; put it in the unit, "+
			"as in \"chi (10^-3 cm3/mol)\"", textfile.Excerpt(c.title))
	}
	if c.unit == "" {
		return nil
	}
	parts, scale, _ := parseUnit(c.unit)
	factor, isKnown := factors[kind][parts]
	if !isKnown {
		return fmt.Errorf("column %d has the unit %s, and %s is read in %s; convert the column, or correct its title",
			c.place+1, textfile.Excerpt(c.unit), kind, usualUnits[kind])
	}
	c.factor = scale * factor
	if kind == temperature && parts == "c" {
		c.offset = zeroCelsius
	}
	return nil
}
