package bench

import (
	"fmt"
	"strconv"
	"testing"

	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/random/sketches"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/linalg"
)

const denseSize = 10000

func uniformMatrix(rows, cols int) linalg.Matrix[float64] {
	a, rng := linalg.New[float64](rows, cols), check.Rand(1)
	for j := range cols {
		column := a.Col(j)
		for i := range column {
			column[i] = rng.Float64() - 0.5
		}
	}
	return a
}

// sketchSeconds times A·Ω, with the drawing of Ω.
func sketchSeconds(b *testing.B, repeats int, a linalg.Matrix[float64], family sketches.Kind, probes int) float64 {
	return medianSeconds(repeats, func() {
		check.Must(kron.SketchRight(b.Context(), kron.FromMatrix(a), check.Must(sketches.Draw[float64](family, a.Cols(), probes, 1))))
	})
}

func BenchmarkSparseStackAgainstNumPy(b *testing.B) {
	a, stack := uniformMatrix(denseSize, denseSize), sketches.Kind{Name: sketches.SparseStack}
	for _, probes := range []int{500, 2500} {
		b.Run(fmt.Sprint("k=", probes), func(b *testing.B) {
			byColumns, byRows := sketchSeconds(b, 11, a, stack, probes), sketchSeconds(b, 11, a.T(), stack, probes)
			theirs := check.Must(strconv.ParseFloat(python(b, "numpy_sketch.py", fmt.Sprint(denseSize), fmt.Sprint(probes)), 64))
			report(b, map[string]float64{
				"numpy-s": theirs, "column-major-s": byColumns, "row-major-s": byRows,
				"column-major-speedup": theirs / byColumns, "row-major-speedup": theirs / byRows,
			})
		})
	}
}

func BenchmarkEverySketch(b *testing.B) {
	a, seconds := uniformMatrix(denseSize, denseSize).T(), map[string]float64{}
	for _, name := range sketches.Names() {
		seconds[name+"-s"] = sketchSeconds(b, 3, a, sketches.Kind{Name: name}, 500)
	}
	report(b, seconds)
}
