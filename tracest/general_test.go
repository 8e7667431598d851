package tracest_test

import (
	"cmp"
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/random/sketches"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/sketch"
	"github.com/kronsketch/kronsketch/tracest"
)

func TestDeflationMatchesItsDefinition(t *testing.T) {
	check.Fields(t, testDeflation[float64], testDeflation[complex128])
}

func testDeflation[T linalg.Scalar](t *testing.T) {
	const n, k = 31, 8
	a, omega := check.Matrix[T](check.Rand(1), n, n), check.Must(sketch.Gaussian[T](n, k, sketch.Options{}))
	probes := check.Probes(omega)
	sample := func(tested int, sketching []int) T {
		q, _, err := linalg.QR(check.Mul(a, check.Build(n, len(sketching), func(i, j int) T { return probes.At(i, sketching[j]) })))
		check.OK(t, err)
		rest := probes.ColRange(tested, tested+1).Clone()
		check.OK(t, rest.AddScaled(-1, check.Mul(q, check.Mul(q.H(), rest))))
		return check.Mul(q.H(), check.Mul(a, q)).Trace() + check.Mul(rest.H(), check.Mul(a, rest)).Trace()
	}
	var exchangeable, split T
	for i := range k {
		exchangeable += sample(i, slices.Delete([]int{0, 1, 2, 3, 4, 5, 6, 7}, i, i+1)) / k
		if i >= k/2 {
			split += sample(i, []int{0, 1, 2, 3}) / (k / 2)
		}
	}
	for estimator, want := range map[tracest.Estimator]T{tracest.XTrace: exchangeable, tracest.HutchPP: split} {
		check.Near(t, string(estimator), check.Must(tracest.Estimate(t.Context(), kron.FromMatrix(a), omega, tracest.Options{Estimator: estimator, Audit: tracest.NoAudit})).Trace, want, 1e-11)
	}
}

func TestDeflationHasSoundErrors(t *testing.T) {
	check.Fields(t, testDeflationErrors[float64], testDeflationErrors[complex128])
}

// Of 200 runs with sound errors, fewer than 178 lie within two of them once in 5000 seeds.
func testDeflationErrors[T linalg.Scalar](t *testing.T) {
	const n, runs, probes = 70, 200, 24
	spectrum := func(count int, value func(i float64) float64) (values []float64) {
		for i := range count {
			values = append(values, value(float64(i)))
		}
		return values
	}
	rng := check.Rand(4)
	for name, a := range map[string]linalg.Matrix[T]{
		"slow decay":          check.WithSpectrum[T](rng, n, n, spectrum(n, func(i float64) float64 { return 1 / (1 + i) }), false),
		"fast decay":          check.WithSpectrum[T](rng, n, n, spectrum(n, func(i float64) float64 { return math.Pow(-0.5, i) }), true),
		"as many as probes":   check.WithSpectrum[T](rng, n, n, spectrum(probes, func(float64) float64 { return 1 }), true),
		"a projector":         check.Diagonal[T](append(spectrum(probes-1, func(float64) float64 { return 1 }), make([]float64, n-probes+1)...)),
		"a coherent diagonal": check.Diagonal[T](spectrum(n, func(i float64) float64 { return math.Pow(0.8, i) })),
	} {
		if !check.Long && num.IsComplex[T]() && name != "slow decay" {
			continue
		}
		for i, c := range []struct {
			estimator tracest.Estimator
			sketch    string
			audit     int
		}{{tracest.XTrace, sketches.Gaussian, 0}, {tracest.XTrace, sketches.SparseStack, 6}, {tracest.XTrace, sketches.SparseCol, 6}, {tracest.HutchPP, sketches.SparseRTT, 12}} {
			// The quick suite takes XTrace without an audit on every matrix, and the audited ones on the two extremes.
			if !check.Long && i > 0 && name != "slow decay" && name != "a coherent diagonal" {
				continue
			}
			var mean T
			var squares, bars float64
			covered := 0
			for seed := range uint64(runs) {
				omega := check.Must(sketches.Draw[T](sketches.Kind{Name: c.sketch}, n, probes-c.audit, seed))
				result := check.Must(tracest.Estimate(t.Context(), kron.FromMatrix(a), omega, tracest.Options{Estimator: c.estimator, Audit: cmp.Or(c.audit, tracest.NoAudit), Seed: seed}))
				miss := result.Trace - a.Trace()
				if mean, squares, bars = mean+miss/runs, squares+num.Abs2(miss)/runs, bars+result.Error/runs; num.Abs(miss) <= 2*result.Error {
					covered++
				}
				if !result.Reliable {
					t.Fatalf("%+v: %+v", c, result)
				}
			}
			check.Near(t, "the bias on "+name, mean, 0, 4*math.Sqrt(squares/runs)+1e-12)
			t.Logf("%s, %+v: %d of %d within 2 errors, which are %.1f times the true ones", name, c, covered, runs, bars/math.Sqrt(squares))
			if covered < 178 || bars > 3*math.Sqrt(squares)+1e-10 {
				t.Fail()
			}
		}
	}
}

