package expm

import (
	"cmp"
	"context"
	"math"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/quantum/propagate"
	"github.com/kronsketch/kronsketch/internal/quantum/squaring"
	"github.com/kronsketch/kronsketch/internal/quantum/traceless"
	"github.com/kronsketch/kronsketch/internal/system/fault"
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
func NewMPO[T linalg.Scalar](ctx context.Context, h hamiltonian.Sum, beta float64, t mps.Truncation) (mps.Operator[T], mps.Report, error) {
	result, report, err := newMPO[T](ctx, h, beta, t)
	return result, report, fault.In("expm", err)
}

func newMPO[T linalg.Scalar](ctx context.Context, h hamiltonian.Sum, beta float64, t mps.Truncation) (result mps.Operator[T], report mps.Report, err error) {
	sum, err := traceless.New(h)
	if err = cmp.Or(err, propagate.Check("", beta, 0), squaring.Check(beta, sum.Bound+math.Abs(sum.Constant))); err != nil {
		return result, report, err
	}
	traceless, err := hamiltonian.New(sum.Qubits, sum.Terms...)
	if err == nil {
		result, err = hamiltonian.NewMPO[T](traceless)
	}
	if err == nil {
		_, _, err = result.Round(t) // Checks the truncation, even where β = 0 needs none.
	}
	if err != nil {
		return result, report, err
	}
	bonds := math.Sqrt(float64(max(1, sum.Qubits-1)))
	powers, err := squaring.New(result, sum.Bound, beta, squaring.Options{PerBond: t.Tolerance / bonds, MaxBond: t.MaxBond, Seed: t.Seed})
	if err == nil {
		result, err = powers.Exp(ctx, beta)
	}
	if err != nil {
		return result, report, err
	}
	fraction, exponent := splitExp(-beta * sum.Constant)
	result, err = result.Scale(mps.Scaled[T]{Fraction: num.FromReal[T](fraction), Exponent: exponent})
	return result, mps.Report{RelativeError: powers.Worst.Error * bonds, Capped: powers.Worst.Capped}, err
}
