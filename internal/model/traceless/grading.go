package traceless

import (
	"slices"

	"github.com/kronsketch/kronsketch/internal/model/sites"
	"github.com/kronsketch/kronsketch/internal/networks/blocks"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/vectors/sector"
)

// Grading is the charges of a tensor network, and what they mean.
type Grading struct {
	blocks.Symmetry
	// Totals are the first quantities, or nil if those have no name. The first few are fixed, and have their values.
	Totals []sites.Total
	Fixed  int
}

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

// Regular returns the traceless part as an MPO whose terms are sorted.
func Regular[T num.Scalar](s Sum) (*blocks.Regular[T], error) {
	operator, err := MPO[T](s, 0)
	if err != nil {
		return nil, err
	}
	return blocks.NewRegular(operator)
}

// Graded returns the best charges that the Hamiltonian s conserves, given its MPO.
func Graded[T num.Scalar](s Sum, h *blocks.Regular[T]) Grading {
	if f, isOnSites := s.form.(siteForm); isOnSites {
		totals := slices.Clone(f.basis.Totals)
		for _, c := range sites.Charges {
			isFixed := slices.ContainsFunc(totals, func(total sites.Total) bool { return total.Charge == c })
			isImplied := f.basis.Sites[0] == sites.Qubit() // A qubit's two charges are one and the same.
			if modulus, conserves := f.sum.Conserves(c); conserves && !isFixed && !isImplied {
				totals = append(totals, sites.Total{Charge: c, Modulus: modulus})
			}
		}
		if len(totals) > 0 {
			return newGrading(f.basis.Sites, totals, len(f.basis.Totals))
		}
	}
	if s.IsQubits() {
		spins := slices.Repeat([]*sites.Site{sites.SpinHalf()}, len(h.SiteDims()))
		g := newGrading(spins, []sites.Total{{Charge: sites.TwiceSz}}, 0)
		if _, conserves := h.Conserving(g.Symmetry); conserves {
			return g
		}
	}
	y, _ := h.Best(blocks.Guesses(h.SiteDims()))
	return Grading{Symmetry: y}
}

// Part is a sector whose states are basis states of the sites, in the order of the whole space.
type Part struct {
	Sector  // It has no images.
	Grading // All its quantities are fixed.
}

// Parts returns every sector of the totals that the Hamiltonian conserves, each with some operators to measure in it.
func (y Symmetry) Parts(measured []Sum) (parts []Part, err error) {
	if y.basis == nil {
		whole := Sector{Name: "whole", H: y.h, Measured: measured}
		return []Part{{whole, Grading{Symmetry: blocks.NoSymmetry(y.h.Space.SiteDims())}}}, nil
	}
	h := onBasis(y.basis, y.sum).with(y.integrals)
	var operators []Sum
	for _, operator := range measured {
		sum, err := operator.onSites()
		if err != nil {
			return nil, err
		}
		operators = append(operators, onBasis(y.basis, sum.Within(y.sectors[0])))
	}
	for _, totals := range y.sectors {
		basis, err := sector.New(y.sum.Sites, totals)
		if err != nil {
			return nil, err
		}
		part := Part{Sector{Name: nameOf(totals), H: h.within(basis)}, newGrading(y.sum.Sites, totals, len(totals))}
		for _, operator := range operators {
			part.Measured = append(part.Measured, operator.within(basis))
		}
		parts = append(parts, part)
	}
	return parts, nil
}
