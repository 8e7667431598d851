package traceless

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/kronsketch/kronsketch/internal/model/sites"
	"github.com/kronsketch/kronsketch/internal/model/supplied"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/vectors/hilbert"
	"github.com/kronsketch/kronsketch/internal/vectors/pauli"
	"github.com/kronsketch/kronsketch/internal/vectors/sector"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/mps"
)

// A trace is summed from the diagonal, at one product for each state, for at most so many states.
const mostSummedStates = 1 << 14

// suppliedForm is a Hamiltonian that the user has given as an MPO, or only by its products.
type suppliedForm struct {
	dims        []int
	operator    *supplied.Operator
	mpo         *supplied.MPO // It is nil if there are only products.
	fingerprint string
	rounding    float64
}

// FromOperator wraps a Hermitian operator on sites of some dimensions. Its trace is not known, so all of it counts
// as the traceless part. If a later product fails, fail gets the error and should cancel ctx.
func FromOperator[T num.Scalar](
	ctx context.Context, h kron.Operator[T], siteDims []int, fail func(error),
) (Sum, error) {
	if h == nil {
		return Sum{}, errors.New("the Hamiltonian is nil")
	}
	rows, cols := h.Dims()
	if siteDims == nil {
		siteDims = []int{rows}
	}
	isPositive := len(siteDims) > 0 && slices.Min(siteDims) > 0
	if rows != cols || !isPositive || num.Product(siteDims...) != rows {
		return Sum{}, fmt.Errorf("a Hamiltonian of %d×%d must be square, and the product of the sites' dimensions %v",
			rows, cols, siteDims)
	}
	operator := supplied.NewOperator(rows, func(dst, src []T) error {
		return h.Apply(ctx, linalg.FromVector(dst), linalg.FromVector(src))
	}, fail)
	survey, err := operator.Survey(ctx)
	if err != nil {
		return Sum{}, err
	}
	return fromSupplied(suppliedForm{operator: operator}, siteDims, survey), nil
}

// FromMPO splits a Hermitian matrix product operator. fail is as for [FromOperator].
func FromMPO[T num.Scalar](ctx context.Context, h mps.Operator[T], fail func(error)) (Sum, error) {
	mpo, err := supplied.NewMPO(ctx, h)
	if err != nil {
		return Sum{}, err
	}
	s := fromSupplied(suppliedForm{operator: mpo.Operator(fail), mpo: mpo}, mpo.Dims, mpo.Survey)
	s.Constant = mpo.Constant
	s.Rounding += num.Epsilon * math.Abs(mpo.Constant)
	return s, nil
}

func fromSupplied(f suppliedForm, siteDims []int, survey supplied.Survey) Sum {
	f.fingerprint = survey.Fingerprint
	f.rounding = num.Epsilon * survey.Bound
	f.dims = slices.Clone(siteDims)
	space := suppliedSpace(f.dims)
	return Sum{
		Space:      space,
		Real:       f.operator.Real,
		Bound:      survey.Bound,
		LocalNorm:  survey.Bound * min(1, 4/float64(len(siteDims))), // This is heuristic, for a uniform chain.
		MeanSquare: survey.MeanSquare,
		Rounding:   f.rounding,
		RowWork:    float64(f.operator.Scratch*len(siteDims)) * space.States(),
		Scratch:    f.operator.Scratch,
		form:       f,
	}
}

func (f suppliedForm) plus(s Sum, factor float64, other Sum) (Sum, error) {
	if s.Real && other.Real {
		return suppliedPlus[float64](f, s, factor, other)
	}
	return suppliedPlus[complex128](f, s, factor, other)
}

