package hphi

import (
	"cmp"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/kronsketch/kronsketch/internal/format/textfile"
	"github.com/kronsketch/kronsketch/internal/model/sites"
)

// headerLines start every Expert-mode file of rows. The second gives their count.
const headerLines = 5

// row is a line of such a file.
type row struct {
	line    int
	indices []int
	value   complex128
}

// eachRow visits rows of so many indices and parts of a value. It returns the count in the header.
func eachRow(text string, indices, parts int, visit func(row) error) (count int, err error) {
	count = -1
	for lines := textfile.ScanText(text, 1); lines.Scan(); {
		line := lines.Line
		words := strings.Fields(line.Text)
		if line.Number == 2 && len(words) > 1 {
			count, err = strconv.Atoi(words[1])
		}
		if err != nil || (line.Number > 2 && count < 0) {
			break
		}
		if len(words) == 0 {
			continue
		}
		r, fault := parseRow(words, indices, parts)
		r.line = line.Number
		if line.Number <= headerLines {
			if fault == nil {
				return 0, textfile.Errorf(line.Number, "this row stands within the header of %d lines", headerLines)
			}
			continue
		}
		if fault == nil {
			fault = visit(r)
		}
		if fault != nil {
			return 0, textfile.Errorf(line.Number, "%v", fault)
		}
	}
	if err != nil || count < 0 {
		return 0, textfile.Errorf(2, "it must hold a word and the number of rows")
	}
	return count, nil
}

func parseRow(words []string, indices, parts int) (r row, err error) {
	if len(words) != indices+parts {
		return r, fmt.Errorf("a row has %d numbers, and this one has %d", indices+parts, len(words))
	}
	for _, word := range words[:indices] {
		index, err := strconv.Atoi(word)
		if err != nil || index < 0 {
			return r, fmt.Errorf("%s is not a whole number from 0 on", textfile.Excerpt(word))
		}
		r.indices = append(r.indices, index)
	}
	for i, word := range words[indices:] {
		part, isNumber := parseNumber(word)
		if !isNumber {
			return r, fmt.Errorf("%s is not a plain number such as -0.5 or 1e-3", textfile.Excerpt(word))
		}
		r.value += complex(part, 0) * []complex128{1, 1i}[i]
	}
	return r, nil
}

// termFile is a kind of file whose rows add to the Hamiltonian.
type termFile struct {
	keyword        string
	indices, parts int
	add            func(e *expert, source string, r row) error
}

var termFiles = []termFile{
	{"Trans", 4, 2, func(e *expert, source string, r row) error { return e.addPairs(source, -r.value, r.indices) }},
	{"InterAll", 8, 2, func(e *expert, source string, r row) error { return e.addPairs(source, r.value, r.indices) }},
	{"CoulombIntra", 1, 1, (*expert).addCoulombIntra},
	{"CoulombInter", 2, 1, onBond(densities(1, 1))},
	{"Hund", 2, 1, onBond(densities(-1, 0))},
	{"Ising", 2, 1, onBond(densities(0.25, -0.25))},
	{"Exchange", 2, 1, onBond((*expert).addExchange)},
	{"PairLift", 2, 1, onBond((*expert).addPairLift)},
	{"PairHop", 2, 1, onBond((*expert).addPairHop)},
}

func (e *expert) readTerms(kind termFile) error {
	return e.within(kind.keyword, func(name, text string) error {
		rows := 0
		count, err := eachRow(text, kind.indices, kind.parts, func(r row) error {
			rows++
			return kind.add(e, fmt.Sprintf("%s, line %d", name, r.line), r)
		})
		if err == nil && rows != count {
			return fmt.Errorf("line 2 announces %d rows, and there are %d", count, rows)
		}
		return err
	})
}

// These are the spin indices of an electron or a spin ½.
const up, down = 0, 1

