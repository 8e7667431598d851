package datafile

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/kronsketch/kronsketch/internal/format/textfile"
)

// column is what a title says of the cells below it.
type column struct {
	place          int
	title, unit    string
	kind           Kind // It is empty if the title names none.
	isBlank        bool // It has no title and no cells.
	factor, offset float64
}

// names leads from a title, in lower case and with only its letters, digits and slashes, to its kind.
var names = []struct {
	pattern *regexp.Regexp
	kind    Kind
}{
	{regexp.MustCompile(`err|sigma|σ|std|stdev|uncert|±|\+/|^(d|δ|delta)(chi|χ|x|c|cp|m|y)(m?t)?$|^(sd|se|esd)$`),
		uncertainty},
	{regexp.MustCompile(`^(sample)?` + temp + `$`), temperature},
	{regexp.MustCompile(`^(applied|magnetic|dc)?(b|h|field|(mu|μ)[0o]h)$`), field},
	{regexp.MustCompile(`^(1/` + chi + `|` + chi + `1|inv(erse)?` + chi + `)$`), inverseChi},
	{regexp.MustCompile(`^(` + chi + `|xm?)x?` + temp + `$|^` + temp + `x?` + chi + `$`), ChiT},
	{regexp.MustCompile(`^(` + chi + `|xm|d?m/d?[hb])$`), Chi},
	{regexp.MustCompile(`^` + heat + `/` + temp + `$`), heatOverT},
	{regexp.MustCompile(`^` + heat + `$`), HeatCapacity},
	{regexp.MustCompile(`^(m|mag|(molar)?magneti[sz]ation|(dc|long|magnetic)?moment)$`), Magnetization},
}

const (
	chi  = `((chi|χ)(m|mol|dc)?|(molar|magnetic)?susc(eptibility)?)`
	temp = `(t|temp|temperat[a-zé]+)`
	heat = `(c(p|v|m|mag)?|(samp|sample|molar)?(hc|heatcapacity|specificheat))`
)

var (
	decoration = regexp.MustCompile(`[^\pL\d/±+]|\\(rm|mathrm|text)`)
	// These are common beside the quantities that can be fitted, and are none of them.
	otherName = regexp.MustCompile(`(?i)^((mu|μ|µ|u)[ _]?eff|effective moment|entropy|s_?mag|(chi|χ|x) ?["″]|` +
		`c?/?t ?(\^|\*\*)? ?[23²³]|[hb]/t|1/t)$`)
	// A unit follows its name in brackets, or after a slash, a comma, an underscore or a word.
	unitStart = regexp.MustCompile(`\s*[(\[]|\s*/\s*|,\s*|_| in | `)
	// In such a name, the factor may have been applied to the numbers or may be meant for the reader.
	scaled = regexp.MustCompile(`10\^|10\*\*|10[-⁻³⁴⁵⁶²]|1e-?\d|100`)
)

func kindOf(name string) Kind {
	if name != "" && textfile.IsIndexName(name) {
		return rowNumber
	}
	if otherName.MatchString(name) {
		return otherQuantity
	}
	bare := decoration.ReplaceAllString(strings.ToLower(strings.ReplaceAll(name, "µ", "μ")), "")
	for _, n := range names {
		if n.pattern.MatchString(bare) {
			return n.kind
		}
	}
	return ""
}

// parseTitle splits a title after the longest start that names a kind. Without one, only brackets hold a unit.
func parseTitle(title string) column {
	c := column{title: title, kind: kindOf(title)}
	bracket := strings.IndexAny(title, "([")
	if c.kind != "" && bracket < 0 {
		return c
	}
	for _, cut := range slices.Backward(unitStart.FindAllStringIndex(title, -1)) {
		if kind := kindOf(title[:cut[0]]); kind != "" && cut[0] > 0 && (bracket < 0 || cut[0] <= bracket) {
			c.kind, c.unit = kind, strings.TrimPrefix(title[cut[0]:], " in ")
			c.unit = strings.Trim(c.unit, " /,_()[]")
			return c
		}
	}
	if bracket >= 0 {
		c.unit = strings.Trim(title[bracket:], " ()[]")
	}
	return c
}

