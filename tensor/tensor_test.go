package tensor_test

import (
	"context"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/random/sketches"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/tensor"
)

var methods = []string{"tucker", "tt", "cp"}

var shapes = [][]int{
	{1}, {7}, {1, 1}, {40, 1}, {45, 37}, {1, 9, 1}, {41, 3, 50}, {3, 47, 35}, {43, 40, 45}, {5, 1, 42, 7},
	{4, 5, 3, 6, 4}, {3, 4, 1, 40, 2, 5}, {2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2},
}

// decompose returns the report, once it has checked that against the result's own entries.
func decompose[T linalg.Scalar](t *testing.T, method string, x tensor.Dense[T], opts tensor.Options[T]) (report tensor.Report) {
	t.Helper()
	var approximation []T
	switch method {
	case "tucker":
		r := check.Must(tensor.Tucker(t.Context(), x, opts))
		for _, factor := range r.Factors {
			check.Close(t, "a factor's Gram matrix", check.Mul(factor.H(), factor), linalg.Identity[T](factor.Cols()), 1e-12)
		}
		report, approximation = r.Report, expandTucker(r)
	case "tt":
		r := check.Must(tensor.Train(t.Context(), x, opts))
		state := check.Must(r.State())
		for bond, rank := range r.Ranks {
			check.Near(t, "a bond", float64(r.Cores[bond].Dims()[2]), float64(rank), 0)
		}
		report, approximation = r.Report, check.Must(state.Amplitudes())
	default:
		r := check.Must(tensor.CP(t.Context(), x, opts))
		check.Near(t, "a column's length", vec.Norm(r.Factors[0].Col(0)), 1, 1e-12)
		check.AtMost(t, "the last weight", r.Weights[len(r.Weights)-1], r.Weights[0])
		report, approximation = r.Report, sumOfProducts(r.Weights, r.Factors)
	}
	truth := relativeDistance(approximation, x.RowMajor())
	check.Near(t, fmt.Sprint("the error of ", method, x.Dims()), report.RelativeError, truth, 1e-3*truth+2e-15)
	return report
}

func TestMTTKRP(t *testing.T) { check.Fields(t, testMTTKRP[float64], testMTTKRP[complex128]) }

func testMTTKRP[T linalg.Scalar](t *testing.T) {
	for seed, dims := range append(shapes[:8:8], []int{5, 1, 42, 7}, []int{3, 4, 1, 9, 2, 5}, []int{65, 3, 2801}) {
		rng, rank := check.Rand(uint64(seed)), []int{2, 0, 1, 27}[seed%4]
		data, factors := check.Vector[T](rng, num.Product(dims...)), randomFactors[T](rng, dims, rank)
		both := bothOrders(dims, data)
		last := make([]int, len(dims))
		last[0] = dims[0] - 1
		for _, x := range both {
			check.Near(t, "an entry", x.At(last...), data[len(data)/dims[0]*last[0]], 0)
		}
		for mode := range dims {
			want, at := linalg.New[T](dims[mode], rank), 0
			entries(dims, func(index []int) T {
				for r := range rank {
					product := data[at]
					for k, i := range index {
						if k != mode {
							product *= factors[k].At(i, r)
						}
					}
					want.Col(r)[index[mode]] += product
				}
				at++
				return 0
			})
			for _, x := range both {
				check.Close(t, fmt.Sprint(dims, mode), check.Must(tensor.MTTKRP(x, factors, mode)), want, 1e-13*(1+want.Norm()))
			}
		}
	}
}

func TestExactLowRank(t *testing.T) {
	check.Fields(t, testExactLowRank[float64], testExactLowRank[complex128])
}

func testExactLowRank[T linalg.Scalar](t *testing.T) {
	t.Parallel()
	for seed, dims := range shapes {
		for _, x := range bothOrders(dims, decaying[T](uint64(seed), dims, 3, 0.5)) {
			for _, method := range methods {
				exact := decompose(t, method, x, tensor.Options[T]{Ranks: []int{3}})
				check.AtMost(t, fmt.Sprint(method, dims), exact.RelativeError, 1e-11)
				if method == "cp" {
					continue
				}
				found := decompose(t, method, x, tensor.Options[T]{Tolerance: 1e-11})
				if !slices.Equal(found.Ranks, exact.Ranks) || found.Warnings != nil {
					t.Errorf("%s %v finds the ranks %v, want %v: %q", method, dims, found.Ranks, exact.Ranks, found.Warnings)
				}
				check.AtMost(t, "too high a rank", decompose(t, method, x, tensor.Options[T]{Ranks: []int{5}}).RelativeError, 1e-13)
			}
		}
	}
}

