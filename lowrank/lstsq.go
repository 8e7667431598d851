package lowrank

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/kronsketch/kronsketch/internal/num"
	"github.com/kronsketch/kronsketch/internal/sketches"
	"github.com/kronsketch/kronsketch/internal/sysmem"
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
	Rank     int     // The numerical rank of A. If it is below the columns, X is the solution of least norm.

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
	fit, err := linalg.LeastSquares(sketched.H(), right)
	if err != nil {
		return solution, err
	}
	if err := s.checkRange(ctx, sketched.H(), fit); err != nil {
		return solution, err
	}
	solution = Solution[T]{X: fit.X, Rank: fit.Rank}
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

// checkRange makes sure that what the sketch sends to zero, A does too.
func (s source[T]) checkRange(ctx context.Context, sketched linalg.Matrix[T], fit linalg.Fit[T]) error {
	if fit.Rank == s.cols {
		return nil
	}
	probes, err := sketches.Audit[T](s.cols, 2, 0)
	if err != nil {
		return err
	}
	z, err := probes.Mul(linalg.Identity[T](2))
	if err != nil {
		return err
	}
	seen, err := orthonormal(fit.Root, nil)
	if err != nil {
		return err
	}
	along, err := product(seen, seen.H(), z)
	if err != nil {
		return err
	}
	if err := z.AddScaled(-1, along); err != nil {
		return err
	}
	image, err := s.times(ctx, z)
	if err == nil && image.Norm() > 1e-8*sketched.Norm() {
		err = fmt.Errorf("the sketch has rank %d and misses part of the matrix; use a larger or denser one", fit.Rank)
	}
	return err
}
