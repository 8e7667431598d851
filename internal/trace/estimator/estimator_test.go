package estimator_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/trace/estimator"
	"github.com/kronsketch/kronsketch/internal/trace/probes"
	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/sketch"
)

func TestSamplesMatchTheirDefinitions(t *testing.T) {
	check.Fields(t, testDefinitions[float64], testDefinitions[complex128])
}

func testDefinitions[T linalg.Scalar](t *testing.T) {
	const n, count = 21, 13
	rng := check.Rand(1)
	root, o := check.Matrix[T](rng, n, n), check.Matrix[T](rng, n, n)
	a := check.Mul(root, root.H())
	check.OK(t, o.AddScaled(1, o.H()))
	operators := []linalg.Matrix[T]{linalg.Identity[T](n), o, check.Mul(o, o)}
	family := check.Must(sketch.Gaussian[T](n, count, sketch.Options{}))
	omega := check.Probes(family)
	images := check.Mul(a, omega)
	set := probes.Set[T]{
		TestMatrices: []probes.TestMatrix[T]{family},
		Blocks:       []linalg.Matrix[T]{images.ColRange(0, 4), images.ColRange(4, count)},
		Scratch:      probes.NewScratch[T](n, 3), // Several batches.
		Observables: []probes.Observable[T]{{Squared: true, Apply: func(dst, src []T, _ bool) {
			copy(dst, check.Mul(o, linalg.FromVector(src)).Col(0))
		}}},
	}
	// sample forms Â = A·Ω·(Ψ*·A·Ω)⁺·Ψ*·A in full, and tests it with one probe.
	sample := func(operator linalg.Matrix[T], right, left []int, tested int) float64 {
		pick := func(columns []int) linalg.Matrix[T] {
			return check.Build(n, len(columns), func(i, j int) T { return omega.At(i, columns[j]) })
		}
		evened := func(columns []int) linalg.Matrix[T] {
			picked := pick(columns)
			for j := range columns {
				probe := picked.ColRange(j, j+1)
				probe.Scale(num.FromReal[T](1 / check.Mul(root.H(), probe).Norm()))
			}
			return picked
		}
		y, x := check.Mul(a, pick(right)), check.Mul(evened(left).H(), a)
		solved := check.Must(linalg.LeastSquares(check.Mul(x, pick(right)), x)).X
		approximation, remainder, probe := check.Mul(y, solved), a.Clone(), pick([]int{tested})
		check.OK(t, remainder.AddScaled(-1, approximation))
		return num.Real(check.Mul(operator, approximation).Trace() + check.Mul(probe.H(), check.Mul(operator, check.Mul(remainder, probe))).Trace())
	}
	all := []int{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12}
	without := func(out ...int) []int {
		return slices.DeleteFunc(slices.Clone(all), func(j int) bool { return slices.Contains(out, j) })
	}
	for _, c := range []struct {
		layout      estimator.Layout
		first       int
		right, left []int
	}{
		{estimator.Layout{Method: estimator.Hutchinson, Probes: count}, 0, nil, nil},
		{estimator.Layout{Method: estimator.NystromPP, Probes: count}, 6, all[:6], all[:6]},
		{estimator.Layout{Method: estimator.NystromPP, Probes: count, Audit: 3}, 10, all[:10], all[:10]},
		{estimator.Layout{Method: estimator.NAHutchPP, Probes: count}, 6, all[:2], all[2:6]},
		{estimator.Layout{Method: estimator.XNysTrace, Probes: count}, 0, nil, nil},
		{estimator.Layout{Method: estimator.XNysTrace, Probes: count, Audit: 5}, 8, nil, nil},
	} {
		samples := check.Must(estimator.Sample(t.Context(), set, c.layout))
		if len(samples.Values) != count-c.first {
			t.Fatalf("%v gave %d samples", c.layout, len(samples.Values))
		}
		for op, operator := range operators {
			tolerance := 1e-10 * operator.Norm() * a.Norm()
			for i, values := range samples.Values {
				probe := c.first + i
				if c.layout.Method == estimator.XNysTrace {
					c.right, c.left = without(probe), without(probe)
				}
				want := sample(operator, c.right, c.left, probe)
				check.Near(t, fmt.Sprint(c.layout), num.Real(values[op]), want, tolerance)
				for j := 0; j < i && samples.Pairs != nil; j++ {
					rest, pair := without(probe, c.first+j), samples.Pairs[i*(i-1)/2+j]
					check.Near(t, "first of a pair", pair[0][op], sample(operator, rest, rest, probe)-want, tolerance)
					check.Near(t, "second of a pair", pair[1][op], sample(operator, rest, rest, c.first+j)-num.Real(samples.Values[j][op]), tolerance)
				}
			}
		}
	}
}

// The samples 0, 0, 0, 4 have the deviation 2 and the skewness 2. Student's quantile is from tables.
func TestSkewedSamplesGetWiderErrors(t *testing.T) {
	const plain, student, skewness = 2.0 / 2, 3.3068 / 2, 2.0
	for _, samples := range [][]float64{{0, 0, 0, 4}, {7, 3, 7, 7}} {
		check.Near(t, "the error", estimator.StandardError(samples, nil, nil), plain*(student+0.75*skewness/2), 1e-4)
	}
}

func TestTheErrorsOfAPoolAddInSquares(t *testing.T) {
	samples, pairs, omitted := []float64{1e100, 3e100, -2e100, 9e100}, [][2]float64{{1e100, 2e100}}, []float64{1e99}
	var pool estimator.Pool
	for range 400 {
		pool.Add(samples, pairs, omitted)
	}
	// The widening goes with so many samples. Each mean has the variance 259/48, and its pairs add 2.
	check.Near(t, "400 means", pool.StandardError()/1e100/math.Sqrt(400*(259.0/48+2)), 1, 0.02)
}
