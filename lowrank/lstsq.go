package lowrank

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/random/block"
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
	Residual float64 // This is ‖A·X − B‖, computed in full.
	Rank     int     // This is the numerical rank of A, with its columns scaled to one length.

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
func SketchAndSolve[T linalg.Scalar](
	ctx context.Context, a kron.Oracle[T], b linalg.Matrix[T], psi kron.TestMatrix[T], opts SolveOptions,
) (Solution[T], error) {
	p, err := sketchProblem(ctx, a, b, psi)
	if err != nil {
		return Solution[T]{}, wrap(err)
	}
	return finish(p.solve(ctx, opts))
}

// sketchedProblem is the least-squares problem A·X ≈ B, and its sketch.
type sketchedProblem[T linalg.Scalar] struct {
	a                source[T]
	b                linalg.Matrix[T]
	sketchA, sketchB linalg.Matrix[T] // These are Ψ*·A and Ψ*·B.
	complete         bool             // Ψ is the identity, so the sketch is the problem itself.
}

func sketchProblem[T linalg.Scalar](
	ctx context.Context, a kron.Oracle[T], b linalg.Matrix[T], psi kron.TestMatrix[T],
) (*sketchedProblem[T], error) {
	if a == nil {
		return nil, errors.New("the matrix is nil")
	}
	s := plainSource(a)
	if b.Rows() != s.rows {
		return nil, fmt.Errorf("a %d×%d matrix needs a right-hand side of %d rows, not %d×%d",
			s.rows, s.cols, s.rows, b.Rows(), b.Cols())
	}
	adjoint, err := s.adjoint()
	if err != nil {
		return nil, err
	}
	psi, err = testMatrixFor(adjoint.oracle, psi)
	if err != nil {
		return nil, err
	}
	if err := checkProblem(s.cols, b, psi); err != nil {
		return nil, err
	}
	if err := s.requireOperators(ctx); err != nil {
		return nil, err
	}
	adjointSketch, err := adjoint.sketch(ctx, psi)
	if err != nil {
		return nil, err
	}
	sketchB, err := psi.AdjointMul(b)
	if err != nil {
		return nil, err
	}
	return &sketchedProblem[T]{a: s, b: b, sketchA: adjointSketch.H(), sketchB: sketchB, complete: isComplete(psi)}, nil
}

func checkProblem[T linalg.Scalar](unknowns int, b linalg.Matrix[T], psi kron.TestMatrix[T]) error {
	_, count := psi.Dims()
	if count <= unknowns && !isComplete(psi) {
		return fmt.Errorf("a sketch of %d rows is too small for %d unknowns; give it about %d",
			count, unknowns, 4*unknowns)
	}
	if !num.Finite(b.Norm()) {
		return errors.New("the right-hand side holds NaN, an infinity, or values near overflow")
	}
	const copies = 3
	what := fmt.Sprintf("a sketch of %d rows for %d unknowns", count, unknowns)
	return sysmem.Check(what, sysmem.Bytes[T](copies, count, unknowns+b.Cols()))
}

func (p *sketchedProblem[T]) solve(ctx context.Context, opts SolveOptions) (solution Solution[T], err error) {
	fit, leastNorm, err := p.fitSketch(ctx)
	if err != nil {
		return solution, err
	}
	if opts.Refine && !p.complete {
		if err := p.a.refine(ctx, fit.X, p.b, fit.Root); err != nil {
			return solution, err
		}
	}
	residual, err := p.a.residual(ctx, fit.X, p.b)
	if err != nil {
		return solution, err
	}
	norm := residual.Norm()
	solution = Solution[T]{X: fit.X, Residual: norm, Rank: fit.Rank, LeastNorm: leastNorm, LeastResidual: norm}
	if !opts.Refine && !p.complete {
		solution.LeastResidual = min(norm, p.leastResidual(fit))
	}
	return solution, nil
}

// leastResidual estimates the residual of the true solution from that of the sketch. It overwrites sketchB.
//
// A Gaussian sketch spreads that residual evenly over its k rows, and a fit of rank r absorbs r of them.
// So the sketched residual has, on average, (k − r)/k of its square.
func (p *sketchedProblem[T]) leastResidual(fit linalg.Fit[T]) float64 {
	block.Gemm(p.sketchB, -1, p.sketchA, fit.X, 1)
	k := p.sketchB.Rows()
	return p.sketchB.Norm() * math.Sqrt(float64(k)/float64(k-fit.Rank))
}

// residual returns b − A·x.
func (s source[T]) residual(ctx context.Context, x, b linalg.Matrix[T]) (linalg.Matrix[T], error) {
	r, err := s.times(ctx, x)
	if err != nil {
		return r, err
	}
	r.Scale(-1)
	err = r.AddScaled(1, b)
	return r, err
}
