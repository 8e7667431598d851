package propagate

import (
	"context"
	"math"

	"github.com/kronsketch/kronsketch/internal/pauli"
	"github.com/kronsketch/kronsketch/internal/vec"
)

// chebyshevCoefficients expands exp(x·(t − 1)) on [−1, 1]. The coefficients are
// 2·e⁻ˣ·Iₖ(x), halved for k = 0. The ratios Iₖ/Iₖ₋₁ come from Miller's backward
// recurrence, which cannot overflow, and the scale from the value 1 at t = 1.
func chebyshevCoefficients(x float64) []float64 {
	c := make([]float64, 40+int(14*math.Sqrt(x)))
	var ratio float64
	for k := len(c) - 1; k > 0; k-- {
		ratio = x / (2*float64(k) + x*ratio)
		c[k] = ratio
	}
	c[0] = 2
	for k := 1; k < len(c); k++ {
		c[k] *= c[k-1]
	}
	c[0] = 1
	total := sumFromEnd(c)
	for tail := 0.0; len(c) > 2 && tail+c[len(c)-1] < truncation*total; c = c[:len(c)-1] {
		tail += c[len(c)-1]
	}
	vec.ScaleReal(1/sumFromEnd(c), c)
	return c
}

func sumFromEnd(values []float64) (sum float64) {
	for k := len(values) - 1; k >= 0; k-- {
		sum += values[k]
	}
	return sum
}

// chebyshev sets work.Vectors[2] to exp(−beta·(H − i.low))·v. It reports false if
// the last polynomial grew, which shows that v has weight outside the interval.
func (p *Propagator[T]) chebyshev(ctx context.Context, v []T, norm, beta float64, i interval, work Workspace[T]) (bool, error) {
	c := chebyshevCoefficients(beta * i.radius())
	older, newer, sum := work.Vectors[0], work.Vectors[1], work.Vectors[2]
	copy(newer, v)
	clear(sum)
	for k := 1; k < len(c); k++ {
		step := pauli.Step[T]{X: newer, Out: older, Alpha: -2 / i.radius(), Shift: -i.centre(), Keep: -1}
		if k == 1 {
			step.Alpha, step.Keep = step.Alpha/2, 0
		}
		// Adding two terms on every other step saves a pass over the sum.
		if k%2 == 1 {
			step.Sum, step.SumX, step.SumOut = sum, c[k-1], c[k]
		} else if k == len(c)-1 {
			step.Sum, step.SumOut = sum, c[k]
		}
		if err := p.multiply(ctx, step, work); err != nil {
			return false, err
		}
		older, newer = newer, older
	}
	return vec.Norm(newer) <= 2*norm, nil
}
