package tracest_test

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log"
	"math"
	"slices"
	"testing"

	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/krsketch"
	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/sketch"
	"github.com/kronsketch/kronsketch/tracest"
)

func TestMain(m *testing.M) { check.Suite{M: m}.Run() }

var estimators = []tracest.Estimator{tracest.XNysTrace, tracest.NystromPP, tracest.NAHutchPP, tracest.Hutchinson, tracest.XTrace, tracest.HutchPP}

func khatriRao[T linalg.Scalar](rows, cols int, seed uint64) kron.TestMatrix[T] {
	return check.Must(krsketch.NewWithRows[T](rows, cols, 2, krsketch.Options{Seed: seed}))
}

// unstored hides a matrix's entries, so that they are not screened again in each of many runs.
func unstored[T linalg.Scalar](a linalg.Matrix[T]) kron.Operator[T] {
	return struct{ kron.Operator[T] }{kron.FromMatrix(a)}
}

func TestLowRankIsExact(t *testing.T) { check.Fields(t, testLowRank[float64], testLowRank[complex128]) }

func testLowRank[T linalg.Scalar](t *testing.T) {
	for _, scale := range []float64{0, 1, 1e-280, 1e280} {
		a := kron.FromMatrix(check.Diagonal[T](slices.Concat([]float64{3 * scale, 2 * scale, scale}, make([]float64, 97))))
		for _, estimator := range estimators {
			for _, omega := range []kron.TestMatrix[T]{khatriRao[T](100, 20, 1), check.Must(sketch.Gaussian[T](100, 20, sketch.Options{}))} {
				result := check.Must(tracest.Estimate(t.Context(), a, omega, tracest.Options{Estimator: estimator, Audit: tracest.NoAudit}))
				if estimator == tracest.Hutchinson && scale != 0 {
					continue
				}
				check.Near(t, string(estimator), result.Trace, num.FromReal[T](6*scale), 4*result.Error)
				secondPass := 0
				if scale != 0 && (estimator == tracest.XTrace || estimator == tracest.HutchPP) {
					secondPass = 3 // The rank.
				}
				check.AtMost(t, string(estimator)+": the error", result.Error, 1e-9*scale)
				if result.Products != 20+secondPass {
					t.Errorf("%s at scale %v: %+v", estimator, scale, result)
				}
			}
		}
	}
}

func TestUnbiasedWithSoundErrors(t *testing.T) {
	check.Fields(t, testUnbiased[float64], testUnbiased[complex128])
}

// The mean of the runs must lie within 4 of its own standard errors.
func testUnbiased[T linalg.Scalar](t *testing.T) {
	const n = 75
	runs := check.Size(200, 400)
	root := check.Matrix[T](check.Rand(1), n, n)
	for j := range n {
		root.ColRange(j, j+1).Scale(num.FromReal[T](1 / float64(j+1)))
	}
	matrix := check.Mul(root, root.H())
	for _, estimator := range estimators[:4] {
		for _, audit := range []int{0, 10} {
			var mean T
			var squares, bars float64
			covered := 0
			for seed := range uint64(runs) {
				opts := tracest.Options{Estimator: estimator, Audit: cmp.Or(audit, tracest.NoAudit), Seed: seed}
				result := check.Must(tracest.Estimate(t.Context(), unstored(matrix), khatriRao[T](n, 30-audit, seed), opts))
				miss := result.Trace - matrix.Trace()
				bars += result.Error / float64(runs)
				mean += miss / num.FromReal[T](float64(runs))
				squares += num.Abs2(miss) / float64(runs)
				if num.Abs(miss) <= 2*result.Error {
					covered++
				}
				if result.Reliable == (audit == 0 || estimator == tracest.Hutchinson) || result.Products != 30 {
					t.Fatalf("%+v: %+v", opts, result)
				}
			}
			check.Near(t, "the bias of "+string(estimator), mean, 0, 4*math.Sqrt(squares/float64(runs)))
			check.AtMost(t, string(estimator)+": the mean error bar over the true error", bars/math.Sqrt(squares), 2)
			if audit > 0 && covered < runs*9/10 {
				t.Errorf("%s: %d of %d runs are within 2 errors", estimator, covered, runs)
			}
		}
	}
}