// addPairs adds a product of operators c†(i, s)·c(j, t), each given by those four indices.
// On a localized spin that is |s⟩⟨t|.
func (e *expert) addPairs(source string, coefficient complex128, indices []int) error {
	var product []sites.Local
	for ; len(indices) > 0; indices = indices[4:] {
		i, s, j, t := indices[0], indices[1], indices[2], indices[3]
		if err := cmp.Or(e.checkIndex(i, s), e.checkIndex(j, t)); err != nil {
			return err
		}
		switch {
		case e.isOrbital(i) && e.isOrbital(j):
			product = append(product, sites.Ladder(i, s, true), sites.Ladder(j, t, false))
		case i == j && e.isUpsideDown:
			last := e.terms.sites[i].Dim - 1
			product = append(product, sites.Local{Site: i, Row: last - s, Col: last - t})
		case i == j:
			product = append(product, sites.Local{Site: i, Row: s, Col: t})
		default:
			return fmt.Errorf("it hops from site %d to site %d, which a localized spin cannot", j, i)
		}
	}
	return e.terms.AddLocals(coefficient, product, source)
}

func (e *expert) isOrbital(site int) bool { return e.terms.sites[site].IsFermionic() }

func (e *expert) checkIndex(site, spin int) error {
	if site >= len(e.terms.sites) {
		return fmt.Errorf("there is no site %d; they are numbered from 0 to %d", site, len(e.terms.sites)-1)
	}
	if spin >= e.terms.sites[site].Dim || (e.isOrbital(site) && spin > down) {
		return fmt.Errorf("site %d (%s) has no spin index %d", site, e.terms.sites[site].Name, spin)
	}
	return nil
}

func (e *expert) addCoulombIntra(source string, r row) error {
	i := r.indices[0]
	return e.addPairs(source, r.value, []int{i, up, i, up, i, down, i, down})
}

// bondTerm adds a coupling's term on two sites.
type bondTerm func(e *expert, source string, coupling complex128, i, j int) error

// onBond checks that a row joins two electrons or spins ½.
func onBond(add bondTerm) func(*expert, string, row) error {
	return func(e *expert, source string, r row) error {
		for _, site := range r.indices {
			if err := e.checkIndex(site, up); err != nil {
				return err
			}
			if kind := e.terms.sites[site]; !kind.IsFermionic() && !kind.IsSpinHalf() {
				return fmt.Errorf("site %d has the %s, which HPhi couples only through InterAll", site, kind.Name)
			}
		}
		return add(e, source, r.value, r.indices[0], r.indices[1])
	}
}

// densities multiplies the densities on two sites, with one weight for like spins and one for unlike ones.
func densities(like, unlike complex128) bondTerm {
	return func(e *expert, source string, coupling complex128, i, j int) error {
		return errors.Join(
			e.addPairs(source, like*coupling, []int{i, up, i, up, j, up, j, up}),
			e.addPairs(source, like*coupling, []int{i, down, i, down, j, down, j, down}),
			e.addPairs(source, unlike*coupling, []int{i, up, i, up, j, down, j, down}),
			e.addPairs(source, unlike*coupling, []int{i, down, i, down, j, up, j, up}),
		)
	}
}

// addExchange flips two opposite spins. With electrons in the model, HPhi's order of operators reverses the sign.
func (e *expert) addExchange(source string, coupling complex128, i, j int) error {
	if e.family.hasOrbital {
		coupling = -coupling
	}
	return e.addWithAdjoint(source, coupling, i, j, []int{i, up, i, down, j, down, j, up})
}

func (e *expert) addPairLift(source string, coupling complex128, i, j int) error {
	if e.family.hasOrbital {
		return fmt.Errorf("PairLift is for spin models, and the model is %s", e.family.name)
	}
	return e.addWithAdjoint(source, coupling, i, j, []int{i, up, i, down, j, up, j, down})
}

func (e *expert) addPairHop(source string, coupling complex128, i, j int) error {
	return e.addWithAdjoint(source, coupling, i, j, []int{i, up, j, up, i, down, j, down})
}

// addWithAdjoint adds a product of two pairs on the sites i and j, and its adjoint.
func (e *expert) addWithAdjoint(source string, coupling complex128, i, j int, x []int) error {
	if i == j && !e.isOrbital(i) {
		e.terms.dropsSelfExchange = true
		return nil
	}
	if i == j {
		return fmt.Errorf("it joins site %d to itself, which is not supported; write the term in InterAll", i)
	}
	adjoint := []int{x[6], x[7], x[4], x[5], x[2], x[3], x[0], x[1]}
	return cmp.Or(e.addPairs(source, coupling, x), e.addPairs(source, coupling, adjoint))
}