func TestZerosAndExtremeSizes(t *testing.T) {
	for _, dims := range [][]int{{4}, {30, 1, 25}, {40, 30, 20}} {
		data := withNoise(decaying[float64](1, dims, 2, 0.5), 0.01)
		for _, method := range methods {
			opts := tensor.Options[float64]{Ranks: []int{2}}
			want := decompose(t, method, bothOrders(dims, data)[0], opts).RelativeError
			for _, scale := range []float64{1e-290, 1e290, 0} {
				scaled := slices.Clone(data)
				vec.ScaleReal(scale, scaled)
				got := decompose(t, method, bothOrders(dims, scaled)[0], opts)
				check.Near(t, fmt.Sprint(method, dims, scale), got.RelativeError, want*min(1, scale*1e300), 1e-6)
			}
		}
	}
	zeros := check.Must(tensor.FromRowMajor([]int{70, 20, 30}, make([]float64, 42000)))
	for _, method := range methods[:2] {
		check.Near(t, "the rank of zeros", float64(slices.Max(decompose(t, method, zeros, tensor.Options[float64]{Tolerance: 0.1}).Ranks)), 1, 0)
	}
}

// No approximation of some ranks can beat the best one of any single unfolding, and the plain truncation of all
// loses at most the sum of those.
func TestNearlyTheBest(t *testing.T) {
	check.Fields(t, testNearlyTheBest[float64], testNearlyTheBest[complex128])
}

func testNearlyTheBest[T linalg.Scalar](t *testing.T) {
	t.Parallel()
	const rank, size = 6, 50
	dims := []int{size, size, size}
	data := withNoise(decaying[T](2, dims, 30, 0.8), 0.01)
	tail := func(rows int) float64 {
		values := check.Must(linalg.SingularValues(check.Must(linalg.FromRowMajor(rows, len(data)/rows, data))))
		return vec.Norm(values[rank:]) / vec.Norm(values)
	}
	least := max(tail(size), tail(size*size))
	both := bothOrders(dims, data)
	for _, name := range sketches.Names() {
		opts := tensor.Options[T]{Ranks: []int{rank}}
		opts.TestMatrix = func(siteDims []int, probes int, seed uint64) (kron.TestMatrix[T], error) {
			return sketches.Draw[T](sketches.Kind{Name: name}, num.Product(siteDims...), probes, seed)
		}
		for _, method := range methods[:2] {
			check.Between(t, name+" "+method, decompose(t, method, both[0], opts).RelativeError, least, 1.15*least)
		}
	}
	for _, x := range both {
		for _, method := range methods {
			check.Between(t, method, decompose(t, method, x, tensor.Options[T]{Ranks: []int{rank}}).RelativeError, least, 1.15*least)
		}
	}
}

func TestAToleranceIsMetWithFewRanks(t *testing.T) {
	t.Parallel()
	dims := []int{70, 45, 80}
	x := bothOrders(dims, decaying[float64](3, dims, 44, 0.5))[0]
	noisy := bothOrders(dims, withNoise(decaying[float64](3, dims, 5, 1), 0.01))[1]
	for _, method := range methods[:2] {
		for _, tolerance := range []float64{0.3, 1e-3, 1e-7, 1e-11} {
			found := decompose(t, method, x, tensor.Options[float64]{Tolerance: tolerance})
			check.Between(t, method, found.RelativeError, tolerance/5, tolerance)
			check.AtMost(t, method+": the rank", float64(slices.Max(found.Ranks)), 2-math.Log2(tolerance))
		}
		check.Near(t, "the rank under noise", float64(slices.Max(decompose(t, method, noisy, tensor.Options[float64]{Tolerance: 0.0102}).Ranks)), 5, 0)
		check.AtMost(t, "the error within the noise", decompose(t, method, noisy, tensor.Options[float64]{Tolerance: 0.005}).RelativeError, 0.005)
		warns(t, decompose(t, method, x, tensor.Options[float64]{Tolerance: 1e-6, Ranks: []int{4}}), "the limit on the ranks")
		warns(t, decompose(t, method, x, tensor.Options[float64]{Tolerance: 1e-30}), "rounding")
	}
}

func warns(t *testing.T, r tensor.Report, phrase string) {
	t.Helper()
	if !strings.Contains(fmt.Sprint(r.Warnings), phrase) {
		t.Errorf("the warnings are %q, want %q", r.Warnings, phrase)
	}
}

func TestRanksAreLoweredToWhatTheSizesAllow(t *testing.T) {
	x := check.Must(tensor.FromRowMajor([]int{2, 3, 20}, check.Vector[float64](check.Rand(4), 120)))
	for method, want := range map[string][]int{"tucker": {2, 3, 6}, "tt": {2, 6}, "cp": {6}} {
		r := decompose(t, method, x, tensor.Options[float64]{Ranks: []int{math.MaxInt}})
		warns(t, r, "lowered")
		if !slices.Equal(r.Ranks, want) || r.RelativeError > 1e-10 {
			t.Errorf("%s has the ranks %v and the error %v", method, r.Ranks, r.RelativeError)
		}
	}
	listed := decompose(t, "tucker", x, tensor.Options[float64]{Ranks: []int{1, 2, 2}})
	check.Near(t, "the compression", listed.Compression, 120.0/(4+2+6+40), 1e-15)
}

