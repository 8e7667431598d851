package ground_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/kronsketch/kronsketch/ground"
	"github.com/kronsketch/kronsketch/internal/check"
)

// An open XX chain is free fermions, whose correlations follow from Wick's theorem.
func TestCorrelationsOfTheXXChain(t *testing.T) {
	t.Parallel()
	for backend, sites := range map[ground.Backend]int{ground.Exact: 8, ground.Lanczos: 14, ground.DMRG: check.Size(24, 80)} {
		hop := func(i, j int) (sum float64) {
			for k := range sites / 2 {
				wave := math.Pi * float64(k+1) / float64(sites+1)
				sum += 2 * math.Sin(wave*float64(i+1)) * math.Sin(wave*float64(j+1)) / float64(sites+1)
			}
			return sum
		}
		level := solve(t, spins(sites).plus("Exchange", 1, 1).model(), ground.Options{Backend: backend, Correlations: true}).Levels[0]
		var worst float64
		for j := range sites {
			check.Near(t, "a spin's square", level.Correlations.At(j, j).Value, 0.25, 1e-9)
			for i := range j {
				got := level.Correlations.At(i, j)
				check.Near(t, fmt.Sprint(backend, i, j), got.Value, -hop(i, j)*hop(i, j), 4*got.Error+1e-14)
				check.AtMost(t, "its error", got.Error, 2e-5)
				worst = max(worst, math.Abs(got.Value+hop(i, j)*hop(i, j))/got.Error)
			}
		}
		if backend == ground.DMRG {
			check.Between(t, "the worst miss in errors", worst, 0.2, 4)
		}
	}
}
