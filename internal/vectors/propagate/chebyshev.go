package propagate

import (
	"context"
	"math"

	"github.com/kronsketch/kronsketch/internal/numeric/vec"
)

// chebyshevCoefficients expands exp(x·(t − 1)) on [−1, 1]. The coefficients are
// 2·e⁻ˣ·Iₖ(x), halved for k = 0. The ratios Iₖ/Iₖ₋₁ come from Miller's backward
// recurrence, which cannot overflow, and the scale from the value 1 at t = 1.
func chebyshevCoefficients(x, tolerance float64) []float64 {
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
	return truncate(c, tolerance)
}

// truncate drops the last coefficients that add up to less than a share of all, and scales the others' sum to 1.
func truncate(c []float64, tolerance float64) []float64 {
	total := sumFromEnd(c)
	var tail float64
	for len(c) > 2 && tail+math.Abs(c[len(c)-1]) < tolerance*total {
		tail += math.Abs(c[len(c)-1])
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
func (e *evolution[T]) chebyshev(ctx context.Context, beta float64) (bool, error) {
	coefficients := chebyshevCoefficients(beta*e.interval.radius(), e.tolerance)
	return e.sumSeries(ctx, [][]float64{coefficients}, e.work.Vectors[2:])
}

// sumSeries fills a sum for each list of coefficients from one recurrence. It reports
// false if the last polynomial grew, which shows that the vector has weight outside the interval.
func (e *evolution[T]) sumSeries(ctx context.Context, expansions [][]float64, sums [][]T) (bool, error) {
	// The recurrence is Tₖ = 2t·Tₖ₋₁ − Tₖ₋₂ with t = −(H − centre)/radius, and starts with T₁ = t·T₀.
	polynomials := func(k int) (alpha, shift, keep float64) {
		if k == 1 {
			return -1 / e.interval.radius(), -e.interval.centre(), 0
		}
		return -2 / e.interval.radius(), -e.interval.centre(), -1
	}
	last, err := e.sumPolynomials(ctx, e.v, polynomials, expansions, sums, e.work)
	if err != nil {
		return false, err
	}
	return e.h.Norm(last) <= 2*e.norm, nil
}
