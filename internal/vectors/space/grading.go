package space

import (
	"slices"

	"github.com/kronsketch/kronsketch/internal/model/sites"
	"github.com/kronsketch/kronsketch/internal/model/traceless"
	"github.com/kronsketch/kronsketch/internal/networks/blocks"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
)

// Grading is the symmetry as a tensor network has it: the charges on its bonds, and what they mean.
type Grading struct {
	blocks.Symmetry
	// Totals are the first quantities, or nil if those have no name. The first few are fixed, and have their values.
	Totals []sites.Total
	Fixed  int
}

// newGrading returns that of some totals, of which the first few are fixed.
func newGrading(all []*sites.Site, totals []sites.Total, fixed int) Grading {
	g := Grading{Symmetry: blocks.NoSymmetry(sites.Dims(all)), Totals: totals, Fixed: fixed}
	for _, total := range totals {
		g.Symmetry = g.With(total.Modulus, func(site, level int) int { return total.Part(site, all[site], level) })
	}
	return g
}

// Total returns the values of the fixed quantities.
func (g Grading) Total() (q blocks.Charge) {
	for k, total := range g.Totals[:g.Fixed] {
		q[k] = int32(total.Value)
	}
	return q
}

// Value returns a state's total of a charge, or reports that it has none.
func (g Grading) Value(q blocks.Charge, c sites.Charge) (value int, isKnown bool) {
	k := slices.IndexFunc(g.Totals, func(total sites.Total) bool { return total.Charge == c && total.IsPlain() })
	if k < 0 {
		return 0, false
	}
	return int(q[k]), true
}

// Graded returns the best charges that a Hamiltonian conserves, given its MPO.
func Graded[T num.Scalar](h traceless.Sum, operator *blocks.Regular[T]) Grading {
	basis, err := h.Basis()
	if err == nil && h.IsQubits() {
		g := newGrading(basis.Sites, []sites.Total{{Charge: sites.TwiceSz}}, 0)
		if _, conserves := operator.Conserving(g.Symmetry); conserves {
			return g
		}
	} else if err == nil {
		sum, _ := h.OnSites() // It is written on them.
		totals := slices.Clone(basis.Totals)
		for _, c := range sites.Charges {
			_, isFixed := basis.Fixed(c)
			isImplied := basis.Sites[0] == sites.Qubit() // A qubit's two charges are one and the same.
			if modulus, conserves := sum.Conserves(c); conserves && !isFixed && !isImplied {
				totals = append(totals, sites.Total{Charge: c, Modulus: modulus})
			}
		}
		if len(totals) > 0 {
			return newGrading(basis.Sites, totals, len(basis.Totals))
		}
	}
	y, _ := operator.Best(blocks.Guesses(operator.SiteDims()))
	return Grading{Symmetry: y}
}
