package traceless

import (
	"fmt"
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/model/sites"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/vectors/hilbert"
	"github.com/kronsketch/kronsketch/internal/vectors/molecule"
	"github.com/kronsketch/kronsketch/internal/vectors/sector"
	"github.com/kronsketch/kronsketch/mps"
)

// A basis element's irrational entries and the cancellations among elements move a level by about this
// share of the norm. The factor is measured against plain Kronecker products.
const elementRounding = 2 * num.Epsilon

// siteForm is a sum on any sites, within a sector or on their whole space.
type siteForm struct {
	basis    *sector.Basis
	sum      sites.Sum
	constant float64

	integrals *integrals // It is nil unless those of a molecule add to the terms.
}

// FromModel splits a model within the sector of some totals. It returns an error if the model
// is not Hermitian or does not conserve them, or if the sector is empty.
func FromModel(m hamiltonian.Model, totals []sites.Total) (Sum, error) {
	rest, own := sites.Parts(m)
	at := slices.IndexFunc(totals, func(total sites.Total) bool { return total.Charge == sites.Particles })
	if own != nil && at >= 0 {
		return fromMolecule(rest, own, totals, totals[at].Value)
	}
	whole, err := sites.Of(m)
	if err != nil {
		return Sum{}, err
	}
	isLarger := func(site *sites.Site) bool { return !site.IsSpinHalf() }
	if len(totals) == 0 && !slices.ContainsFunc(whole.Sites, isLarger) {
		return fromSpinHalves(whole)
	}
	return fromSites(whole, totals)
}

// FromPauliWithin is FromModel for a Pauli sum. Its qubits are spins ½, and those in state 1 also count as particles.
func FromPauliWithin(h hamiltonian.Sum, totals []sites.Total) (Sum, error) {
	if len(totals) == 0 {
		return FromPauli(h)
	}
	h, err := h.Hermitian()
	if err != nil {
		return Sum{}, err
	}
	whole, err := sites.FromPauli(sites.Qubit(), h.Qubits(), h.Terms())
	if err != nil {
		return Sum{}, err
	}
	return fromSites(whole, totals)
}

// fromSpinHalves returns a sum on spins ½ as a Pauli sum, which has kernels of its own.
func fromSpinHalves(whole sites.Sum) (Sum, error) {
	whole, err := whole.Hermitian()
	if err != nil {
		return Sum{}, err
	}
	qubits, strings, err := whole.Pauli()
	if err != nil {
		return Sum{}, err
	}
	return fromTerms(qubits, strings)
}

func fromSites(whole sites.Sum, totals []sites.Total) (Sum, error) {
	whole, err := whole.Hermitian()
	if err != nil {
		return Sum{}, err
	}
	for _, total := range totals {
		if err := whole.CheckConserves(total.Charge); err != nil {
			return Sum{}, err
		}
	}
	basis, err := sector.New(whole.Sites, totals)
	if err != nil {
		return Sum{}, err
	}
	return onBasis(basis, whole), nil
}

// onBasis splits a Hermitian sum.
func onBasis(basis *sector.Basis, whole sites.Sum) Sum {
	part := whole.Traceless()
	s := Sum{Space: basis, Constant: real(whole.Constant()), Real: whole.IsReal(), MeanSquare: part.MeanSquare()}
	s.Bound, s.LocalNorm = part.Norms()
	s.Rounding = elementRounding * (s.Bound + math.Abs(s.Constant))
	s.Terms = len(part.Terms)
	s.RowWork = float64(len(part.Terms)) + float64(len(part.Sites))*part.EntriesPerRow()
	s.form = siteForm{basis: basis, sum: part, constant: s.Constant}
	return s
}

func (f siteForm) whole() sites.Sum { return f.sum.WithConstant(complex(f.constant, 0)) }

func (f siteForm) Spelling() string {
	text := f.whole().Spelling() + f.integrals.spelling()
	for _, total := range f.basis.Totals {
		text += fmt.Sprintf("|total %d %d", total.Charge, total.Value)
	}
	return text
}

func (f siteForm) Rows() hilbert.Matrix {
	if f.integrals != nil {
		return molecule.Rows(f.basis, f.integrals.Integrals, sector.Rows(f.basis, f.sum))
	}
	return sector.Rows(f.basis, f.sum)
}

func (f siteForm) Mean() (float64, error) {
	if f.integrals != nil {
		return f.basis.Mean(f.sum) + molecule.Mean(f.basis, f.integrals.Integrals), nil
	}
	return f.basis.Mean(f.sum), nil
}

func (f siteForm) Square() (Sum, error) {
	square, err := f.sum.Mul(f.sum)
	if err != nil {
		return Sum{}, err
	}
	square, err = square.Hermitian()
	if err != nil {
		return Sum{}, err
	}
	return onBasis(f.basis, square), nil
}

func (f siteForm) MeanFieldBound(beta float64) (float64, error) {
	return f.whole().MeanFieldBound(beta)
}

func (f siteForm) adopt(o Observable) (Sum, error) {
	whole, err := o.onSites()
	if err != nil {
		return Sum{}, err
	}
	whole, err = whole.On(f.basis.Sites)
	if err != nil {
		return Sum{}, err
	}
	return onBasis(f.basis, whole), nil
}

// onSites returns an observable on its own sites, or an error if it is not Hermitian.
func (o Observable) onSites() (sites.Sum, error) {
	model := o.Model
	if !o.isModel() {
		var err error
		model, err = o.Pauli.Model()
		if err != nil {
			return sites.Sum{}, err
		}
	}
	whole, err := sites.Of(model)
	if err != nil {
		return sites.Sum{}, err
	}
	return whole.Hermitian()
}

func (f siteForm) commutes(observable form) bool {
	other, isOnSites := observable.(siteForm)
	return isOnSites && f.integrals == nil && f.sum.Commutes(other.sum)
}

// InSector reports whether the space is only a part of that of its sites.
func (s Sum) InSector() bool {
	f, isOnSites := s.form.(siteForm)
	return isOnSites && !f.basis.IsWhole()
}

// SharesAmongIslands reports whether a fixed total is shared out among [sites.Sum.HasCoupledIslands].
func (s Sum) SharesAmongIslands() bool {
	f, isOnSites := s.form.(siteForm)
	return isOnSites && slices.ContainsFunc(f.basis.Totals, func(total sites.Total) bool {
		return f.sum.HasCoupledIslands(total.Charge)
	})
}

// Projector returns the projector onto the space of an operator that is [Sum.InSector].
func Projector[T num.Scalar](s Sum) (mps.Operator[T], error) {
	return sector.Projector[T](s.form.(siteForm).basis)
}

// Excesses returns, for an operator that is [Sum.InSector], each fixed total less its value. They vanish in the sector.
func (s Sum) Excesses() (excesses []Sum, err error) {
	basis := s.form.(siteForm).basis
	for _, total := range basis.Totals {
		excess, err := sites.Excess(basis.Sites, total)
		if err != nil {
			return nil, err
		}
		excesses = append(excesses, onBasis(basis, excess))
	}
	return excesses, nil
}

// Tilted returns the operator less a potential times each of its [Sum.Excesses].
// That changes the weights of the other sectors, and nothing in its own.
func (s Sum) Tilted(excesses []Sum, potentials []float64) (Sum, error) {
	f := s.form.(siteForm)
	tilted := f.whole()
	for i, excess := range excesses {
		var err error
		tilted, err = tilted.Add(complex(-potentials[i], 0), excess.form.(siteForm).whole())
		if err != nil {
			return Sum{}, err
		}
	}
	return onBasis(f.basis, tilted), nil
}
