//go:build long

package lowrank_test

import (
	"math"
	"math/bits"
	"slices"
	"testing"

	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/random/sketches"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/krsketch"
	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/lowrank"
	"github.com/kronsketch/kronsketch/sketch"
)

// The figures are medians that Camaño, Epperly, Meyer and Tropp published.
func TestPublishedHadamardFigures(t *testing.T) {
	for _, row := range []struct {
		family       sketches.Kind
		least, error float64
	}{
		{sketches.Kind{Name: sketches.Gaussian}, 0.57, 6.1e-4},
		{sketches.Kind{Base: krsketch.ComplexSpherical}, 0.38, 8.8e-4},
		{sketches.Kind{Base: krsketch.RealSpherical}, 0.25, 1.6e-3},
		{sketches.Kind{Base: krsketch.Steinhaus}, 0.25, 1.5e-3},
		{sketches.Kind{Base: krsketch.ComplexRademacher}, 0.15, 0.63},
		{sketches.Kind{Base: krsketch.ComplexGaussian}, 0.13, 8.7e-4},
		{sketches.Kind{Base: krsketch.RealGaussian}, 0.022, 1.6e-3},
		{sketches.Kind{Base: krsketch.RealRademacher}, 0, 0.95},
	} {
		measure := hadamardMedians[float64]
		if row.family.IsComplex() {
			measure = hadamardMedians[complex128]
		}
		least, miss := measure(t, row.family)
		t.Logf("%s%s: σ_min %.3g (%v), error %.3g (%v)", row.family.Name, row.family.Base, least, row.least, miss, row.error)
		check.Near(t, "σ_min", least, row.least, 0.3*row.least+1e-14)
		check.Near(t, "the error", miss, row.error, 0.3*row.error)
	}
}

func hadamardMedians[T linalg.Scalar](t *testing.T, family sketches.Kind) (least, miss float64) {
	const n, runs = 1024, 101
	q := check.Build(n, 50, func(i, j int) T { return num.FromReal[T](float64(1-2*(bits.OnesCount(uint(i&j))%2)) / 32) })
	a := check.Must(linalg.Mul(q, q.H()))
	check.OK(t, a.AddScaled(1e-4, linalg.Identity[T](n)))
	var leasts, misses []float64
	for seed := range uint64(runs) {
		injectivity, _, err := sketch.Distortion(check.Must(sketches.Draw[T](family, n, 250, seed)), q)
		check.OK(t, err)
		svd := check.Must(lowrank.RSVD(t.Context(), kron.FromMatrix(a), check.Must(sketches.Draw[T](family, n, 100, seed)), lowrank.Options{}))
		leasts, misses = append(leasts, math.Sqrt(injectivity)), append(misses, svd.RelativeError)
	}
	return slices.Sorted(slices.Values(leasts))[runs/2], slices.Sorted(slices.Values(misses))[runs/2]
}
