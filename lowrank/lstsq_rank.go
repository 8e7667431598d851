package lowrank

import (
	"context"
	"errors"
	"fmt"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/internal/random/stream"
	"github.com/kronsketch/kronsketch/linalg"
)

// fitSketch solves the sketched problem. It judges the rank with the columns scaled to one length,
// so that a column in small units is not taken for rounding.
func (p *sketchedProblem[T]) fitSketch(ctx context.Context) (fit linalg.Fit[T], leastNorm bool, err error) {
	normalized := p.sketchA.Clone()
	lengths := normalizeColumns(normalized)
	fit, err = linalg.LeastSquares(normalized, p.sketchB)
	if err != nil {
		return fit, false, err
	}
	fullRank := fit.Rank == p.a.cols
	if !fullRank {
		if err := p.checkNullSpace(ctx, fit, lengths, normalized.Norm()); err != nil {
			return fit, false, err
		}
		// Only the columns as they are give the shortest solution. It serves if they show the same rank.
		shortest, err := linalg.LeastSquares(p.sketchA, p.sketchB)
		if err != nil {
			return fit, false, err
		}
		if shortest.Rank == fit.Rank {
			return shortest, true, nil
		}
	}
	divideRows(fit.X, lengths)
	divideRows(fit.Root, lengths)
	if !num.Finite(fit.X.Norm()) {
		return fit, false, errors.New("the solution overflows; scale the right-hand side down")
	}
	return fit, fullRank, nil
}

// divideRows takes unknowns for the normalized columns back to those for columns of the given lengths.
func divideRows[T linalg.Scalar](m linalg.Matrix[T], lengths []float64) {
	for k, length := range lengths {
		if num.Finite(1 / length) {
			m.RowRange(k, k+1).Scale(num.FromReal[T](1 / length))
		}
	}
}

// checkNullSpace refuses a sketch whose null space is not also that of A, by testing random vectors in it.
// The fit and the norm are those of the sketch with its columns normalized.
func (p *sketchedProblem[T]) checkNullSpace(
	ctx context.Context, fit linalg.Fit[T], lengths []float64, norm float64,
) error {
	const negligible = 1e-8
	null, err := nullVectors(fit.Root, lengths)
	if err != nil {
		return err
	}
	divideRows(null, lengths)
	images, err := p.a.times(ctx, null)
	if err != nil {
		return err
	}
	missesDirection := images.ColRange(0, 1).Norm() > negligible*norm
	missesColumn := images.ColRange(1, 2).Norm() > 0
	if missesDirection || missesColumn {
		return fmt.Errorf("the sketch has rank %d and misses part of the matrix; use a larger or denser one", fit.Rank)
	}
	return nil
}

// nullVectors returns two random vectors orthogonal to the span of root: one on the columns
// that have a length in the sketch, and one on those that have none.
func nullVectors[T linalg.Scalar](root linalg.Matrix[T], lengths []float64) (linalg.Matrix[T], error) {
	z := linalg.New[T](len(lengths), 2)
	rng := stream.New(0, stream.Audit, 0, 0)
	for k, length := range lengths {
		if length > 0 {
			z.Set(k, 0, num.FromReal[T](rng.NormFloat64()))
		} else {
			z.Set(k, 1, num.FromReal[T](rng.NormFloat64()))
		}
	}
	seen, err := orthonormal(root)
	if err != nil {
		return z, err
	}
	first := z.ColRange(0, 1)
	block.Gemm(first, -1, seen, block.Mul(seen.H(), first), 1)
	return z, nil
}
