package lowrank

import (
	"context"
	"errors"
	"math"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/linalg"
)

// lsqrColumn is the state of one right-hand side in the LSQR of Paige and Saunders (1982).
type lsqrColumn struct {
	rhoBar, phiBar float64
	floor          float64 // The rounding of the right-hand side.
	done           bool
}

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
		if err := linalg.Gemm(x, 1, root, step, 1); err != nil {
			return err
		}
	}
	return nil
}

// normalizeColumns returns the lengths that the columns had.
func normalizeColumns[T linalg.Scalar](m linalg.Matrix[T]) []float64 {
	lengths := make([]float64, m.Cols())
	for j := range lengths {
		if lengths[j] = vec.Norm(m.Col(j)); num.Finite(1 / lengths[j]) {
			vec.ScaleReal(1/lengths[j], m.Col(j))
		}
	}
	return lengths
}

// recur takes weights times the previous columns off the next ones, and normalizes those.
func recur[T linalg.Scalar](next, previous linalg.Matrix[T], weights []float64) []float64 {
	for j, weight := range weights {
		vec.Axpy(num.FromReal[T](-weight), previous.Col(j), next.Col(j))
	}
	return normalizeColumns(next)
}

// lsqr returns the y that minimises ‖A·root·y − u‖. It destroys u.
func (s source[T]) lsqr(ctx context.Context, u, b, root linalg.Matrix[T]) (linalg.Matrix[T], error) {
	const mostSteps = 1000
	y, v, w := linalg.New[T](root.Cols(), u.Cols()), linalg.New[T](root.Cols(), u.Cols()), linalg.New[T](root.Cols(), u.Cols())
	columns, betas := make([]lsqrColumn, u.Cols()), normalizeColumns(u)
	for step := range mostSteps {
		back, err := s.adjointTimes(ctx, u)
		if err == nil {
			back, err = linalg.Mul(root.H(), back)
		}
		if err != nil {
			return y, err
		}
		alphas, finished := recur(back, v, betas), true
		v = back
		for j := range columns {
			c, cos, carried := &columns[j], 1.0, 0.0
			switch {
			case step == 0:
				*c = lsqrColumn{rhoBar: alphas[j], phiBar: betas[j], floor: num.Epsilon * b.ColRange(j, j+1).Norm()}
			case c.done:
				continue
			default:
				rho := math.Hypot(c.rhoBar, betas[j])
				sin := betas[j] / rho
				cos = c.rhoBar / rho
				vec.Axpy(num.FromReal[T](cos*c.phiBar/rho), w.Col(j), y.Col(j))
				c.rhoBar, c.phiBar, carried = -cos*alphas[j], sin*c.phiBar, -sin*alphas[j]/rho
			}
			vec.ScaleReal(carried, w.Col(j))
			vec.Axpy(1, v.Col(j), w.Col(j))
			c.done = c.phiBar*alphas[j]*math.Abs(cos) <= c.floor // The part of the residual that A can still reach.
			finished = finished && c.done
		}
		if finished {
			return y, nil
		}
		forth, err := linalg.Mul(root, v)
		if err == nil {
			forth, err = s.times(ctx, forth)
		}
		if err != nil {
			return y, err
		}
		betas, u = recur(forth, u, alphas), forth
	}
	return y, errors.New("the refinement does not converge, since the sketch distorts the matrix too much; use a larger or denser one")
}