// suppliedPlus is [Sum.Plus] in the field of the sum.
func suppliedPlus[T num.Scalar](f suppliedForm, s Sum, factor float64, other Sum) (Sum, error) {
	f.fingerprint += fmt.Sprintf(" + %x %s", factor, other.Spelling())
	// A long chain has no vectors, so the product is compiled only if it is used.
	added := sync.OnceValue(func() hilbert.Operator[T] { return Operator[T](other) })
	f.operator = supplied.Plus(f.operator, func(dst, src []T) {
		added().Run(hilbert.Step[T]{X: src, Out: dst, Alpha: factor, Keep: 1}, false)
	})
	if f.mpo != nil {
		asMPO, err := MPO[T](other, 0)
		if err != nil {
			return Sum{}, err
		}
		f.mpo, err = supplied.PlusMPO(f.mpo, factor, asMPO, other.Constant)
		if err != nil {
			return Sum{}, err
		}
	}
	s.form, s.Real = f, !num.IsComplex[T]()
	s.Constant += factor * other.Constant
	s.Bound += math.Abs(factor) * other.Bound
	s.LocalNorm += math.Abs(factor) * other.LocalNorm
	return s, nil
}

// suppliedSpace is the whole space of sites of which only the dimensions are known.
type suppliedSpace []int

func (s suppliedSpace) SiteDims() []int { return slices.Clone(s) }

func (s suppliedSpace) States() float64 {
	states := 1.0
	for _, dim := range s {
		states *= float64(dim)
	}
	return states
}

func (s suppliedSpace) LogStates() (sum float64) {
	for _, dim := range s {
		sum += math.Log(float64(dim))
	}
	return sum
}

func (s suppliedSpace) CheckSplit(int) error {
	return errors.New("a Hamiltonian of your own cannot be split over ranks")
}

func (s suppliedSpace) String() string { return fmt.Sprintf("%d sites", len(s)) }

func (f suppliedForm) Spelling() string { return "supplied " + f.fingerprint }

func (f suppliedForm) Rows() hilbert.Matrix { return f.operator.Rows(f.rounding / 16) }

func (f suppliedForm) Mean() (mean float64, err error) {
	if f.mpo != nil {
		return 0, nil
	}
	if f.operator.Len > mostSummedStates {
		return 0, fmt.Errorf("β = 0 needs the Hamiltonian's trace, which its products give only up to %d states; "+
			"use a small β", mostSummedStates)
	}
	read := f.Rows()()
	for row := range f.operator.Len {
		for _, e := range read(row) {
			if e.Col == row {
				mean += real(e.Value) / float64(f.operator.Len)
			}
		}
	}
	return mean, nil
}

func (f suppliedForm) Square() (Sum, error) {
	return Sum{}, errors.New("an operator without terms cannot be squared")
}

// MeanFieldBound has only the mixture of all states to try.
func (f suppliedForm) MeanFieldBound(beta float64) (float64, error) {
	if f.mpo == nil {
		return math.Inf(-1), nil
	}
	entropy := suppliedSpace(f.mpo.Dims).LogStates()
	rounding := 4 * num.Epsilon * float64(len(f.mpo.Dims)) * (entropy + beta*math.Abs(f.mpo.Constant))
	return entropy - beta*f.mpo.Constant - rounding, nil
}

// Adopt takes the observable's word for what the sites are.
func (f suppliedForm) Adopt(o Written) (Sum, error) {
	own := o.ownSites(f.dims)
	if dims := sites.Dims(own); !slices.Equal(dims, f.dims) {
		return Sum{}, fmt.Errorf("its sites have the dimensions %v, and the Hamiltonian's have %v", dims, f.dims)
	}
	basis, err := sector.New(own, nil)
	if err != nil {
		return Sum{}, err
	}
	return siteForm{basis: basis}.Adopt(o)
}

var errNoTerms = errors.New("the sites and their symmetries are known only for a Hamiltonian with terms, " +
	"as a Sum or a Model")

func (suppliedForm) Basis() (*sector.Basis, error)            { return nil, errNoTerms }
func (suppliedForm) OnSites() (sites.Sum, error)              { return sites.Sum{}, errNoTerms }
func (suppliedForm) Strings() (int, []pauli.Term, error)      { return 0, nil, errNoTerms }
func (suppliedForm) Coupling() float64                        { return 0 }
func (suppliedForm) commutes(Sum) bool                        { return false }
func (suppliedForm) supports() []support                      { return nil }
func (suppliedForm) shortened(s Sum, _ Excision) (Sum, error) { return s, nil }

// IsSupplied reports whether the operator has no terms to inspect.
func (s Sum) IsSupplied() bool {
	_, isSupplied := s.form.(suppliedForm)
	return isSupplied
}
