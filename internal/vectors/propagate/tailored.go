package propagate

import (
	"context"
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
)

const (
	// A part that lies lower than this over β needs more digits than the coefficients have.
	leastTailoredHeight = 10
	// The coefficients come from diagonalising a matrix of at most this size.
	mostTailoredSteps = 320
)

// tailored expands exp(−beta·(H − Ground)) in the Lanczos polynomials of a random vector. Those are orthogonal
// on the levels themselves. So unlike Chebyshev's, the series spends no terms on gaps, and few on thin tails.
type tailored struct {
	beta                  float64
	coefficients          []float64
	diagonal, offDiagonal []float64
}

func (t *tailored) polynomials(k int) (alpha, shift, keep float64) {
	alpha = 1 / t.offDiagonal[k-1]
	if k > 1 {
		keep = -alpha * t.offDiagonal[k-2]
	}
	return alpha, -t.diagonal[k-1], keep
}

// tailor returns a series whose error has about the tolerance as its root mean square over the states,
// or nil if that is no shorter than Chebyshev's.
func (l *lanczos[T]) tailor(ctx context.Context, beta, tolerance float64) (*tailored, error) {
	usual := len(chebyshevCoefficients(beta*l.Radius(), tolerance)) + l.dampingPower()
	steps := min(usual, mostTailoredSteps)
	for l.Steps() < steps && !l.IsExhausted() {
		if err := l.extend(ctx); err != nil {
			return nil, err
		}
	}
	steps = min(steps, l.Steps())
	tridiagonal, err := l.Eigensystem(steps)
	if err != nil {
		return nil, err
	}
	// The first column of its exponential holds the coefficients of the polynomials.
	weights, logScale := tridiagonal.Exponential(complex(beta, 0), l.ground)
	c := make([]float64, steps)
	for k, weight := range weights {
		c[k] = math.Exp(logScale) * num.Real(weight)
	}
	// The terms are orthonormal on the random vector, whose squared error is that of the operator over the states.
	length := steps
	for length > 2 && vec.Norm(c[length-1:]) <= tolerance {
		length--
	}
	// The last coefficients are not yet those of the infinite series.
	const leastUnused = 4
	if length > steps-leastUnused {
		return nil, nil
	}
	return &tailored{beta, c[:length], l.Diagonal, l.Below}, nil
}

// applyTailored multiplies a vector in one of the sector's parts by that part's series. The products are
// with H itself. So a lowest state that has been set apart grows back from rounding, and is removed again.
func (s *sectorParts[T]) applyTailored(ctx context.Context, within *part[T], v []T, work vec.Workspace[T]) error {
	series, result := within.first, work.Vectors[2]
	_, err := s.all.sumPolynomials(ctx, v, series.polynomials, [][]float64{series.coefficients}, [][]T{result}, work)
	if err != nil {
		return err
	}
	copy(v, result)
	within.removeLowest(v)
	return nil
}

// checkTailored drops a part's series unless it agrees with Chebyshev's on another random vector.
// It was fitted to one, which may have next to no weight on some level.
func (s *sectorParts[T]) checkTailored(ctx context.Context, within *part[T], work vec.Workspace[T]) error {
	const checkingDraw, slack = 2, 4
	if within.first == nil {
		return nil
	}
	beta := within.first.beta
	tolerance := within.tolerance(beta, 1)
	got := make([]T, within.h.Len())
	within.drawUnitVector(got, checkingDraw)
	within.removeLowest(got)
	want := slices.Clone(got)
	exponent, err := within.advanceWithin(ctx, want, 0, beta, tolerance/slack, work)
	if err != nil {
		return err
	}
	if err := s.applyTailored(ctx, within, got, work); err != nil {
		return err
	}
	vec.Axpy(num.FromReal[T](-math.Ldexp(1, exponent)), want, got)
	if !(vec.Norm(got) <= slack*tolerance) {
		within.first = nil
	}
	return nil
}
