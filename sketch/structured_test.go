package sketch_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/sketch"
)

func ExampleDistortion() {
	// Coordinate vectors are the hardest case for a sparse test matrix.
	span := linalg.Identity[float64](1000).ColRange(0, 50)
	stack, _ := sketch.SparseStack[float64](1000, 200, sketch.Options{Seed: 1})
	count, _ := sketch.CountSketch[float64](1000, 200, sketch.Options{Seed: 1})
	for _, omega := range []kron.TestMatrix[float64]{stack, count} {
		injectivity, dilation, _ := sketch.Distortion(omega, span)
		fmt.Printf("%.1f %.0f\n", injectivity, dilation)
	}
	// Output:
	// 0.3 2
	// 0.0 3
}

func pattern(omega kron.TestMatrix[float64], err error) linalg.Sparse[float64] {
	return check.Must(omega, err).(block.Sparse[float64]).Sparse()
}

func TestSparsityPatterns(t *testing.T) {
	const rows = 2000
	opts := sketch.Options{Seed: 3}
	stack, short := pattern(sketch.SparseStack[float64](rows, 10, opts)), pattern(sketch.SparseStack[float64](9, 10, opts))
	check.Close(t, "the first rows", check.Must(stack.RowRange(0, 9).Dense()), check.Must(short.Dense()), 0)
	uniform, count := pattern(sketch.SparseUniform[float64](rows, 10, opts)), pattern(sketch.CountSketch[float64](rows, 10, opts))
	for i := range rows {
		cols, _ := stack.Row(i)
		for b, edges := range [][2]int{{0, 2}, {2, 5}, {5, 7}, {7, 10}} {
			if len(cols) != 4 || cols[b] < edges[0] || cols[b] >= edges[1] {
				t.Fatalf("row %d of a SparseStack has the columns %v", i, cols)
			}
		}
		check.Near(t, "a SparseStack row's length", stack.RowRange(i, i+1).Norm(), 1, 1e-15)
		if _, values := uniform.Row(i); len(values) != 4 || slices.ContainsFunc(values, func(v float64) bool { return math.Abs(v) != 0.5 }) {
			t.Fatalf("row %d of a SparseUniform holds %v", i, values)
		}
		if _, values := count.Row(i); len(values) != 1 || math.Abs(values[0]) != 1 {
			t.Fatalf("row %d of a CountSketch holds %v", i, values)
		}
	}
	check.Near(t, "SparseIID's non-zeros", float64(pattern(sketch.SparseIID[float64](rows, 10, opts)).Len()), 4*rows, 5*math.Sqrt(4*rows*0.6))
	columns := pattern(sketch.SparseCol[float64](rows, 100, opts)).T()
	for j := range 100 {
		if _, values := columns.Row(j); len(values) != 7 { // ⌈1.5·ln 100⌉
			t.Fatalf("column %d of a SparseCol holds %v", j, values)
		}
	}
}

func TestFullySampledTransformIsUnitary(t *testing.T) {
	for transform, n := range map[sketch.Transform]int{sketch.WHT: 32, sketch.DCT: 31, sketch.DFT: 31} {
		omega := check.Must(sketch.SubsampledRTT[complex128](n, n, sketch.Options{Transform: transform}))
		least, most, err := sketch.Distortion(omega, linalg.Identity[complex128](n))
		check.OK(t, err)
		check.Near(t, "the injectivity", least, 1, 1e-13)
		check.Near(t, "the dilation", most, 1, 1e-13)
	}
	_, err := sketch.SparseRTT[float64](8, 2, sketch.Options{Transform: sketch.DFT})
	check.Fails(t, err, "complex128")
}

func TestDistortion(t *testing.T) {
	omega := check.Must(sketch.Gaussian[float64](30, 2, sketch.Options{}))
	probes, x := check.Probes(omega), check.Matrix[float64](check.Rand(1), 30, 3)
	line := check.Mul(x.ColRange(0, 1), check.Matrix[float64](check.Rand(2), 1, 4))
	want := math.Pow(check.Mul(probes.T(), x.ColRange(0, 1)).Norm()/x.ColRange(0, 1).Norm(), 2) / 2
	least, most, err := sketch.Distortion(omega, line)
	check.OK(t, err)
	check.Near(t, "the injectivity on a line", least, want, 1e-13)
	check.Near(t, "the dilation on a line", most, want, 1e-13)
	if least, _, err = sketch.Distortion(omega, x); least != 0 || err != nil {
		t.Errorf("two probes on three dimensions give %v, %v", least, err)
	}
	_, _, err = sketch.Distortion(omega, linalg.New[float64](30, 2))
	check.Fails(t, err, "zero vector")
	_, _, err = sketch.Distortion(omega, linalg.New[float64](3, 2))
	check.Fails(t, err, "do not fit")
}
