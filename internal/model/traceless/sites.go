package traceless

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/model/sites"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/vectors/hilbert"
	"github.com/kronsketch/kronsketch/internal/vectors/molecule"
	"github.com/kronsketch/kronsketch/internal/vectors/pauli"
	"github.com/kronsketch/kronsketch/internal/vectors/sector"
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

// FromModel splits a model within the sector of some totals, as [Written.Split] says.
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
	return FromStrings(qubits, strings)
}

func fromSites(whole sites.Sum, totals []sites.Total) (Sum, error) {
	whole, err := conserving(whole, totals)
	if err != nil {
		return Sum{}, err
	}
	basis, err := sector.New(whole.Sites, totals)
	if err != nil {
		return Sum{}, err
	}
	return OnBasis(basis, whole), nil
}

// conserving returns a sum's Hermitian part, unless it is not Hermitian or changes one of some totals.
func conserving(whole sites.Sum, totals []sites.Total) (sites.Sum, error) {
	whole, err := whole.Hermitian()
	for _, total := range totals {
		err = cmp.Or(err, whole.CheckConserves(total.Charge))
	}
	return whole, err
}

// OnBasis splits a Hermitian sum.
func OnBasis(basis *sector.Basis, whole sites.Sum) Sum {
	part := whole.Traceless()
	s := Sum{Space: basis, Constant: real(whole.Constant()), Real: whole.IsReal(), MeanSquare: part.MeanSquare()}
	s.Bound, s.LocalNorm = part.Norms()
	s.Rounding = elementRounding * (s.Bound + math.Abs(s.Constant))
	s.Terms = len(part.Terms)
	s.RowWork = float64(len(part.Terms)) + float64(len(part.Sites))*part.EntriesPerRow()
	s.form = siteForm{basis: basis, sum: part, constant: s.Constant}
	return s
}

// WithTerms returns a Hamiltonian with other terms, on a basis of its sites. It keeps any integrals, and no constant.
func (s Sum) WithTerms(basis *sector.Basis, terms sites.Sum) Sum {
	return OnBasis(basis, terms).with(s.integrals())
}

// Within returns an operator on sites in another basis of them.
func (s Sum) Within(basis *sector.Basis) Sum {
	f := s.form.(siteForm)
	f.basis = basis
	s.Space, s.form = basis, f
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
	return OnBasis(f.basis, square), nil
}

func (f siteForm) MeanFieldBound(beta float64) (float64, error) {
	return f.whole().MeanFieldBound(beta)
}

func (f siteForm) Adopt(o Written) (Sum, error) {
	whole, err := o.onSites(f.basis.Sites)
	if err != nil {
		return Sum{}, err
	}
	whole, err = whole.Hermitian()
	if err != nil {
		return Sum{}, err
	}
	return OnBasis(f.basis, whole), nil
}

func (f siteForm) Basis() (*sector.Basis, error) { return f.basis, nil }

func (f siteForm) OnSites() (sites.Sum, error) { return f.sum, nil }

func (f siteForm) Strings() (qubits int, terms []pauli.Term, err error) {
	if !f.basis.IsBinary() {
		return 0, nil, errors.New("the operator does not act on qubits")
	}
	return f.sum.Pauli()
}

func (f siteForm) plus(_ Sum, factor float64, other Sum) (Sum, error) {
	added, err := other.OnSites()
	if err != nil {
		return Sum{}, err
	}
	sum, err := f.whole().Add(complex(factor, 0), added.WithConstant(complex(other.Constant, 0)))
	if err != nil {
		return Sum{}, err
	}
	sum, err = conserving(sum, f.basis.Totals)
	if err != nil {
		return Sum{}, err
	}
	return OnBasis(f.basis, sum).withWhole(f.integrals), nil
}

func (f siteForm) commutes(observable Sum) bool {
	other, err := observable.OnSites()
	return err == nil && f.integrals == nil && f.sum.Commutes(other)
}

func (f siteForm) Coupling() float64 {
	isLocal := func(t sites.Term) bool { return len(t.Factors) < 2 }
	couplings := sites.Sum{Sites: f.sum.Sites, Terms: slices.DeleteFunc(slices.Clone(f.sum.Terms), isLocal)}
	return math.Sqrt(couplings.MeanSquare() / float64(max(1, len(couplings.Terms))))
}

func (f siteForm) supports() (all []support) {
	for _, term := range f.sum.Terms {
		own := support{size: cmplx.Abs(term.Coefficient)}
		for _, factor := range term.Factors {
			axis := noAxis
			if factor.IsDiagonal() {
				axis = 'Z'
			}
			own.sites = append(own.sites, int(factor.Site))
			own.axes += string(axis)
		}
		all = append(all, own)
	}
	return all
}
