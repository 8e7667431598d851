package traceless

import (
	"errors"
	"slices"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/model/sites"
	"github.com/kronsketch/kronsketch/internal/model/supplied"
	"github.com/kronsketch/kronsketch/internal/networks/blocks"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/mps"
)

// Grading is the charges of a tensor network, and what they mean.
type Grading struct {
	blocks.Symmetry
	// Totals are the first quantities, or nil if those have no name. The first few are fixed, and have their values.
	Totals []sites.Total
	Fixed  int
}

// NewGrading returns that of some totals, of which the first few are fixed.
func NewGrading(all []*sites.Site, totals []sites.Total, fixed int) Grading {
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

// MPO returns the traceless part plus a constant as a matrix product operator on the whole space.
func MPO[T num.Scalar](s Sum, constant float64) (mps.Operator[T], error) {
	switch f := s.form.(type) {
	case pauliForm:
		shifted, err := f.shifted(constant)
		if err != nil {
			return mps.Operator[T]{}, err
		}
		return hamiltonian.NewMPO[T](shifted)
	case siteForm:
		if f.integrals != nil {
			return mps.Operator[T]{}, errors.New("a molecule's integrals have no MPO until they are expanded")
		}
		return sites.MPO[T](f.sum.WithConstant(complex(constant, 0)))
	case suppliedForm:
		if f.mpo != nil {
			return supplied.Shifted[T](f.mpo, constant)
		}
	}
	return mps.Operator[T]{}, errors.New("a Hamiltonian that is known only by its products has no MPO; " +
		"use the vector or exact backend")
}

// Channels returns the largest bond of the MPO. It is 0 if there is none,
// or if there are so many terms that building it would take long and show no chain.
func (s Sum) Channels() int {
	const termsPerQubit = 50
	mostTerms := 0
	for _, dim := range s.Space.SiteDims() {
		mostTerms += termsPerQubit * dim * dim / 4
	}
	switch {
	case s.Terms > mostTerms:
		return 0
	case s.Real:
		return channels[float64](s)
	}
	return channels[complex128](s)
}

func channels[T num.Scalar](s Sum) int {
	operator, err := MPO[T](s, 0)
	if err != nil {
		return 0
	}
	return slices.Max(append(operator.BondDims(), 1))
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
			return NewGrading(f.basis.Sites, totals, len(f.basis.Totals))
		}
	}
	if s.IsQubits() {
		spins := spinHalves(len(h.SiteDims()))
		g := NewGrading(spins, []sites.Total{{Charge: sites.TwiceSz}}, 0)
		if _, conserves := h.Conserving(g.Symmetry); conserves {
			return g
		}
	}
	y, _ := h.Best(blocks.Guesses(h.SiteDims()))
	return Grading{Symmetry: y}
}
