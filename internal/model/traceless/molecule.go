package traceless

import (
	"fmt"
	"math"

	"github.com/kronsketch/kronsketch/internal/model/sites"
	"github.com/kronsketch/kronsketch/internal/model/supplied"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/internal/system/workdir"
	"github.com/kronsketch/kronsketch/internal/vectors/hilbert"
	"github.com/kronsketch/kronsketch/internal/vectors/molecule"
	"github.com/kronsketch/kronsketch/internal/vectors/sector"
)

// integrals are a molecule's, for the electrons of a sector. A [siteForm] may have them beside its terms.
type integrals struct {
	*sites.Integrals
	molecule.Size
}

// fromMolecule splits some integrals plus a sum, in a sector of so many electrons.
func fromMolecule(rest sites.Sum, own *sites.Integrals, totals []sites.Total, electrons int) (Sum, error) {
	if electrons < 2 {
		oneBody, err := own.OneBodyTerms()
		if err != nil {
			return Sum{}, err
		}
		rest, err = oneBody.Add(1, rest)
		if err != nil {
			return Sum{}, err
		}
		return fromSites(rest, totals)
	}
	s, err := fromSites(rest, totals)
	if err != nil {
		return Sum{}, err
	}
	folded := own.ForElectrons(electrons)
	return s.withWhole(&integrals{folded, molecule.SizeOf(folded, electrons)}), nil
}

// integrals returns those beside the terms, or nil.
func (s Sum) integrals() *integrals {
	f, _ := s.form.(siteForm)
	return f.integrals
}

// Integrals returns those of a molecule that act beside the terms, or nil.
func (s Sum) Integrals() *sites.Integrals {
	if m := s.integrals(); m != nil {
		return m.Integrals
	}
	return nil
}

// with returns an operator on sites plus the two-body part of some integrals, which may be nil.
func (s Sum) with(m *integrals) Sum {
	if m == nil {
		return s
	}
	f := s.form.(siteForm)
	f.integrals = m
	s.form = f
	s.Bound += m.Bound
	s.LocalNorm += m.Bound / float64(m.Orbitals)
	s.MeanSquare += m.MeanSquare
	s.Rounding += elementRounding * (m.Bound + math.Abs(m.Constant))
	s.Terms += len(m.TwoBody[sites.UpAndDown])
	s.RowWork += m.Entries
	s.Scratch += 3
	return s
}

// withWhole is with, and adds their constant too.
func (s Sum) withWhole(m *integrals) Sum {
	if m != nil {
		s.Constant += m.Constant
	}
	return s.with(m)
}

// InTerms returns the operator with any integrals expanded into terms, as a tensor network needs it.
func (s Sum) InTerms() (Sum, error) {
	f, _ := s.form.(siteForm)
	if f.integrals == nil {
		return s, nil
	}
	whole, err := sites.Of(sites.HoldWith(f.whole(), f.integrals.Integrals))
	if err != nil {
		return Sum{}, fmt.Errorf("a tensor network needs a molecule's integrals as terms, and %w; "+
			"use the lanczos backend", err)
	}
	return fromSites(whole, f.basis.Totals)
}

func (m *integrals) spelling() string {
	if m == nil {
		return ""
	}
	text := fmt.Sprintf("|integrals %x", m.Constant)
	for _, matrix := range m.TwoBody {
		text += " " + workdir.Digest(string(num.Bytes(matrix)))
	}
	return text
}

// panelBytes counts two copies of a panel, as much again for the amplitudes with a pair removed, and the tables.
func (m *integrals) panelBytes(basis *sector.Basis) float64 {
	const width, copies, perState = 8, 4, 5
	if m == nil {
		return 0
	}
	return basis.States() * (sysmem.Bytes[float64](width, copies) + perState)
}

// wholePanels is a sum of terms and perhaps of integrals, in one part.
type wholePanels struct {
	terms   hilbert.PanelOperator
	product *molecule.Product
}

func (p wholePanels) Cuts() []int {
	cuts := p.terms.Cuts()
	return []int{0, cuts[len(cuts)-1]}
}

func (p wholePanels) AddProduct(out, x []float64, factor float64, _ int, spread bool) {
	for part := range len(p.terms.Cuts()) - 1 {
		p.terms.AddProduct(out, x, factor, part, spread)
	}
	if p.product != nil {
		p.product.Add(out, x, factor)
	}
}

// addedToPanels returns the product of a form's terms with that of its integrals added.
func (f siteForm) addedToPanels(terms hilbert.BlockOperator, width int) hilbert.BlockOperator {
	if f.integrals == nil {
		return terms
	}
	product := molecule.NewProduct(f.basis, f.integrals.Integrals, width)
	whole := hilbert.BlockOperator{Real: wholePanels{terms.Real, product}}
	if terms.Imag != nil {
		whole.Imag = wholePanels{terms: terms.Imag}
	}
	return whole
}

// addedToVectors is the same for single vectors. A complex one is a panel of two.
func addedToVectors[T num.Scalar](f siteForm, terms hilbert.Operator[T], bound float64) hilbert.Operator[T] {
	if f.integrals == nil {
		return terms
	}
	product := molecule.NewProduct(f.basis, f.integrals.Integrals, num.Width[T]())
	whole := supplied.NewOperator(terms.Len(), func(dst, src []T) error {
		terms.Run(hilbert.Step[T]{X: src, Out: dst, Alpha: 1}, true)
		product.Add(num.Floats(dst), num.Floats(src), 1)
		return nil
	}, func(error) {}) // Finite integrals give a finite product.
	return supplied.Stepper[T](whole, bound)
}
