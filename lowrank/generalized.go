package lowrank

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/internal/trace/nystrom"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/linalg"
)

// GeneralizedNystrom approximates any matrix in one pass, by a·Ω·(Ψ*·a·Ω)⁺·Ψ*·a (Clarkson and
// Woodruff, 2009; Nakatsukasa, 2020). Ψ must be independent of Ω, so draw it from another seed,
// and should have 1.5 times the columns. The error is then about 1.7 times that of [RSVD].
//
// The oracle must be a [kron.Adjointer]. With Khatri–Rao test matrices it is asked only for
// Kronecker products. The factors have fewer columns than asked if the numerical rank is lower.
func GeneralizedNystrom[T linalg.Scalar](
	ctx context.Context, a kron.Oracle[T], omega, psi kron.TestMatrix[T], opts Options,
) (Factors[T], error) {
	pair, err := sketchBothSides(ctx, a, omega, psi, opts)
	if err != nil {
		return Factors[T]{}, wrap(err)
	}
	return finish(pair.factors(opts))
}

// GeneralizedNystromSVD is [GeneralizedNystrom] as an SVD, which takes longer to form.
func GeneralizedNystromSVD[T linalg.Scalar](
	ctx context.Context, a kron.Oracle[T], omega, psi kron.TestMatrix[T], opts Options,
) (SVD[T], error) {
	pair, err := sketchBothSides(ctx, a, omega, psi, opts)
	if err != nil {
		return SVD[T]{}, wrap(err)
	}
	return finish(pair.svd(opts))
}

// sketchPair is y = A·Ω and x = A*·Ψ, for a centred A.
type sketchPair[T linalg.Scalar] struct {
	y, x    linalg.Matrix[T]
	psi     kron.TestMatrix[T]
	mean    []T
	measure func(Factors[T]) (Accuracy, error)
}

// checkOnePass refuses what the generalized Nyström approximation cannot use.
func checkOnePass[T linalg.Scalar](omega, psi kron.TestMatrix[T], opts Options) error {
	_, right := omega.Dims()
	_, left := psi.Dims()
	if left < right && !isComplete(psi) {
		return fmt.Errorf("the left test matrix has %d columns, fewer than the %d of the right one; "+
			"give it 1.5 times as many", left, right)
	}
	if opts.Power != 0 {
		return errors.New("the generalized Nyström approximation takes one pass, and no power iterations")
	}
	return nil
}

func sketchBothSides[T linalg.Scalar](
	ctx context.Context, a kron.Oracle[T], omega, psi kron.TestMatrix[T], opts Options,
) (p sketchPair[T], err error) {
	s, omega, err := newSource(ctx, a, omega, opts)
	if err != nil {
		return p, err
	}
	adjoint, err := s.adjoint()
	if err != nil {
		return p, err
	}
	p.psi, err = testMatrixFor(adjoint.oracle, psi)
	if err != nil {
		return p, err
	}
	if err := checkOnePass(omega, p.psi, opts); err != nil {
		return p, err
	}
	p.y, err = s.sketch(ctx, omega)
	if err != nil {
		return p, err
	}
	p.x, err = adjoint.sketch(ctx, p.psi)
	if err != nil {
		return p, err
	}
	p.mean = s.mean
	p.measure = func(f Factors[T]) (Accuracy, error) { return s.measure(ctx, f, omega, opts) }
	return p, nil
}

// invertCore returns right and left with (Ψ*·y)⁺ = right·left*.
func (p sketchPair[T]) invertCore(y linalg.Matrix[T]) (right, left linalg.Matrix[T], err error) {
	core, err := p.psi.AdjointMul(y)
	if err != nil {
		return right, left, err
	}
	right, left, _, err = nystrom.Pseudoinverse(core)
	return right, left, err
}

// factors writes the approximation as (y·right)·(x·left)*.
func (p sketchPair[T]) factors(opts Options) (f Factors[T], err error) {
	right, left, err := p.invertCore(p.y)
	if err != nil {
		return f, err
	}
	f.F, err = linalg.Mul(p.y, right)
	if err != nil {
		return f, err
	}
	if err := checkFinite(f.F); err != nil {
		return f, err
	}
	f.G, err = linalg.Mul(p.x, left)
	if err != nil {
		return f, err
	}
	f, err = f.truncated(opts)
	if err != nil {
		return f, err
	}
	f.Mean = p.mean
	f.Accuracy, err = p.measure(f)
	return f, err
}

// svd writes the approximation as Q·(Ψ*·Q)⁺·x*, for an orthonormal basis Q of y.
func (p sketchPair[T]) svd(opts Options) (result SVD[T], err error) {
	q, singularValues, _, err := linalg.SVD(p.y)
	if err != nil {
		return result, err
	}
	// Directions that y does not span are arbitrary, and a sparse Ψ may not tell them from those it does.
	rank := num.Rank(singularValues, num.Epsilon*math.Sqrt(float64(q.Rows())))
	right, left, err := p.invertCore(q.ColRange(0, rank))
	if err != nil {
		return result, err
	}
	inner := block.Mul(left, right.H())
	coefficients := linalg.New[T](p.x.Rows(), q.Cols())
	if err := linalg.Gemm(coefficients.ColRange(0, rank), 1, p.x, inner, 0); err != nil {
		return result, err
	}
	result, err = truncatedSVD(q, coefficients.H(), opts)
	if err != nil {
		return result, err
	}
	result.Mean = p.mean
	result.Accuracy, err = p.measure(result.Factors())
	return result, err
}
