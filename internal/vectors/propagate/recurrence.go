package propagate

import (
	"context"

	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/vectors/hilbert"
)

// recurrence defines polynomials by P₀ = 1 and Pₖ = alpha·(H + shift)·Pₖ₋₁ + keep·Pₖ₋₂. For k = 1, keep is 0.
type recurrence func(k int) (alpha, shift, keep float64)

// sumPolynomials sets a sum to Σ cₖ·Pₖ·v for each list of coefficients. It uses the first two vectors of the
// workspace, and returns the one that holds the last polynomial times v.
func (p *Propagator[T]) sumPolynomials(
	ctx context.Context, v []T, polynomials recurrence, expansions [][]float64, sums [][]T, work vec.Workspace[T],
) (last []T, err error) {
	degree := 0
	for s, c := range expansions {
		degree = max(degree, len(c)-1)
		clear(sums[s])
	}
	older, newer := work.Vectors[0], work.Vectors[1]
	copy(newer, v)
	var tallies []hilbert.Tally[T]
	for k := 1; k <= degree; k++ {
		step := hilbert.Step[T]{X: newer, Out: older}
		step.Alpha, step.Shift, step.Keep = polynomials(k)
		// Adding two terms on every other step saves a pass over each sum. The last may lack its partner.
		tallies = tallies[:0]
		for s, c := range expansions {
			switch {
			case k%2 == 1 && k < len(c):
				tallies = append(tallies, hilbert.Tally[T]{Sum: sums[s], SumX: c[k-1], SumOut: c[k]})
			case k%2 == 1 && k == len(c):
				tallies = append(tallies, hilbert.Tally[T]{Sum: sums[s], SumX: c[k-1]})
			case k == degree && k < len(c):
				tallies = append(tallies, hilbert.Tally[T]{Sum: sums[s], SumOut: c[k]})
			}
		}
		if len(tallies) > 0 {
			step.Sum, step.SumX, step.SumOut = tallies[0].Sum, tallies[0].SumX, tallies[0].SumOut
			step.Others = tallies[1:]
		}
		if err := p.multiply(ctx, step, work); err != nil {
			return nil, err
		}
		older, newer = newer, older
	}
	return newer, nil
}
