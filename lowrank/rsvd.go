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
func RSVD[T linalg.Scalar](ctx context.Context, a kron.Oracle[T], omega kron.TestMatrix[T], opts Options) (SVD[T], error) {
	return finish(rsvd(ctx, a, omega, opts))
}

func rsvd[T linalg.Scalar](ctx context.Context, a kron.Oracle[T], omega kron.TestMatrix[T], opts Options) (result SVD[T], err error) {
	s, omega, err := newSource(ctx, a, omega, opts)
	if err == nil {
		err = s.checkGeneral(ctx)
	}
	if err != nil {
		return result, err
	}
	q, err := orthonormal(s.sketch(ctx, omega))
	for step := 0; step < opts.Power && err == nil; step++ {
		if q, err = orthonormal(s.adjointTimes(ctx, q)); err == nil {
			q, err = orthonormal(s.times(ctx, q))
		}
	}
	if err != nil {
		return result, err
	}
	projected, err := s.adjointTimes(ctx, q)
	if err != nil {
		return result, err
	}
	if result, err = truncatedSVD(q, projected.H(), opts); err != nil {
		return result, err
	}
	result.Mean = s.mean
	// What a projection leaves out is orthogonal to what it keeps.
	if norm, known := s.centredNorm(s.norm); s.stored && known && norm > 0 && opts.Audit != NoAudit {
		if residual, _ := remainder(norm, vec.Norm(result.S)); residual > 1e-4*s.norm {
			result.Accuracy = Accuracy{RelativeError: residual / norm, Reliable: true}
			return result, nil
		}
	}
	result.Accuracy, err = s.measure(ctx, result.Factors(), omega, opts)
	return result, err
}
