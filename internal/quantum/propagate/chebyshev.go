package propagate

import (
	"context"
	"math"

	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/quantum/pauli"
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

// chebyshev sets work.Vectors[2] to exp(−beta·(H − i.low))·v.
func (p *Propagator[T]) chebyshev(ctx context.Context, v []T, norm, beta float64, i interval, work Workspace[T]) (bool, error) {
	return p.chebyshevMany(ctx, v, norm, []float64{beta}, work.Vectors[2:], i, work)
}

// chebyshevMany fills a sum for each of the rising betas.
func (p *Propagator[T]) chebyshevMany(ctx context.Context, v []T, norm float64, betas []float64, sums [][]T, i interval, work Workspace[T]) (bool, error) {
	series := make([][]float64, len(betas))
	for s, beta := range betas {
		series[s] = chebyshevCoefficients(beta * i.radius())
	}
	return p.sumSeries(ctx, v, norm, series, sums, i, work)
}

// sumSeries fills a sum for each series of coefficients from one recurrence. It reports
// false if the last polynomial grew, which shows that v has weight outside the interval.
func (p *Propagator[T]) sumSeries(ctx context.Context, v []T, norm float64, series [][]float64, sums [][]T, i interval, work Workspace[T]) (bool, error) {
	degree := 0
	for s := range series {
		series[s] = append(series[s], 0)
		degree = max(degree, len(series[s])-2)
		clear(sums[s])
	}
	older, newer := work.Vectors[0], work.Vectors[1]
	copy(newer, v)
	var tallies []pauli.Tally[T]
	for k := 1; k <= degree; k++ {
		step := pauli.Step[T]{X: newer, Out: older, Alpha: -2 / i.radius(), Shift: -i.centre(), Keep: -1}
		if k == 1 {
			step.Alpha, step.Keep = step.Alpha/2, 0
		}
		// Adding two terms on every other step saves a pass over each sum.
		tallies = tallies[:0]
		for s, c := range series {
			if k%2 == 1 && k < len(c) {
				tallies = append(tallies, pauli.Tally[T]{Sum: sums[s], SumX: c[k-1], SumOut: c[k]})
			} else if k == degree && k < len(c) {
				tallies = append(tallies, pauli.Tally[T]{Sum: sums[s], SumOut: c[k]})
			}
		}
		if len(tallies) > 0 {
			step.Sum, step.SumX, step.SumOut, step.Others = tallies[0].Sum, tallies[0].SumX, tallies[0].SumOut, tallies[1:]
		}
		if err := p.multiply(ctx, step, work); err != nil {
			return false, err
		}
		older, newer = newer, older
	}
	return p.product.Norm(newer) <= 2*norm, nil
}
