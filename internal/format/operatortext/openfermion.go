package operatortext

import (
	"errors"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/kronsketch/kronsketch/internal/format/modelfile"
	"github.com/kronsketch/kronsketch/internal/format/textfile"
)

var (
	fermionHeader = regexp.MustCompile(`^(?i:FermionOperator:?)\s*`)
	otherHeader   = regexp.MustCompile(`^(?i:(Boson|Quad|Majorana|Qubit|Ising)Operator)`)
	ladderProduct = regexp.MustCompile(`\[[\d\s^]*\d\^[\d\s^]*\]`)
	firstFermions = regexp.MustCompile(`^(?i:FermionOperator)|\[[\d\s^]*\]`)
	assignment    = regexp.MustCompile(`^[A-Za-z_]\w*\s*=\s*`)
	bracketTerm   = regexp.MustCompile(`^([-+]?)\s*(?:` + number + `\s*\*?\s*)?\[([^\[\]]*)\]\s*`)
)

// IsOpenFermion reports whether a text is meant as a FermionOperator.
func IsOpenFermion(text string) bool {
	lines := textfile.FirstLines(text, openingLines)
	for i, line := range lines {
		lines[i] = textfile.Unwrap(line)
	}
	isFermionic := slices.ContainsFunc(lines, fermionHeader.MatchString) ||
		slices.ContainsFunc(lines, ladderProduct.MatchString)
	return isFermionic && !slices.ContainsFunc(lines, otherHeader.MatchString)
}

// ReadOpenFermion reads terms such as 0.5 [0^ 1]. Even modes have spin up.
func ReadOpenFermion(text string, given modelfile.Given) (modelfile.System, error) {
	var s sum
	lines := s.afterTitles(text, firstFermions)
	var sign string // It has ended the line before.
	for lines.Scan() {
		rest := textfile.Unwrap(lines.Line.Text)
		if s.terms == nil {
			rest = assignment.ReplaceAllString(fermionHeader.ReplaceAllString(rest, ""), "")
		}
		if rest == "" || s.notes.SkipAside(lines.Line) {
			continue
		}
		var err error
		sign, err = s.addBracketTerms(sign, rest, lines.Line.Number)
		if err != nil {
			return modelfile.System{}, err
		}
	}
	if sign != "" {
		return modelfile.System{}, errors.New("the text ends with a sign; is it cut short?")
	}
	if !slices.ContainsFunc(textfile.FirstLines(text, openingLines), fermionHeader.MatchString) && s.suggestsBosons() {
		return modelfile.System{}, errors.New("the terms look like those of a BosonOperator, which prints as " +
			"fermions do; bosons need a model file, and a first line FermionOperator: confirms fermions")
	}
	return s.buildFermions(0, given.Sites, func(mode, _ int) (site, spin int) { return mode / 2, mode % 2 })
}

// addBracketTerms reads a line's terms after a sign, and returns any sign that ends the line.
func (s *sum) addBracketTerms(sign, rest string, line int) (last string, err error) {
	for rest != "" && rest != "+" && rest != "-" {
		match := bracketTerm.FindStringSubmatch(rest)
		if match == nil {
			return "", textfile.Errorf(line, "%s is not a term such as 0.5 [0^ 1], with a number for its coefficient",
				textfile.Excerpt(rest))
		}
		factors, err := parseFactors(match[3], line, parseLadder)
		if err != nil {
			return "", err
		}
		isNegated := (sign == "-") != (match[1] == "-")
		if err := s.add(line, isNegated, match[2], factors); err != nil {
			return "", err
		}
		sign, rest = "", rest[len(match[0]):]
		if rest != "" && rest[0] != '+' && rest[0] != '-' {
			return "", textfile.Errorf(line, "%s follows a term with no sign between", textfile.Excerpt(rest))
		}
	}
	return rest, nil
}

func parseLadder(word string) ([]factor, bool) {
	digits, creates := strings.CutSuffix(word, "^")
	mode, err := strconv.Atoi(digits)
	f := factor{'-', mode}
	if creates {
		f.letter = '+'
	}
	return []factor{f}, err == nil && textfile.IsWhole(digits)
}

// suggestsBosons reports whether the factors are sorted by mode, as those of bosons are printed, and some term
// has four on one mode, for which fermions have no use.
func (s *sum) suggestsBosons() bool {
	byMode := func(a, b factor) int { return a.index - b.index }
	isUnsorted := func(t term) bool { return !slices.IsSortedFunc(t.factors, byMode) }
	isSquare := func(t term) bool { return len(t.factors) == 4 && t.factors[0].index == t.factors[3].index }
	return !slices.ContainsFunc(s.terms, isUnsorted) && slices.ContainsFunc(s.terms, isSquare)
}