func TestCPFindsCollinearComponents(t *testing.T) {
	t.Parallel()
	for seed := range uint64(check.Size(2, 10)) {
		dims, rng := []int{40, 50, 45}, check.Rand(seed)
		factors := randomFactors[float64](rng, dims, 6)
		for _, factor := range factors {
			shared := check.Vector[float64](rng, factor.Rows())
			for r := range factor.Cols() {
				vec.Axpy(3, shared, factor.Col(r))
			}
		}
		x := bothOrders(dims, withNoise(sumOfProducts(slices.Repeat([]float64{1}, 6), factors), 1e-3))[0]
		r := decompose(t, "cp", x, tensor.Options[float64]{Ranks: []int{6}, Seed: seed})
		if r.RelativeError > 1e-3 || r.Warnings != nil {
			t.Errorf("seed %d gives the error %v and %q", seed, r.RelativeError, r.Warnings)
		}
	}
}

// The W state has the rank 3, and two components can come as close to it as they like by cancelling.
func TestCPWarnsWhereNoMinimumExists(t *testing.T) {
	w := check.Must(tensor.FromRowMajor([]int{2, 2, 2}, []float64{0, 1, 1, 0, 1, 0, 0, 0}))
	r := check.Must(tensor.CP(t.Context(), w, tensor.Options[float64]{Ranks: []int{2}}))
	warns(t, r.Report, "cancel each other")
	warns(t, r.Report, "has not converged")
}

func TestTheThreadsChangeNothing(t *testing.T) {
	dims := []int{90, 70, 80}
	x := check.Must(tensor.FromRowMajor(dims, withNoise(decaying[float64](5, dims, 4, 0.7), 0.1)))
	for _, method := range methods {
		run := func() tensor.Report { return decompose(t, method, x, tensor.Options[float64]{Ranks: []int{4}}) }
		if one, many := check.OnThreads(1, run), check.OnThreads(5, run); !reflect.DeepEqual(one, many) {
			t.Errorf("%s gives %v and %v", method, one, many)
		}
	}
}

func TestBadInputIsRefused(t *testing.T) {
	_, err := tensor.FromRowMajor([]int{2, 0}, []float64{})
	check.Fails(t, err, "mode 1", "empty")
	_, err = tensor.FromColumnMajor([]int{2, 2}, []float64{1})
	check.Fails(t, err, "do not have the shape")
	good := check.Must(tensor.FromRowMajor([]int{2, 2}, []float64{1, 2, 3, 4}))
	_, err = tensor.MTTKRP(good, []linalg.Matrix[float64]{{}, linalg.New[float64](3, 1)}, 0)
	check.Fails(t, err, "factor 1 is 3×1")
	type options = tensor.Options[float64]
	stopped, stop := context.WithCancel(t.Context())
	stop()
	one := options{Ranks: []int{1}}
	for _, c := range []struct {
		x      tensor.Dense[float64]
		opts   options
		phrase string
	}{
		{check.Must(tensor.FromRowMajor([]int{2, 2}, []float64{0, 0, math.NaN(), 0})), one, "[1 0] is NaN"},
		{check.Must(tensor.FromColumnMajor([]int{2, 2}, []float64{0, 0, math.Inf(1), 0})), one, "[0 1] is +Inf"},
		{check.Must(tensor.FromRowMajor([]int{2}, []float64{1.7e308, 1.7e308})), one, "scale it down"},
		{tensor.Dense[float64]{}, one, "no modes"},
		{good, options{}, "rank"},
		{good, options{Ranks: []int{0}}, "at least 1"},
		{good, options{Ranks: []int{1, 1, 1}}, "one rank"},
		{good, options{Tolerance: math.NaN()}, "tolerance"},
		{good, one, "canceled"},
	} {
		_, tuckerErr := tensor.Tucker(stopped, c.x, c.opts)
		_, trainErr := tensor.Train(stopped, c.x, c.opts)
		_, cpErr := tensor.CP(stopped, c.x, c.opts)
		for _, err := range []error{tuckerErr, trainErr, cpErr} {
			check.Fails(t, err, c.phrase)
		}
	}
}

// The sketches of these tensors lose much, and that is not orthogonal to what the cuts lose.
func TestATrainsErrorIsExactAndWithinItsTolerance(t *testing.T) {
	dims := []int{6, 6, 6, 6, 6, 6}
	cusp := entries(dims, func(index []int) float64 {
		var sum float64
		for k, i := range index {
			sum += math.Sqrt(float64(k+1)) * (float64(i) - 2.5)
		}
		return math.Sqrt(math.Abs(sum))
	})
	rng := check.Rand(1)
	noise := entries(dims, func([]int) float64 { return rng.NormFloat64() })
	for _, power := range []int{tensor.NoPower, 1} {
		for _, x := range slices.Concat(bothOrders(dims, cusp), bothOrders(dims, noise)) {
			decompose(t, "tt", x, tensor.Options[float64]{Ranks: []int{15}, Power: power})
			for _, tolerance := range []float64{0.02, 0.1, 0.9, 0.93, 0.94, 0.95, 0.955, 0.96, 0.965, 0.97, 0.975, 0.98} {
				r := decompose(t, "tt", x, tensor.Options[float64]{Tolerance: tolerance, Power: power})
				check.AtMost(t, "the error", r.RelativeError, tolerance)
			}
		}
	}
}
