package lowrank

import (
	"context"
	"errors"
	"math"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/linalg"
)

// refine moves x to the least-squares solution, by LSQR on A·root, which is nearly orthonormal.
// The second round recovers the digits that the first loses to an ill-conditioned A.
func (s source[T]) refine(ctx context.Context, x, b, root linalg.Matrix[T]) error {
	for range 2 {
		residual, err := s.residual(ctx, x, b)
		if err != nil {
			return err
		}
		step, err := s.lsqr(ctx, residual, b, root)
		if err != nil {
			return err
		}
		block.Gemm(x, 1, root, step, 1)
	}
	return nil
}

// lsqr returns the y that minimises ‖A·root·y − u‖, by the LSQR of Paige and Saunders (1982), in their
// notation. Each column is a problem of its own, and stops at the rounding of its column of b. It destroys u.
func (s source[T]) lsqr(ctx context.Context, u, b, root linalg.Matrix[T]) (linalg.Matrix[T], error) {
	const mostSteps = 1000
	y := linalg.New[T](root.Cols(), u.Cols())
	v := linalg.New[T](root.Cols(), u.Cols())
	columns := make([]lsqrColumn[T], u.Cols())
	betas := normalizeColumns(u)
	for step := range mostSteps {
		image, err := s.adjointTimes(ctx, u)
		if err != nil {
			return y, err
		}
		nextV := block.Mul(root.H(), image)
		alphas := golubKahanStep(nextV, v, betas)
		v = nextV

		finished := true
		for j := range columns {
			c := &columns[j]
			if step == 0 {
				c.floor = num.Epsilon * b.ColRange(j, j+1).Norm()
				c.start(y.Col(j), v.Col(j), alphas[j], betas[j])
			} else if !c.done {
				c.advance(v.Col(j), alphas[j], betas[j])
			}
			finished = finished && c.done
		}
		if finished {
			return y, nil
		}

		nextU, err := s.times(ctx, block.Mul(root, v))
		if err != nil {
			return y, err
		}
		betas = golubKahanStep(nextU, u, alphas)
		u = nextU
	}
	return y, errors.New("the refinement does not converge, since the sketch distorts the matrix too much; " +
		"use a larger or denser one")
}

// golubKahanStep takes weights times the previous columns off the next ones, and normalizes those.
// The lengths that it returns are the next entries of the bidiagonal matrix.
func golubKahanStep[T linalg.Scalar](next, previous linalg.Matrix[T], weights []float64) []float64 {
	for j, weight := range weights {
		vec.Axpy(num.FromReal[T](-weight), previous.Col(j), next.Col(j))
	}
	return normalizeColumns(next)
}

// lsqrColumn is the state of one right-hand side.
type lsqrColumn[T linalg.Scalar] struct {
	y, w   []T     // These are the solution and the search direction.
	rhoBar float64 // This is the last diagonal entry of the rotated bidiagonal matrix.
	phiBar float64 // This is the norm of the residual.
	floor  float64 // This is the rounding of the right-hand side.
	done   bool
}

// start begins from the solution y, which is zero.
func (c *lsqrColumn[T]) start(y, v []T, alpha, beta float64) {
	c.y = y
	c.w = make([]T, len(v))
	vec.Axpy(1, v, c.w)
	c.rhoBar = alpha
	c.phiBar = beta
	c.done = beta*alpha <= c.floor
}

// advance rotates beta out of the bidiagonal matrix, and updates the solution.
func (c *lsqrColumn[T]) advance(v []T, alpha, beta float64) {
	rho := math.Hypot(c.rhoBar, beta)
	sin := beta / rho
	cos := c.rhoBar / rho
	vec.Axpy(num.FromReal[T](cos*c.phiBar/rho), c.w, c.y)
	vec.ScaleReal(-sin*alpha/rho, c.w)
	vec.Axpy(1, v, c.w)
	c.rhoBar = -cos * alpha
	c.phiBar *= sin

	// This is ‖(A·root)*·r‖, the part of the residual r that A can still reach.
	reachable := c.phiBar * alpha * math.Abs(cos)
	c.done = reachable <= c.floor
}
