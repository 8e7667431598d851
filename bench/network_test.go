package bench

import (
	"slices"
	"testing"

	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/mps"
)

// An MPO of bond 32 times an MPS of bond 32 on 50 sites, compressed to bond 32.
func BenchmarkCompressionAgainstContractThenRound(b *testing.B) {
	rng, dims, truncation := check.Rand(1), slices.Repeat([]int{2}, 50), mps.Truncation{MaxBond: 32}
	w, s := check.Operator[float64](rng, dims, dims, 32, 0.55), check.State[float64](rng, dims, 32, 0.55)
	var sketched, exact, rounded mps.State[float64]
	var best mps.Report
	var err error
	ours := medianSeconds(9, func() {
		sketched, _, err = w.Apply(b.Context(), s, truncation)
		check.OK(b, err)
	})
	theirs := medianSeconds(1, func() {
		exact = check.Must(w.ApplyExact(s))
		rounded, best, err = exact.Round(truncation)
		check.OK(b, err)
	})
	relativeError := func(approximation mps.State[float64]) float64 {
		difference := check.Must(exact.Add(check.Must(approximation.Scale(mps.Scaled[float64]{Fraction: -1}))))
		return check.Must(difference.Norm()).Over(check.Must(rounded.Norm()))
	}
	missed := relativeError(sketched)
	report(b, map[string]float64{"s": ours, "contract-s": theirs, "speedup": theirs / ours, "error": missed, "times-best-error": missed / best.RelativeError})
}
