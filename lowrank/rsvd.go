package lowrank

import (
	"context"

	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/linalg"
)

// RSVD returns the randomized SVD of Halko, Martinsson and Tropp (2011): the projection of a
// onto the range of a·Ω. It is the most accurate method here, and goes over a twice.
// Both a and its adjoint must be a [kron.Operator].
func RSVD[T linalg.Scalar](
	ctx context.Context, a kron.Oracle[T], omega kron.TestMatrix[T], opts Options,
) (SVD[T], error) {
	return finish(rsvd(ctx, a, omega, opts))
}

func rsvd[T linalg.Scalar](
	ctx context.Context, a kron.Oracle[T], omega kron.TestMatrix[T], opts Options,
) (result SVD[T], err error) {
	s, omega, err := newSource(ctx, a, omega, opts)
	if err != nil {
		return result, err
	}
	if err := s.requireOperators(ctx); err != nil {
		return result, err
	}
	q, err := s.findRange(ctx, omega, opts.Power)
	if err != nil {
		return result, err
	}
	projected, err := s.adjointTimes(ctx, q)
	if err != nil {
		return result, err
	}
	result, err = truncatedSVD(q, projected.H(), opts)
	if err != nil {
		return result, err
	}
	result.Mean = s.mean
	if accuracy, ok := s.projectionAccuracy(result.S); ok && opts.Audit != NoAudit {
		result.Accuracy = accuracy
		return result, nil
	}
	result.Accuracy, err = s.measure(ctx, result.Factors(), omega, opts)
	return result, err
}

// findRange returns an orthonormal basis of (A·A*)^power·A·Ω.
func (s source[T]) findRange(ctx context.Context, omega kron.TestMatrix[T], power int) (linalg.Matrix[T], error) {
	y, err := s.sketch(ctx, omega)
	if err != nil {
		return y, err
	}
	// Each product starts from an orthonormal basis, or rounding would lose the small singular values.
	for range power {
		q, err := orthonormal(y)
		if err != nil {
			return q, err
		}
		x, err := s.adjointTimes(ctx, q)
		if err != nil {
			return x, err
		}
		q, err = orthonormal(x)
		if err != nil {
			return q, err
		}
		y, err = s.times(ctx, q)
		if err != nil {
			return y, err
		}
	}
	return orthonormal(y)
}

// projectionAccuracy returns the exact error of a projection Â with the given singular values.
// What it leaves out is orthogonal to what it keeps, so ‖A − Â‖² = ‖A‖² − ‖Â‖².
// It reports false if ‖A‖ is unknown, or if too many digits cancel.
func (s source[T]) projectionAccuracy(singularValues []float64) (Accuracy, bool) {
	const leastResidual = 1e-4 // Its square is then 1e-8 of the whole, and keeps half the digits.
	norm, known := s.centredNorm(s.norm)
	if !s.stored || !known || norm == 0 {
		return Accuracy{}, false
	}
	residual, _ := remainder(norm, vec.Norm(singularValues))
	return Accuracy{RelativeError: residual / norm, Reliable: true}, residual > leastResidual*s.norm
}