// head is a title for each column. Those of a file without titles are empty.
type head []column

// readHead looks for titles in the last lines before the rows. A line of units may follow them.
func readHead(text string, table *textfile.Table, notes *textfile.Notes) (head, error) {
	const linesSearched = 5
	width := 0
	for _, line := range table.Sample {
		width = max(width, len(table.Split(line)))
	}
	first := table.Sample[0].Number
	before := strings.SplitN(text, "\n", first)[:first-1]
	var units, plainTitles []string
	var unitLine, searched int
	for at, line := range slices.Backward(before) {
		line = strings.TrimLeft(line, "#%/! ")
		if strings.TrimSpace(line) == "" || textfile.IsRule(line) {
			continue
		}
		searched++
		if searched > linesSearched {
			break
		}
		titles := splitTitles(strings.ReplaceAll(line, "''", "″"), table, width) // Cells lose their outer quotes.
		if units == nil && (at > 0 || searched > 1) && areUnits(titles) {
			units, unitLine = titles, at+1
			forgetSkipping(notes, unitLine)
			continue
		}
		if at+1 == table.Heading.Number && !strings.Contains(line, " ") {
			plainTitles = titles
		}
		if h := newHead(titles, units); slices.ContainsFunc(h, column.isTelling) {
			forgetSkipping(notes, at+1)
			return h, nil
		}
		if unit := foreignUnit.FindString(line); searched == 1 && titles == nil && unit != "" {
			return nil, textfile.Errorf(at+1, "this mentions %s, and its titles do not match the %d columns; "+
				"give each column one title, such as \"T (K)\"", textfile.Excerpt(unit), width)
		}
	}
	if plainTitles != nil {
		return newHead(plainTitles, units), nil
	}
	if unitLine != table.Heading.Number {
		notes.Skip(table.Heading, "a title")
	}
	return newHead(make([]string, max(width, len(units))), units), nil
}

func (c column) isTelling() bool { return c.kind != "" || c.unit != "" }

func newHead(titles, units []string) (h head) {
	for place, title := range titles {
		c := parseTitle(title)
		c.place = place
		if place < len(units) && c.unit == "" {
			c.unit = strings.Trim(units[place], "()[]")
		}
		h = append(h, c)
	}
	return h
}

// forgetSkipping takes back the note on a line that has turned out to hold the titles.
func forgetSkipping(notes *textfile.Notes, line int) {
	start := fmt.Sprintf("line %d: ", line)
	notes.Warnings = slices.DeleteFunc(notes.Warnings, func(w string) bool { return strings.HasPrefix(w, start) })
}

var (
	wideGap   = regexp.MustCompile(`\t+| {2,}`)
	spaceUnit = regexp.MustCompile(`\s+([(\[])|\s*(/)\s*`)
)

// splitTitles returns a title for each column, or nil. Titles may have spaces, and other marks between them than
// the rows have.
func splitTitles(line string, table *textfile.Table, width int) []string {
	const longestLine = 1 << 13
	if len(line) > longestLine {
		return nil
	}
	own := table.Split(textfile.Line{Text: line})
	if table.Delimiter != ' ' && len(own) >= width {
		return own // The last columns may be empty.
	}
	if table.Heading.Text == strings.TrimSpace(line) && len(table.Names()) == width && table.Names()[0] == "" {
		return table.Names()
	}
	line = strings.TrimSpace(line)
	for _, titles := range [][]string{
		wideGap.Split(line, -1),
		textfile.Cells(nil, line, ';'),
		textfile.Cells(nil, line, ','),
		textfile.Cells(nil, spaceUnit.ReplaceAllString(line, "$1$2"), ' '),
	} {
		if len(titles) == width {
			return titles
		}
	}
	return nil
}
