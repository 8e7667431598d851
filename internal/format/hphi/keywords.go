// Package hphi reads the input of HPhi (Kawamura and others, 2017): the file of its Standard mode, and the list of
// files of its Expert mode. Signs, the numbers of the sites and the counting of bonds are HPhi's.
package hphi

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/kronsketch/kronsketch/internal/format/textfile"
)

// solverKeywords do not change the Hamiltonian. The last five lines are those of mVMC, UHF and H-wave,
// which share the format.
var solverKeywords = strings.Fields(`
	method lanczos_max lanczoseps lanczostarget initial_iv initialvectype exct nvec largevalue numave expecinterval
	expandcoef outputmode cdatafilehead restart eigenvecio hamio flgtemp ngpu scalapack calcspec spectrumtype
	spectrumqw spectrumql spectrumqh nomega omegamax omegamin omegaorg omegaim outputexcitedvec dt pumptype tdump
	tshift freq uquench vecpotw vecpotl vecpoth
	wsub lsub hsub a0wsub a0lsub a0hsub a1wsub a1lsub a1hsub a2wsub a2lsub a2hsub complextype cparafilehead
	dsroptredcut dsroptstadel dsroptstepdt nvmccalmode ndataidxstart ndataqtysmp nlanczosmode nmptrans nspgaussleg
	nsplitsize nspstot nsroptitrsmp nsroptitrstep nstore nsrcg nvmcinterval nvmcsample nvmcwarmup rndseed
	iteration_max eps epsslater mix
	calcmode fileprefix exportall lattice_gp`)

const mostLines = 1000

