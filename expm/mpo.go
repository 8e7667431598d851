package expm

import (
	"context"
	"errors"
	"math"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/model/traceless"
	"github.com/kronsketch/kronsketch/internal/networks/squaring"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/system/fault"
	"github.com/kronsketch/kronsketch/internal/vectors/propagate"
	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/mps"
)

// NewMPO returns exp(−beta·h) as a matrix product operator. It squares a short Taylor series again and again.
//
// The results of [mps.Operator.Apply] and [mps.Operator.ApplyProduct] stay matrix product states, on any
// number of sites. As a [kron.Oracle] it writes out every amplitude, so packages tracest and lowrank
// can take it only where state vectors fit in memory and their entries in float64.
//
// The truncation applies to the last squaring, and each earlier one gets at most half the
// tolerance of the next. The report is that of the worst single squaring. [mps.Truncation.SkipBranchCheck]
// is always set.
func NewMPO[T linalg.Scalar](
	ctx context.Context, h hamiltonian.Sum, beta float64, t mps.Truncation,
) (mps.Operator[T], mps.Report, error) {
	return exponentiate[T](ctx, beta, t, func() (traceless.Sum, error) { return traceless.FromPauli(h) })
}

// MPOOfModel is [NewMPO] for a model on any sites.
func MPOOfModel[T linalg.Scalar](
	ctx context.Context, h hamiltonian.Model, beta float64, t mps.Truncation,
) (mps.Operator[T], mps.Report, error) {
	return exponentiate[T](ctx, beta, t, func() (traceless.Sum, error) { return traceless.FromModel(h, nil) })
}

// MPOOfMPO is [NewMPO] for a Hermitian matrix product operator.
func MPOOfMPO[T linalg.Scalar](
	ctx context.Context, h mps.Operator[T], beta float64, t mps.Truncation,
) (mps.Operator[T], mps.Report, error) {
	noVectors := func(error) {} // Only a product with a state vector could fail later.
	return exponentiate[T](ctx, beta, t, func() (traceless.Sum, error) { return traceless.FromMPO(ctx, h, noVectors) })
}

func exponentiate[T linalg.Scalar](
	ctx context.Context, beta float64, t mps.Truncation, split func() (traceless.Sum, error),
) (mps.Operator[T], mps.Report, error) {
	sum, err := split()
	if err != nil {
		return mps.Operator[T]{}, mps.Report{}, fault.In("expm", err)
	}
	result, report, err := newMPO[T](ctx, sum, beta, t)
	return result, report, fault.In("expm", err)
}

func newMPO[T linalg.Scalar](
	ctx context.Context, sum traceless.Sum, beta float64, t mps.Truncation,
) (mps.Operator[T], mps.Report, error) {
	rootBonds := math.Sqrt(float64(max(1, len(sum.Space.SiteDims())-1))) // The errors of the bonds add in squares.
	powers, err := newPowers[T](sum, beta, t, rootBonds)
	if err != nil {
		return mps.Operator[T]{}, mps.Report{}, err
	}
	result, err := powers.Exp(ctx, beta)
	if err != nil {
		return mps.Operator[T]{}, mps.Report{}, err
	}
	fraction, exponent := splitExp(-beta * sum.Constant)
	result, err = result.Scale(mps.Scaled[T]{Fraction: num.FromReal[T](fraction), Exponent: exponent})
	return result, mps.Report{RelativeError: powers.Worst.Error * rootBonds, Capped: powers.Worst.Capped}, err
}

// newPowers checks a call, and prepares the squarings of the traceless part.
func newPowers[T linalg.Scalar](
	sum traceless.Sum, beta float64, t mps.Truncation, rootBonds float64,
) (*squaring.Powers[T], error) {
	if err := propagate.Check("", beta, 0); err != nil {
		return nil, err
	}
	if err := squaring.Check(beta, sum.Bound+math.Abs(sum.Constant)); err != nil {
		return nil, err
	}
	if !sum.Real && !num.IsComplex[T]() {
		return nil, errors.New("the Hamiltonian has a complex matrix, so it needs a complex128 MPO")
	}
	h, err := traceless.MPO[T](sum, 0)
	if err != nil {
		return nil, err
	}
	// Rounding checks the truncation, even where β = 0 needs none.
	if _, _, err := h.Round(t); err != nil {
		return nil, err
	}
	opts := squaring.Options{PerBond: t.Tolerance / rootBonds, MaxBond: t.MaxBond, Seed: t.Seed}
	return squaring.New(h, sum.Bound, beta, opts)
}
