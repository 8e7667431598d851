package traceless

import (
	"errors"
	"slices"
	"strings"

	"github.com/kronsketch/kronsketch/internal/model/sites"
	"github.com/kronsketch/kronsketch/internal/vectors/sector"
)

// Sector is a part of the space that the Hamiltonian does not leave.
type Sector struct {
	Name     string // Work folders are named by it, so it must never change.
	H        Sum    // Its constant adds to that of the whole Hamiltonian.
	Measured []Sum  // The constant of each adds to that of the whole operator.
	Images   []Image
}

// Image is a sector whose spectrum is that of the computed one, up to a shift. That one is an image too.
type Image struct {
	Copies float64
	Shift  float64
	Signs  []float64 // The average of each measured operator is this times that in the computed sector.

	totals [len(sites.Charges)]float64 // These are the plain totals, in their physical units.
}

// Charge is an operator that is a number in each sector.
type Charge struct {
	multiples [len(sites.Charges)]float64
	constant  float64
}

// In returns the operator's traceless part in a sector.
func (c Charge) In(image Image) float64 {
	value := c.constant
	for i, multiple := range c.multiples {
		value += multiple * image.totals[i]
	}
	return value
}

// Symmetry is what a Hamiltonian conserves: totals of its sites' charges, or else Pauli strings.
type Symmetry struct {
	// KeepsSites leaves out the Pauli strings, in whose sectors the basis states are no longer those of the sites.
	KeepsSites bool

	h       Sum
	basis   *sector.Basis // It is nil if the symmetries are Pauli strings.
	sum     sites.Sum
	sectors [][]sites.Total

	integrals *integrals
}

// Symmetry finds what the Hamiltonian s conserves, in a form that some adopted operators can take too.
func (s Sum) Symmetry(operators ...Sum) (Symmetry, error) {
	y := Symmetry{h: s}
	switch f := s.form.(type) {
	case siteForm:
		y.basis, y.sum, y.integrals = f.basis, f.sum, f.integrals
	case pauliForm:
		if slices.ContainsFunc(append(slices.Clip(operators), s), hasLongFlips) {
			return y, nil
		}
		sum, err := s.onSites()
		if err != nil {
			return y, err
		}
		if sum.CheckConserves(sites.TwiceSz) != nil || f.qubits == 0 {
			return y, nil //nolint:nilerr // Then the Pauli strings serve.
		}
		y.sum = sum
		y.basis, err = sector.New(sum.Sites, nil)
		if err != nil {
			return y, err
		}
	default:
		return y, errors.New("symmetry sectors need a Hamiltonian with terms, as a Sum or a Model")
	}
	conserved := y.sum.ConservedTotals()
	if y.integrals != nil { // They conserve only the plain totals.
		conserved = slices.DeleteFunc(conserved, func(total sites.Total) bool { return !total.IsPlain() })
	}
	y.sectors = y.basis.Split(conserved)
	return y, nil
}

// hasLongFlips reports whether a Pauli sum has too many elements as a sum on sites, where each X or Y makes two.
func hasLongFlips(s Sum) bool {
	const mostFlips, mostElements = 8, 1 << 21
	f, _ := s.form.(pauliForm)
	elements := 0
	for _, term := range f.terms {
		flips := len(term.Paulis) - strings.Count(term.Paulis, "Z")
		if flips > mostFlips {
			return true
		}
		elements += 1 << flips
	}
	return elements > mostElements
}

// onSites returns the traceless part of an operator with terms as a sum on sites.
func (s Sum) onSites() (sites.Sum, error) {
	if f, isPauli := s.form.(pauliForm); isPauli {
		return sites.FromPauli(sites.SpinHalf(), f.qubits, f.terms)
	}
	return s.form.(siteForm).sum, nil
}

// isExact reports whether every sector has one value of a charge's total.
func (y Symmetry) isExact(c sites.Charge) bool {
	return y.basis != nil && slices.ContainsFunc(y.sectors[0], func(total sites.Total) bool {
		return total.Charge == c && total.IsPlain()
	})
}

// AsCharge returns one of the operators as a number in each sector, if it is made of conserved totals.
func (y Symmetry) AsCharge(operator Sum) (c Charge, isCharge bool) {
	if y.basis == nil || hasLongFlips(operator) {
		return Charge{}, operator.Terms == 0
	}
	whole, err := operator.onSites()
	if err != nil {
		return Charge{}, false
	}
	rest := whole
	for _, charge := range sites.Charges {
		if !y.isExact(charge) {
			continue
		}
		rest, c.multiples[charge], err = rest.TakeOut(charge)
		if err != nil {
			return Charge{}, false
		}
	}
	c.constant = real(rest.Constant())
	return c, rest.IsNegligibleBeside(whole)
}

// Sectors returns the sectors that have to be computed, each with some operators to measure in it.
func (y Symmetry) Sectors(measured []Sum) ([]Sector, error) {
	switch {
	case y.basis != nil:
		return y.chargeSectors(measured)
	case !y.KeepsSites:
		return taperedSectors(y.h.form.(pauliForm), measured)
	}
	whole := Sector{Name: "whole", H: y.h, Measured: slices.Clone(measured)}
	whole.Images = []Image{{Copies: 1, Signs: slices.Repeat([]float64{1}, len(measured))}}
	whole.H.Constant = 0
	for i := range whole.Measured {
		whole.Measured[i].Constant = 0
	}
	return []Sector{whole}, nil
}