var (
	// ignored takes out what HPhi takes out of a line, and tabs.
	ignored      = strings.NewReplacer(" ", "", "\t", "", ":", "", ";", "", `"`, "", `\`, "")
	pauliTerm    = regexp.MustCompile(`\b([XYZ][_(]?\d|[IXYZ]{2,}\b)|^[xyzXYZ]\b[^=]*$|\d *\*? *[xyz]\d+\b`)
	lacksEquals  = regexp.MustCompile(`^[\w']+\s+[-+]?\d*\.\d+\s*$`)
	doublePrime  = regexp.MustCompile(`^[JjtTVv][012]?"`)
	couplingName = regexp.MustCompile(`^([jtv][012]?'{0,2}[xyz]{0,2}|h|gamma|gamma_y|d|k|mu|u|phase[012])$`)
)

// IsStandard reports whether a text is meant as a Standard-mode file. A Pauli sum may have such settings above it.
func IsStandard(text string) bool {
	const mostOpeningLines = 100
	var keys []string
	for _, line := range textfile.FirstLines(text, mostOpeningLines) {
		key, _, isSetting := strings.Cut(strings.ToLower(ignored.Replace(line)), "=")
		if pauliTerm.MatchString(line) && key != "model" {
			return false
		}
		if isSetting {
			keys = append(keys, strings.TrimLeft(key, ","))
		}
	}
	return len(keys) > 1 && (slices.Contains(keys, "model") || slices.Contains(keys, "lattice"))
}

// setting is a line of a Standard-mode file.
type setting struct {
	line       int
	key, value string // The key is spelt as in the file.
	override   *complex128
	isUsed     bool
}

func (s *setting) String() string { return fmt.Sprintf("line %d, %s", s.line, s.key) }

// settings holds the lines by their keyword in small letters. After an error its methods return zeros.
type settings struct {
	byKey map[string]*setting
	notes textfile.Notes
	err   error
}

func (s *settings) fail(err error) {
	if s.err == nil {
		s.err = err
	}
}

func parseSettings(text string) (*settings, error) {
	s := &settings{byKey: map[string]*setting{}}
	for lines := textfile.ScanText(text, 1); lines.Scan(); {
		line := lines.Line
		content, _, _ := strings.Cut(line.Text, "!")
		key, value, isSetting := strings.Cut(ignored.Replace(content), "=")
		key = strings.TrimLeft(key, ",")
		name := strings.ToLower(key)
		switch {
		case len(s.byKey) > mostLines:
			return nil, textfile.Errorf(line.Number, "there are more lines than HPhi has keywords")
		case key == "" && value == "", name == "sep", s.notes.SkipAside(line):
		case !isSetting && len(s.byKey) == 0 && !lacksEquals.MatchString(content):
			s.notes.Skip(line, "a title")
		case !isSetting || strings.Contains(value, "="):
			return nil, textfile.Errorf(line.Number, "%s is not one keyword = value", textfile.Excerpt(line.Text))
		case s.byKey[name] != nil:
			return nil, textfile.Errorf(line.Number, "%s is already set on line %d", key, s.byKey[name].line)
		default:
			if doublePrime.MatchString(content) {
				s.notes.Repeatf(line.Number, `a " is no prime, so this sets %s, as in HPhi; write '' for two`, key)
			}
			s.byKey[name] = &setting{line: line.Number, key: key, value: strings.TrimRight(value, ",")}
		}
	}
	return s, nil
}

// override gives some of the file's couplings other values.
func (s *settings) override(parameters map[string]complex128) error {
	var couplings []string
	for _, name := range slices.Sorted(maps.Keys(s.byKey)) {
		if couplingName.MatchString(name) {
			couplings = append(couplings, s.byKey[name].key)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(parameters)) {
		found := s.byKey[strings.ToLower(name)]
		if found == nil || !slices.Contains(couplings, found.key) {
			return fmt.Errorf("no line has the coupling %s; the file's couplings are %s",
				textfile.Excerpt(name), strings.Join(couplings, ", "))
		}
		if found.override != nil {
			return fmt.Errorf("%s is given a value twice", found.key)
		}
		found.override = new(parameters[name])
	}
	return nil
}

// take returns a keyword's line, or nil.
func (s *settings) take(name string) *setting {
	found := s.byKey[name]
	if found != nil {
		found.isUsed = true
	}
	return found
}

// word returns a value in small letters, which the file must have.
func (s *settings) word(name string) string {
	found := s.take(name)
	if found == nil {
		s.fail(fmt.Errorf("this looks like HPhi's Standard mode, but no line sets %s", name))
		return ""
	}
	return strings.ToLower(strings.Trim(found.value, "'"))
}

// whole returns a whole number, and reports whether the file has it.
func (s *settings) whole(name string) (value int, isSet bool) {
	const most = 1_000_000
	found := s.take(name)
	if found == nil {
		return 0, false
	}
	value, err := strconv.Atoi(strings.TrimSuffix(found.value, ".0"))
	if err != nil || max(value, -value) > most {
		s.fail(textfile.Errorf(found.line, "%s must be a whole number of at most %d, not %s",
			found.key, most, textfile.Excerpt(found.value)))
		return 0, true
	}
	return value, true
}

// real returns a number, or the fallback if the file has none.
func (s *settings) real(name string, fallback float64) float64 {
	if found := s.take(name); found != nil {
		return real(s.number(found, false))
	}
	return fallback
}

// number reads a value. Only a hopping may be complex, as re,im.
func (s *settings) number(found *setting, mayBeComplex bool) complex128 {
	if found.override != nil {
		if imag(*found.override) != 0 && !mayBeComplex {
			s.fail(fmt.Errorf("%s must be real", found.key))
		}
		return *found.override
	}
	first, second, hasComma := strings.Cut(found.value, ",")
	re, isReal := parseNumber(first)
	im, isImaginary := parseNumber(second)
	switch {
	case isReal && !hasComma:
		return complex(re, 0)
	case mayBeComplex && isImaginary && (isReal || first == ""):
		if textfile.IsWhole(strings.TrimPrefix(first, "-")) && textfile.IsWhole(second) && im != 0 {
			s.notes.Repeatf(found.line, "%s = %s is read as HPhi reads it, as a real and an imaginary part; "+
				"a decimal mark must be a point", found.key, found.value)
		}
		return complex(re, im)
	}
	s.fail(textfile.Errorf(found.line, "%s must be a plain number such as -0.5 or 1e-3, not %s",
		found.key, textfile.Excerpt(found.value)))
	return 0
}

// parseNumber refuses what HPhi would read only the start of, such as 1/3, 1,5 and 1d-2.
func parseNumber(text string) (value float64, ok bool) {
	value, err := strconv.ParseFloat(text, 64)
	return value, err == nil && strings.Trim(text, "0123456789+-.eE") == ""
}

// checkUnused refuses a line that would otherwise have no effect.
func (s *settings) checkUnused(subject string) {
	all := slices.SortedFunc(maps.Values(s.byKey), func(a, b *setting) int { return a.line - b.line })
	for _, found := range all {
		name := strings.ToLower(found.key)
		switch {
		case found.isUsed, slices.Contains(solverKeywords, name):
		case !couplingName.MatchString(name):
			s.fail(textfile.Errorf(found.line, "%s is no keyword of %s", textfile.Excerpt(found.key), subject))
		case found.override != nil || s.number(found, true) != 0:
			s.fail(textfile.Errorf(found.line, "%s has no coupling %s", subject, found.key))
		}
	}
}