func TestEverySketchFindsALowRankTrace(t *testing.T) {
	a := check.WithSpectrum[float64](check.Rand(1), 99, 99, []float64{3, 2, 1}, true)
	for _, name := range sketches.Names() {
		family := sketches.Kind{Name: name}
		for _, estimator := range []tracest.Estimator{tracest.XNysTrace, tracest.NystromPP, tracest.NAHutchPP, tracest.XTrace, tracest.HutchPP} {
			result := check.Must(tracest.Estimate(t.Context(), kron.FromMatrix(a), check.Must(sketches.Draw[float64](family, 99, 36, 1)), tracest.Options{Estimator: estimator, Audit: tracest.NoAudit}))
			if check.Near(t, name+" "+string(estimator), result.Trace, 6, 6e-12); result.Reliable != family.Dense() {
				t.Errorf("%s without audit probes has Reliable %v", name, result.Reliable)
			}
		}
	}
}

func TestOneNegativeEigenvalueIsNoticed(t *testing.T) {
	values := append(slices.Repeat([]float64{1}, 59), -0.01)
	_, err := tracest.Estimate(t.Context(), kron.FromMatrix(check.WithSpectrum[float64](check.Rand(1), 60, 60, values, true)), khatriRao[float64](60, 8, 1), tracest.Options{Audit: tracest.NoAudit})
	if !errors.Is(err, tracest.ErrNotPSD) {
		t.Errorf("got %v", err)
	}
}

// ownProbes is a user's test matrix, of which nothing is known.
type ownProbes struct{ kron.TestMatrix[float64] }

func TestOnlyKnownDenseProbesGoWithoutAnAudit(t *testing.T) {
	a, gaussian := kron.FromMatrix(check.Matrix[float64](check.Rand(1), 200, 200)), check.Must(sketch.Gaussian[float64](200, 24, sketch.Options{}))
	for _, c := range []struct {
		omega           kron.TestMatrix[float64]
		audit, products int
		reliable        bool
	}{
		{gaussian, 0, 24, true},
		{ownProbes{gaussian}, 0, 32, true},
		{ownProbes{gaussian}, tracest.NoAudit, 24, false},
		{khatriRao[float64](200, 9, 1), 0, 15, true},
		{gaussian, 6, 30, true},
		{gaussian, 5, 29, false}, // Too few probes test the estimate.
	} {
		result := check.Must(tracest.Estimate(t.Context(), a, c.omega, tracest.Options{Estimator: tracest.NAHutchPP, Audit: c.audit}))
		if result.Products != c.products || result.Reliable != c.reliable || result.Exact {
			t.Errorf("%T with the audit %d gives %+v", c.omega, c.audit, result)
		}
	}
}

// The mean of independent runs is within 4 of its standard errors, but for one time in 15000.
func TestRunsWithOtherTestMatricesAreIndependent(t *testing.T) {
	const n, runs = 256, 200
	rng, values := check.Rand(1), make([]float64, n)
	for i := range values {
		values[i] = 1 + rng.Float64()
	}
	a := check.WithSpectrum[float64](rng, n, n, values, true)
	var mean, variance float64
	for seed := range uint64(runs) {
		result := check.Must(tracest.Estimate(t.Context(), unstored(a), khatriRao[float64](n, 18, seed), tracest.Options{}))
		mean, variance = mean+result.Trace/runs, variance+result.Error*result.Error/runs/runs
	}
	check.Near(t, "the mean", mean, a.Trace(), 4*math.Sqrt(variance))
	check.AtMost(t, "its standard error", math.Sqrt(variance), 1e-2*a.Trace())
}

// The samples of an imaginary operator scatter in their imaginary parts alone.
func TestImaginaryScatterCountsInTheError(t *testing.T) {
	a := check.WithSpectrum[complex128](check.Rand(1), 50, 50, []float64{3, 2, 1}, true)
	estimate := func() tracest.Result[complex128] {
		omega := check.Must(sketch.Gaussian[complex128](50, 12, sketch.Options{}))
		opts := tracest.Options{Estimator: tracest.Hutchinson}
		return check.Must(tracest.Estimate(t.Context(), kron.FromMatrix(a), omega, opts))
	}
	hermitian := estimate()
	a.Scale(1i)
	turned := estimate()
	check.Near(t, "the trace", turned.Trace, 1i*hermitian.Trace, 1e-12)
	check.Near(t, "the error", turned.Error, hermitian.Error, 1e-12)
}
