package bench

import (
	"context"
	"runtime"
	"testing"

	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/recovery"
)

// The first recovery has a query that costs next to nothing. The second simulates a dense target.
func BenchmarkToeplitzRecovery(b *testing.B) {
	const n = 1000
	family := check.Must(recovery.Toeplitz[float64](n, n))
	d := family.Len()
	system, answers, target := uniformMatrix(4*d, d), uniformMatrix(4*d, 1), kron.FromMatrix(uniformMatrix(n, n))
	corner := func(_ context.Context, q recovery.Query[float64]) (float64, error) { return q.Y[0][0] * q.X[0][0], nil }
	contestants := []func(){
		func() { check.Must(linalg.LeastSquares(system, answers)) },
		func() { check.Must(recovery.Recover(b.Context(), corner, family, recovery.Options[float64]{})) },
		func() { check.Must(recovery.Simulate(b.Context(), target, family, recovery.Options[float64]{})) },
	}
	var seconds [3][]float64
	for range 7 {
		for i, run := range contestants {
			seconds[i] = append(seconds[i], medianSeconds(1, run))
		}
	}
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	contestants[1]()
	runtime.ReadMemStats(&after)
	solve := median(seconds[0])
	report(b, map[string]float64{
		"solve-s": solve, "ratio": median(seconds[1]) / solve, "simulated-ratio": median(seconds[2]) / solve,
		"allocated/system": float64(after.TotalAlloc-before.TotalAlloc) / float64(8*4*d*d),
	})
}