func TestGeneralOperators(t *testing.T) {
	rng := check.Rand(2)
	a := check.Mul(check.Matrix[complex128](rng, 64, 3), check.Matrix[complex128](rng, 3, 64))
	omega := khatriRao[complex128](64, 24, 1)
	result := check.Must(tracest.Estimate(t.Context(), kron.FromMatrix(a), omega, tracest.Options{Estimator: tracest.NAHutchPP, Audit: tracest.NoAudit}))
	check.Near(t, "the trace of a complex matrix of rank 3", result.Trace, a.Trace(), 1e-10)

	indefinite := check.Diagonal[complex128](slices.Concat([]float64{1, -1}, make([]float64, 62)))
	for _, matrix := range []linalg.Matrix[complex128]{a, indefinite} {
		for _, estimator := range estimators[:2] {
			if _, err := tracest.Estimate(t.Context(), kron.FromMatrix(matrix), omega, tracest.Options{Estimator: estimator, Audit: tracest.NoAudit}); !errors.Is(err, tracest.ErrNotPSD) {
				t.Errorf("%s gave %v", estimator, err)
			}
		}
	}
}

func TestKroneckerOnlyOracle(t *testing.T) {
	site := check.Diagonal[float64]([]float64{1, 0.01, 0})
	product, calls := check.Must(kron.Product(site, site, site, site)), 0
	oracle := check.Must(kron.FromKronFunc(81, 81, func(ctx context.Context, dst []float64, v kron.Vector[float64]) error {
		calls++
		return product.ApplyKron(ctx, dst, v)
	}))
	for _, count := range []int{30, 100} {
		calls = 0
		omega := check.Must(krsketch.New[float64]([]int{3, 3, 3, 3}, count, krsketch.Options{}))
		result := check.Must(tracest.Estimate(t.Context(), oracle, omega, tracest.Options{Audit: tracest.NoAudit}))
		if check.Near(t, "trace", result.Trace, math.Pow(1.01, 4), 1e-9); result.Products != calls || calls != min(count, 81) {
			t.Errorf("%d calls, %d reported", calls, result.Products)
		}
		_, err := tracest.Estimate(t.Context(), oracle, omega, tracest.Options{Audit: 4})
		check.Fails(t, err, "no audit probes")
	}
	_, err := tracest.Estimate(t.Context(), oracle, khatriRao[float64](81, 10, 1), tracest.Options{Audit: tracest.NoAudit})
	check.Fails(t, err, "81 columns")
}

func TestMoreProbesThanRows(t *testing.T) {
	for _, n := range []int{0, 1, 7} {
		general := check.Matrix[complex128](check.Rand(3), n, n)
		for i, estimator := range estimators {
			a := general
			if i < 2 {
				a = check.Mul(general, general.H())
				a.Scale(0.125)
			}
			result := check.Must(tracest.Estimate(t.Context(), kron.FromMatrix(a), khatriRao[complex128](n, 8, 1), tracest.Options{Estimator: estimator, Audit: tracest.NoAudit}))
			if check.Near(t, "trace", result.Trace, a.Trace(), 1e-14); result.Products != n || !(result.Error <= 1e-13) {
				t.Errorf("%+v", result)
			}
		}
	}
}

func TestBadInput(t *testing.T) {
	estimate := func(a linalg.Matrix[float64], probes int) error {
		_, err := tracest.Estimate(t.Context(), kron.FromMatrix(a), khatriRao[float64](9, probes, 1), tracest.Options{Audit: tracest.NoAudit})
		return err
	}
	check.Fails(t, estimate(linalg.New[float64](9, 8), 4), "square")
	check.Fails(t, estimate(linalg.New[float64](8, 8), 4), "length 9")
	check.Fails(t, estimate(linalg.New[float64](9, 9), 1), "at least 2 probes")
	check.Fails(t, estimate(check.Build(9, 9, func(int, int) float64 { return math.NaN() }), 4), "NaN")
	// Each product with this matrix is finite, and only the trace is not.
	huge := check.Must(kron.Product(check.Diagonal[float64](slices.Repeat([]float64{1e306}, 256))))
	opts := tracest.Options{Estimator: tracest.Hutchinson}
	_, err := tracest.Estimate(t.Context(), huge, khatriRao[float64](256, 4, 1), opts)
	check.Fails(t, err, "trace overflows")
}

// The trace of a 65536×65536 Kronecker product, from 40 products with it.
func Example() {
	site, err := linalg.FromRowMajor(2, 2, []float64{1, 0.02, 0.02, 0.001})
	if err != nil {
		log.Fatal(err)
	}
	a, err := kron.Product(slices.Repeat([]linalg.Matrix[float64]{site}, 16)...)
	if err != nil {
		log.Fatal(err)
	}
	omega, err := krsketch.New[float64](slices.Repeat([]int{2}, 16), 30, krsketch.Options{Seed: 1})
	if err != nil {
		log.Fatal(err)
	}
	result, err := tracest.Estimate(context.Background(), a, omega, tracest.Options{Seed: 1})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.4f from %d products; 1.001¹⁶ = %.4f\n", result.Trace, result.Products, math.Pow(1.001, 16))
	// Output: 1.0161 from 40 products; 1.001¹⁶ = 1.0161
}
