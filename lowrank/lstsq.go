package lowrank

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/random/stream"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/linalg"
)

// SolveOptions adjusts [SketchAndSolve].
type SolveOptions struct {
	// Refine goes on to the least-squares solution itself, with the sketch as a preconditioner
	// (Rokhlin and Tygert, 2008). That takes some dozens of products with a and with its adjoint.
	Refine bool
}

// Solution is an X that makes ‖A·X − B‖ small, in the Frobenius norm.
type Solution[T linalg.Scalar] struct {
	X        linalg.Matrix[T]
	Residual float64 // ‖A·X − B‖, computed in full.
	Rank     int     // The numerical rank of A, with its columns scaled to one length.

	// LeastNorm is false if X is one of many solutions and not the shortest, which rounding
	// would spoil because the columns differ so much in scale.
	LeastNorm bool

	// LeastResidual estimates the least that any X could give. It is Residual if the solution
	// was refined, or the test matrix was as large as the problem.
	LeastResidual float64
}

// SketchAndSolve returns the X that minimises ‖Ψ*·(a·X − b)‖ (Sarlós, 2006). With p probes and d
// unknowns, its residual is about √(1 + d/(p − d)) times the least; p = 4·d serves well.
// Both a and its adjoint must be a [kron.Operator].
func SketchAndSolve[T linalg.Scalar](ctx context.Context, a kron.Oracle[T], b linalg.Matrix[T], psi kron.TestMatrix[T], opts SolveOptions) (Solution[T], error) {
	return finish(sketchAndSolve(ctx, a, b, psi, opts))
}

func sketchAndSolve[T linalg.Scalar](ctx context.Context, a kron.Oracle[T], b linalg.Matrix[T], psi kron.TestMatrix[T], opts SolveOptions,
) (solution Solution[T], err error) {
	if a == nil {
		return solution, errors.New("the matrix is nil")
	}
	s := source[T]{oracle: a}
	if s.rows, s.cols = a.Dims(); b.Rows() != s.rows {
		return solution, fmt.Errorf("a %d×%d matrix needs a right-hand side of %d rows, not %d×%d", s.rows, s.cols, s.rows, b.Rows(), b.Cols())
	}
	s.centre = newCentre(s.rows, s.cols, "", linalg.Matrix[T]{})
	adjoint, err := s.adjoint()
	if err != nil {
		return solution, err
	}
	if psi, err = fitted(adjoint.oracle, psi); err != nil {
		return solution, err
	}
	_, count := psi.Dims()
	switch {
	case count <= s.cols && !isComplete(psi):
		return solution, fmt.Errorf("a sketch of %d rows is too small for %d unknowns; give it about %d", count, s.cols, 4*s.cols)
	case !num.Finite(b.Norm()):
		return solution, errors.New("the right-hand side holds NaN, an infinity, or values near overflow")
	}
	if err := sysmem.Check(fmt.Sprintf("a sketch of %d rows for %d unknowns", count, s.cols), sysmem.Bytes[T](3, count, s.cols+b.Cols())); err != nil {
		return solution, err
	}
	if err := s.checkGeneral(ctx); err != nil {
		return solution, err
	}
	sketched, err := adjoint.sketch(ctx, psi)
	if err != nil {
		return solution, err
	}
	right, err := psi.AdjointMul(b)
	if err != nil {
		return solution, err
	}
	fit, leastNorm, err := s.fitSketch(ctx, sketched.H(), right)
	if err != nil {
		return solution, err
	}
	solution = Solution[T]{X: fit.X, Rank: fit.Rank, LeastNorm: leastNorm}
	exact := isComplete(psi) || opts.Refine
	if opts.Refine && !isComplete(psi) {
		if err := s.refine(ctx, solution.X, b, fit.Root); err != nil {
			return solution, err
		}
	}
	residual, err := s.residual(ctx, solution.X, b)
	if solution.Residual, solution.LeastResidual = residual.Norm(), residual.Norm(); !exact && err == nil {
		err = linalg.Gemm(right, -1, sketched.H(), fit.X, 1)
		solution.LeastResidual = min(solution.Residual, right.Norm()*math.Sqrt(float64(count)/float64(count-fit.Rank)))
	}
	return solution, err
}

// residual returns b − A·x.
func (s source[T]) residual(ctx context.Context, x, b linalg.Matrix[T]) (linalg.Matrix[T], error) {
	r, err := s.times(ctx, x)
	if err != nil {
		return r, err
	}
	r.Scale(-1)
	return r, r.AddScaled(1, b)
}

// fitSketch solves the sketched problem. It judges the rank with the columns scaled to one length,
// so that a column in small units is not taken for rounding.
func (s source[T]) fitSketch(ctx context.Context, sketched, right linalg.Matrix[T]) (fit linalg.Fit[T], leastNorm bool, err error) {
	even := sketched.Clone()
	lengths := normalizeColumns(even)
	unscale := func(m linalg.Matrix[T]) {
		for k, length := range lengths {
			if num.Finite(1 / length) {
				m.RowRange(k, k+1).Scale(num.FromReal[T](1 / length))
			}
		}
	}
	if fit, err = linalg.LeastSquares(even, right); err != nil {
		return fit, false, err
	}
	if leastNorm = fit.Rank == s.cols; !leastNorm {
		unseen, err := unseenDirections(fit.Root, lengths)
		if err != nil {
			return fit, false, err
		}
		// What the sketch sends to zero, A must too.
		unscale(unseen)
		image, err := s.times(ctx, unseen)
		if err == nil && (image.ColRange(0, 1).Norm() > 1e-8*even.Norm() || image.ColRange(1, 2).Norm() > 0) {
			err = fmt.Errorf("the sketch has rank %d and misses part of the matrix; use a larger or denser one", fit.Rank)
		}
		if err != nil {
			return fit, false, err
		}
		if plain, err := linalg.LeastSquares(sketched, right); err != nil || plain.Rank == fit.Rank {
			return plain, true, err
		}
	}
	unscale(fit.X)
	unscale(fit.Root)
	if !num.Finite(fit.X.Norm()) {
		err = errors.New("the solution overflows; scale the right-hand side down")
	}
	return fit, leastNorm, err
}

// unseenDirections returns two random vectors orthogonal to the span of root: one on the columns
// that have a length in the sketch, and one on those that have none.
func unseenDirections[T linalg.Scalar](root linalg.Matrix[T], lengths []float64) (linalg.Matrix[T], error) {
	z, rng := linalg.New[T](len(lengths), 2), stream.New(0, stream.Audit, 0, 0)
	for k, length := range lengths {
		if length > 0 {
			z.Set(k, 0, num.FromReal[T](rng.NormFloat64()))
		} else {
			z.Set(k, 1, num.FromReal[T](rng.NormFloat64()))
		}
	}
	seen, err := orthonormal(root, nil)
	if err != nil {
		return z, err
	}
	along, err := product(seen, seen.H(), z.ColRange(0, 1))
	if err != nil {
		return z, err
	}
	return z, z.ColRange(0, 1).AddScaled(-1, along)
}
