// Package operatortext reads the sums of fermion and spin operators that OpenFermion and Qiskit Nature print.
package operatortext

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/kronsketch/kronsketch/internal/format/modelfile"
	"github.com/kronsketch/kronsketch/internal/format/textfile"
	"github.com/kronsketch/kronsketch/internal/model/sites"
)

// MaxTerms is the most terms that a sum may have.
const MaxTerms = 1_000_000

// A format shows within so many lines.
const openingLines = 20

// number matches what Python prints for a real or a complex one.
const number = `(?:np\.\w+)?(\([^()]*\)|[-+]?[\d.][\d.,]*(?:[eE][-+]?\d+)?j?)`

// factor is an operator on a mode or a spin: X, Y, Z, + for a creation or - for an annihilation.
type factor struct {
	letter byte
	index  int
}

type term struct {
	line        int
	coefficient complex128
	factors     []factor
}

// sum is the terms of a text.
type sum struct {
	terms   []term
	numbers textfile.Numbers
	notes   textfile.Notes
}

// add takes a term whose coefficient is still text, and perhaps follows a sign.
func (s *sum) add(line int, isNegated bool, coefficient string, factors []factor) error {
	if len(s.terms) == MaxTerms {
		return textfile.Errorf(line, "the sum has more than the limit of %d terms", MaxTerms)
	}
	text := cmp.Or(coefficient, "1")
	if !strings.HasSuffix(text, "j)") {
		text = strings.Trim(text, "()")
	}
	value, isNumber, err := s.numbers.Complex(text, line)
	if !isNumber || err != nil {
		return cmp.Or(err, textfile.NotANumber(line, coefficient))
	}
	if isNegated {
		value = -value
	}
	s.terms = append(s.terms, term{line, value, factors})
	return nil
}

// parseFactors reads words that all match a pattern.
func parseFactors(text string, line int, parse func(word string) ([]factor, bool)) (factors []factor, err error) {
	for word := range strings.FieldsSeq(text) {
		more, isFactor := parse(word)
		if !isFactor || more[0].index >= sites.MaxSites {
			return nil, textfile.Errorf(line, "%s is not an operator on one of at most %d modes or spins",
				textfile.Excerpt(word), sites.MaxSites)
		}
		factors = append(factors, more...)
		if len(factors) > sites.MaxOperators {
			return nil, textfile.Errorf(line, "a term has more than the limit of %d operators", sites.MaxOperators)
		}
	}
	return factors, nil
}

// afterTitles returns a text from the first line that matches a pattern, with that line's number.
func (s *sum) afterTitles(text string, first *regexp.Regexp) (lines *textfile.Scanner) {
	lines = textfile.ScanText(text, 1)
	opening := textfile.ReadOpening(lines, &s.notes, func(line, _ string) bool {
		return first.MatchString(textfile.Unwrap(line[:min(len(line), 1000)])) || textfile.StartsLikeNumber(line)
	})
	s.notes.Skip(opening.Heading, "a title")
	return lines
}

// count returns the number of modes or spins. Where the text states none, it warns of one that no term has.
func (s *sum) count(stated int) (int, error) {
	var used []bool
	for _, t := range s.terms {
		for _, f := range t.factors {
			if stated > 0 && f.index >= stated {
				return 0, textfile.Errorf(t.line, "the index %d is not below the stated size of %d", f.index, stated)
			}
			used = append(used, make([]bool, max(0, f.index+1-len(used)))...)
			used[f.index] = true
		}
	}
	if idle := slices.Index(used, false); idle >= 0 && stated == 0 {
		s.notes.Warnf("no term has the index %d; indices count from 0, and an idle one adds to ln Z", idle)
	}
	count := max(stated, len(used))
	if count == 0 || count > sites.MaxSites {
		return 0, fmt.Errorf("the sum must act on from 1 to %d modes or spins, not %d", sites.MaxSites, count)
	}
	return count, s.numbers.Check()
}

// build puts the sum on some sites.
func (s *sum) build(all []*sites.Site, place func(factor) sites.Local) (system modelfile.System, err error) {
	b, err := sites.NewBuilder(all)
	if err != nil {
		return system, err
	}
	for _, t := range s.terms {
		product := make([]sites.Local, len(t.factors))
		for i, f := range t.factors {
			product[i] = place(f)
		}
		if err := b.AddLocals(t.coefficient, product, fmt.Sprintf("a term on line %d", t.line)); err != nil {
			return system, err
		}
	}
	system.Sum, err = b.Sum()
	system.Warnings = s.notes.Warnings
	return system, err
}

// buildFermions pairs the modes up into orbitals, unless they are an odd number. An observable takes the sites of
// its Hamiltonian, whose modes it may not all mention.
func (s *sum) buildFermions(
	stated int, given []*sites.Site, orbital func(mode, modes int) (site, spin int),
) (modelfile.System, error) {
	for kind, perSite := range map[*sites.Site]int{sites.Fermion(): 1, sites.Electron(): 2} {
		isOther := func(site *sites.Site) bool { return site != kind }
		if stated == 0 && len(given) > 0 && !slices.ContainsFunc(given, isOther) {
			stated = perSite * len(given)
		}
	}
	modes, err := s.count(stated)
	if err != nil {
		return modelfile.System{}, err
	}
	if modes%2 == 0 {
		return s.build(slices.Repeat([]*sites.Site{sites.Electron()}, modes/2), func(f factor) sites.Local {
			site, spin := orbital(f.index, modes)
			return sites.Ladder(site, spin, f.letter == '+')
		})
	}
	s.notes.Warnf("the %d modes are an odd number, so they are read as spinless", modes)
	return s.build(slices.Repeat([]*sites.Site{sites.Fermion()}, modes), func(f factor) sites.Local {
		if f.letter == '+' {
			return sites.Local{Site: f.index, Name: "Cdag"}
		}
		return sites.Local{Site: f.index, Name: "C"}
	})
}
