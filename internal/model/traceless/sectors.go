package traceless

import (
	"fmt"
	"slices"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/model/sites"
	"github.com/kronsketch/kronsketch/internal/vectors/pauli"
	"github.com/kronsketch/kronsketch/internal/vectors/sector"
)

// chargeSectors takes any uniform field out first. It only shifts a sector, and would hide the flip of all spins.
func (y Symmetry) chargeSectors(measured []Sum) (sectors []Sector, err error) {
	h, field := y.sum, Charge{}
	if y.isExact(sites.TwiceSz) {
		h, field.multiples[sites.TwiceSz], err = h.TakeOut(sites.TwiceSz)
		if err != nil {
			return nil, err
		}
	}
	operators := []sites.Sum{h}
	for _, operator := range measured {
		sum, err := operator.onSites()
		if err != nil {
			return nil, err
		}
		operators = append(operators, sum.Within(y.sectors[0]))
	}
	flipSigns := y.flipSigns(operators)
	ownSigns := slices.Repeat([]float64{1}, len(measured))
	split := make([]Sum, len(operators))
	for i, operator := range operators {
		split[i] = onBasis(y.basis, operator)
	}

	for _, totals := range y.sectors {
		images := []Image{newImage(totals, field, ownSigns)}
		if flipSigns != nil {
			mirrored := flipped(totals)
			order := slices.Compare(valuesOf(totals), valuesOf(mirrored))
			if order < 0 {
				continue
			}
			if order > 0 {
				images = append(images, newImage(mirrored, field, flipSigns))
			}
		}
		basis, err := sector.New(h.Sites, totals)
		if err != nil {
			return nil, err
		}
		s := Sector{Name: nameOf(totals), H: split[0].with(y.integrals).within(basis), Images: images}
		for _, operator := range split[1:] {
			s.Measured = append(s.Measured, operator.within(basis))
		}
		sectors = append(sectors, s)
	}
	return sectors, nil
}

// within returns an operator on sites in another basis of them.
func (s Sum) within(basis *sector.Basis) Sum {
	f := s.form.(siteForm)
	f.basis = basis
	s.Space, s.form = basis, f
	return s
}

func newImage(totals []sites.Total, field Charge, signs []float64) Image {
	image := Image{Copies: 1, Signs: signs}
	for _, total := range totals {
		if total.IsPlain() {
			image.totals[total.Charge] = float64(total.Value) * total.Charge.Unit()
		}
	}
	image.Shift = field.In(image)
	return image
}

// flipSigns returns what flipping all spins does to each operator after the first, which is the Hamiltonian.
// It returns nil unless the flip keeps that and the basis, and changes no more than the others' signs.
func (y Symmetry) flipSigns(operators []sites.Sum) []float64 {
	if y.integrals != nil && !y.integrals.IsSpinFree {
		return nil
	}
	if !slices.Equal(valuesOf(y.basis.Totals), valuesOf(flipped(y.basis.Totals))) {
		return nil
	}
	for _, conjugate := range []bool{false, true} {
		if operators[0].FlipParity(conjugate) != 1 {
			continue
		}
		signs := []float64{}
		for _, operator := range operators[1:] {
			signs = append(signs, operator.FlipParity(conjugate))
		}
		if !slices.Contains(signs, 0) {
			return signs
		}
	}
	return nil
}

func flipped(totals []sites.Total) []sites.Total {
	mirrored := slices.Clone(totals)
	for i, total := range totals {
		if total.Charge == sites.TwiceSz {
			mirrored[i].Value = total.Reduce(-total.Value)
		}
	}
	return mirrored
}

func valuesOf(totals []sites.Total) (values []int) {
	for _, total := range totals {
		values = append(values, total.Value)
	}
	return values
}

func nameOf(totals []sites.Total) string {
	name := "totals"
	for _, total := range totals {
		name += fmt.Sprintf("|%d %d %d %d", total.Charge, total.Value, total.Modulus, total.Weights)
	}
	return name
}

// worthSplitting limits the sectors of Pauli strings. Each has its overhead, so very many are left in groups.
func worthSplitting(sectors, qubits int) bool {
	const few, most, leastQubits = 16, 1024, 15
	return sectors < few || (sectors < most && qubits > leastQubits)
}

func taperedSectors(f pauliForm, measured []Sum) (sectors []Sector, err error) {
	if f.qubits > pauli.MaxSymmetryQubits {
		return nil, fmt.Errorf("%d qubits are too many for state vectors", f.qubits)
	}
	terms := f.plainTerms()
	symmetries := pauli.FindSymmetries(f.qubits, terms, worthSplitting)
	image := Image{Copies: symmetries.Copies, Signs: slices.Repeat([]float64{1}, len(measured))}
	for number := range symmetries.Sectors {
		s := Sector{Name: fmt.Sprintf("strings %d of %d", number, symmetries.Sectors), Images: []Image{image}}
		s.H, err = fromTerms(symmetries.Qubits, symmetries.Taper(terms, number))
		if err != nil {
			return nil, err
		}
		for _, operator := range measured {
			whole := operator.form.(pauliForm).plainTerms()
			tapered, err := fromTerms(symmetries.Qubits, symmetries.Taper(whole, number))
			if err != nil {
				return nil, err
			}
			s.Measured = append(s.Measured, tapered)
		}
		sectors = append(sectors, s)
	}
	return sectors, nil
}

func (f pauliForm) plainTerms() []pauli.Term {
	terms := make([]pauli.Term, len(f.terms))
	for i, term := range f.terms {
		terms[i] = pauli.Term(term)
	}
	return terms
}

func fromTerms(qubits int, plain []pauli.Term) (Sum, error) {
	terms := make([]hamiltonian.Term, len(plain))
	for i, term := range plain {
		terms[i] = hamiltonian.Term(term)
	}
	sum, err := hamiltonian.New(qubits, terms...)
	if err != nil {
		return Sum{}, err
	}
	return FromPauli(sum)
}
