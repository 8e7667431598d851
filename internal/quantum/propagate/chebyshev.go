package propagate

import (
	"context"
	"math"

	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/quantum/hilbert"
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
	var tail float64
	for len(c) > 2 && tail+c[len(c)-1] < truncation*total {
		tail += c[len(c)-1]
		c = c[:len(c)-1]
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

// chebyshev is the [series] of Tal-Ezer and Kosloff (1984).
func (p *Propagator[T]) chebyshev(ctx context.Context, in input[T], beta float64) (bool, error) {
	return p.chebyshevMany(ctx, in, []float64{beta}, in.work.Vectors[2:])
}

// chebyshevMany fills a sum for each of the rising betas.
func (p *Propagator[T]) chebyshevMany(ctx context.Context, in input[T], betas []float64, sums [][]T) (bool, error) {
	expansions := make([][]float64, len(betas))
	for s, beta := range betas {
		expansions[s] = chebyshevCoefficients(beta * in.interval.radius())
	}
	return p.sumSeries(ctx, in, expansions, sums)
}

// sumSeries fills a sum for each list of coefficients from one recurrence. It reports
// false if the last polynomial grew, which shows that the vector has weight outside the interval.
func (p *Propagator[T]) sumSeries(ctx context.Context, in input[T], expansions [][]float64, sums [][]T) (bool, error) {
	degree := 0
	for s := range expansions {
		degree = max(degree, len(expansions[s])-1)
		expansions[s] = append(expansions[s], 0) // Terms are added in pairs, and the last may lack its partner.
		clear(sums[s])
	}
	older, newer := in.work.Vectors[0], in.work.Vectors[1]
	copy(newer, in.v)
	var tallies []hilbert.Tally[T]
	for k := 1; k <= degree; k++ {
		// The recurrence is Tₖ = 2t·Tₖ₋₁ − Tₖ₋₂ with t = −(H − centre)/radius, and starts with T₁ = t·T₀.
		step := hilbert.Step[T]{X: newer, Out: older, Alpha: -2 / in.interval.radius(), Keep: -1}
		step.Shift = -in.interval.centre()
		if k == 1 {
			step.Alpha /= 2
			step.Keep = 0
		}
		// Adding two terms on every other step saves a pass over each sum.
		tallies = tallies[:0]
		for s, c := range expansions {
			if k%2 == 1 && k < len(c) {
				tallies = append(tallies, hilbert.Tally[T]{Sum: sums[s], SumX: c[k-1], SumOut: c[k]})
			} else if k == degree && k < len(c) {
				tallies = append(tallies, hilbert.Tally[T]{Sum: sums[s], SumOut: c[k]})
			}
		}
		if len(tallies) > 0 {
			step.Sum, step.SumX, step.SumOut = tallies[0].Sum, tallies[0].SumX, tallies[0].SumOut
			step.Others = tallies[1:]
		}
		if err := p.multiply(ctx, step, in.work); err != nil {
			return false, err
		}
		older, newer = newer, older
	}
	return p.h.Norm(newer) <= 2*in.norm, nil
}
