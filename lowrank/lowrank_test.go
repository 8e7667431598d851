package lowrank_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/internal/random/sketches"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/krsketch"
	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/lowrank"
)

func TestMain(m *testing.M) { check.Suite{M: m}.Run() }

var methods = []string{"rsvd", "outer", "svd", "stream", "nystrom"}

func draw[T linalg.Scalar](name string, rows, cols int, seed uint64) kron.TestMatrix[T] {
	return check.Must(sketches.Draw[T](sketches.Kind{Name: name}, rows, cols, seed))
}

// approximate runs a method, and checks that what it calls an SVD is one.
func approximate[T linalg.Scalar](t *testing.T, method, sketch string, a kron.Oracle[T], probes int, opts lowrank.Options) (lowrank.Factors[T], error) {
	t.Helper()
	rows, cols := a.Dims()
	omega, psi := draw[T](sketch, cols, probes, 2*opts.Seed), draw[T](sketch, rows, (3*probes+1)/2, 2*opts.Seed+1)
	var svd lowrank.SVD[T]
	var err error
	switch method {
	case "outer":
		return lowrank.GeneralizedNystrom(t.Context(), a, omega, psi, opts)
	case "rsvd":
		svd, err = lowrank.RSVD(t.Context(), a, omega, opts)
	case "nystrom":
		svd, err = lowrank.Nystrom(t.Context(), a, omega, opts)
	case "svd":
		svd, err = lowrank.GeneralizedNystromSVD(t.Context(), a, omega, psi, opts)
	case "stream":
		var stream *lowrank.Stream[T]
		if stream, err = lowrank.NewStream(omega, psi, opts); err == nil {
			err = stream.AddColumns(check.Must(block.Entries(a.(kron.Operator[T]))))
		}
		if err == nil {
			svd, err = stream.SVD()
		}
	}
	for _, basis := range []linalg.Matrix[T]{svd.U, svd.V} {
		check.Close(t, method+": a basis times its adjoint", check.Must(linalg.Mul(basis.H(), basis)), linalg.Identity[T](len(svd.S)), 1e-13)
	}
	if err == nil && opts.Rank > 0 && opts.Tolerance == 0 && len(svd.S) != opts.Rank {
		t.Errorf("%s gave %d singular values, not %d", method, len(svd.S), opts.Rank)
	}
	return svd.Factors(), err
}

func trueError[T linalg.Scalar](a linalg.Matrix[T], f lowrank.Factors[T]) float64 {
	residual := a.Clone()
	if err := linalg.Gemm(residual, -1, f.F, f.G.H(), 1); err != nil {
		panic(err)
	}
	return residual.Norm() / max(a.Norm(), math.SmallestNonzeroFloat64)
}

func decaying(count int, ratio float64) (values []float64) {
	for i := range count {
		values = append(values, math.Pow(ratio, float64(i)))
	}
	return values
}

func shapeFor(method string, rows, cols int) (int, int, bool) {
	if method == "nystrom" {
		return rows, rows, true
	}
	return rows, cols, false
}

func TestLowRankIsRecovered(t *testing.T) {
	check.Fields(t, testRecovered[float64], testRecovered[complex128])
}

func testRecovered[T linalg.Scalar](t *testing.T) {
	for _, method := range methods {
		rows, cols, hermitian := shapeFor(method, 91, 67)
		for _, sketch := range sketches.Names() {
			for _, c := range []struct {
				scale float64
				rank  int
			}{{1, 0}, {1e200, 5}, {1e-200, 8}, {0, 2}} {
				a := check.WithSpectrum[T](check.Rand(1), rows, cols, decaying(5, 0.1), hermitian)
				a.Scale(num.FromReal[T](c.scale))
				f := check.Must(approximate(t, method, sketch, kron.FromMatrix(a), 18, lowrank.Options{Rank: c.rank}))
				if miss := trueError(a, f); !(miss <= 1e-12 && f.RelativeError <= 1e-12 && f.Reliable) {
					t.Errorf("%s with %s, %+v: the error is %.2g, reported as %+v", method, sketch, c, miss, f.Accuracy)
				}
			}
		}
	}
}

func TestSmallMatricesAreExact(t *testing.T) {
	for _, method := range methods {
		for _, size := range [][2]int{{0, 0}, {0, 3}, {3, 0}, {1, 1}, {3, 3}, {2, 41}, {41, 2}} {
			rows, cols, hermitian := shapeFor(method, size[0], size[1])
			a := check.WithSpectrum[complex128](check.Rand(1), rows, cols, decaying(min(rows, cols), 0.9), hermitian)
			f := check.Must(approximate(t, method, sketches.SparseStack, kron.FromMatrix(a), min(rows, cols)+10, lowrank.Options{Rank: min(rows, cols)}))
			if miss := trueError(a, f); !(miss <= 1e-12 && f.RelativeError <= 1e-12) {
				t.Errorf("%s on %v: the error is %.2g, reported as %+v", method, size, miss, f.Accuracy)
			}
		}
	}
}

func TestPowerIterations(t *testing.T) {
	u := linalg.FromVector([]complex128{1, 1i, 0, 0})
	slow := check.WithSpectrum[complex128](check.Rand(1), 80, 80, decaying(80, 0.9), true)
	best := math.Pow(0.9, 10)
	for _, method := range []string{"rsvd", "nystrom"} {
		f := check.Must(approximate(t, method, sketches.SparseStack, kron.FromMatrix(check.Mul(u, u.H())), 2, lowrank.Options{Rank: 1, Power: 3}))
		check.Near(t, "σ₁ of uu*", check.Must(f.SingularValues())[0], 2, 1e-14)
		plain := check.Must(approximate(t, method, sketches.SparseStack, kron.FromMatrix(slow), 13, lowrank.Options{Rank: 10}))
		powered := check.Must(approximate(t, method, sketches.SparseStack, kron.FromMatrix(slow), 13, lowrank.Options{Rank: 10, Power: 6}))
		if check.Near(t, method+" with power iterations", trueError(slow, powered), best, 0.01*best); trueError(slow, plain) < 1.1*best {
			t.Errorf("%s is too good without them for the test to tell", method)
		}
	}
}

func TestTruncation(t *testing.T) {
	for _, method := range methods {
		rows, cols, hermitian := shapeFor(method, 60, 45)
		a := check.WithSpectrum[float64](check.Rand(1), rows, cols, decaying(12, 0.1), hermitian)
		for _, opts := range []lowrank.Options{{Rank: 4}, {Tolerance: 2e-4}, {Rank: 4, Tolerance: 1e-9}} {
			f := check.Must(approximate(t, method, sketches.Gaussian, kron.FromMatrix(a), 20, opts))
			check.Close(t, method+": singular values", linalg.FromVector(check.Must(f.SingularValues())), linalg.FromVector(decaying(4, 0.1)), 1e-13)
			check.Near(t, method+": error", trueError(a, f), 1e-4, 1e-12)
		}
	}
}

func TestCentering(t *testing.T) { check.Fields(t, testCentering[float64], testCentering[complex128]) }

func testCentering[T linalg.Scalar](t *testing.T) {
	sparse, dense := check.Sparse[T](check.Rand(1), 50, 41, 0.2)
	for _, kind := range []lowrank.Centering{lowrank.CenterColumns, lowrank.CenterRows} {
		centred := dense.Clone()
		lines := centred
		if kind == lowrank.CenterRows {
			lines = centred.T()
		}
		means := make([]T, lines.Cols())
		for j := range means {
			for _, value := range lines.Col(j) {
				means[j] += value / num.FromReal[T](float64(lines.Rows()))
			}
			for i := range lines.Rows() {
				lines.Set(i, j, lines.At(i, j)-means[j])
			}
		}
		for _, method := range methods[:4] {
			want := check.Must(approximate(t, method, sketches.SparseStack, kron.FromMatrix(centred), 12, lowrank.Options{}))
			for _, a := range []kron.Oracle[T]{kron.FromMatrix(dense), kron.FromSparse(sparse)} {
				got := check.Must(approximate(t, method, sketches.SparseStack, a, 12, lowrank.Options{Center: kind}))
				check.Close(t, method+": Â", check.Mul(got.F, got.G.H()), check.Mul(want.F, want.G.H()), 1e-11)
				check.Close(t, method+": means", linalg.FromVector(got.Mean), linalg.FromVector(means), 1e-14)
				check.Near(t, method+": error", got.RelativeError, want.RelativeError, 1e-11)
			}
		}
	}
}

func TestErrorEstimates(t *testing.T) {
	const runs = 40
	for _, method := range methods {
		rows, cols, hermitian := shapeFor(method, 70, 55)
		for _, ratio := range []float64{0.3, 0.97} {
			a := check.WithSpectrum[float64](check.Rand(1), rows, cols, decaying(50, ratio), hermitian)
			if stored := check.Must(approximate(t, method, sketches.SparseStack, kron.FromMatrix(a), 12, lowrank.Options{Rank: 9})); method != "stream" {
				check.Near(t, method+": the error of a stored matrix", stored.RelativeError/trueError(a, stored), 1, 1e-8)
			}
			covered, bars, squares := 0, 0.0, 0.0
			for seed := range uint64(runs) {
				f := check.Must(approximate(t, method, sketches.SparseStack, check.Must(kron.Product(a)), 12, lowrank.Options{Rank: 9, Seed: seed}))
				miss := trueError(a, f)
				bars += f.Uncertainty / miss / runs
				squares += num.Abs2(f.RelativeError/miss-1) / runs
				if check.Near(t, method+": estimated over true error", f.RelativeError/miss, 1, 0.45); math.Abs(f.RelativeError-miss) <= 2*f.Uncertainty {
					covered++
				}
			}
			check.AtMost(t, method+": the mean uncertainty over the true one", bars/math.Sqrt(squares), 5)
			if covered < 33 {
				t.Errorf("%s at decay %v: %d of %d estimates are within 2 uncertainties", method, ratio, covered, runs)
			}
		}
	}
}

func TestKroneckerProductsSuffice(t *testing.T) {
	rng, calls := check.Rand(1), 0
	site := func(n int) linalg.Matrix[complex128] {
		return check.WithSpectrum[complex128](rng, n, n, []float64{1, 0.5}, true)
	}
	factors := []linalg.Matrix[complex128]{site(5), site(4), site(3)}
	full := check.Must(kron.Product(factors...))
	oracle := check.Must(kron.FromKronFunc(60, 60, func(ctx context.Context, dst []complex128, v kron.Vector[complex128]) error {
		if calls++; !slices.Equal(v.SiteDims(), []int{5, 4, 3}) {
			return fmt.Errorf("a query with sites %v", v.SiteDims())
		}
		return full.ApplyKron(ctx, dst, v)
	}))
	probes := func(count int, seed uint64) kron.TestMatrix[complex128] {
		return check.Must(krsketch.New[complex128]([]int{5, 4, 3}, count, krsketch.Options{Seed: seed}))
	}
	psd := check.Must(lowrank.Nystrom(t.Context(), oracle, probes(14, 1), lowrank.Options{Audit: 5}))
	both := check.Must(kron.WithAdjoint(oracle, oracle))
	general := check.Must(lowrank.GeneralizedNystrom(t.Context(), both, probes(14, 1), probes(21, 2), lowrank.Options{Audit: lowrank.NoAudit}))
	check.Near(t, "Nyström's error", trueError(check.Kron(factors...), psd.Factors())+psd.RelativeError, 0, 1e-12)
	check.Near(t, "generalized Nyström's error", trueError(check.Kron(factors...), general), 0, 1e-12)
	_, err := lowrank.RSVD(t.Context(), both, probes(14, 1), lowrank.Options{})
	check.Fails(t, err, "only Kronecker")
	if calls != 14+5+14+21 || general.Reliable || !math.IsInf(general.RelativeError, 1) || !psd.Reliable {
		t.Errorf("%d queries; %+v, %+v", calls, psd.Accuracy, general.Accuracy)
	}
	_, err = lowrank.GeneralizedNystrom(t.Context(), oracle, probes(14, 1), probes(21, 2), lowrank.Options{})
	check.Fails(t, err, "adjoint")
}

func TestKroneckerProbesOfManySitesAreNotTrusted(t *testing.T) {
	for sites, reliable := range map[int]bool{3: true, 4: false} {
		factors := slices.Repeat([]linalg.Matrix[float64]{check.Diagonal[float64]([]float64{1, 0.5, 0.1})}, sites)
		full := check.Must(kron.Product(factors...))
		rows, cols := full.Dims()
		oracle := check.Must(kron.FromKronFunc(rows, cols, full.ApplyKron))
		omega := check.Must(krsketch.New[float64](slices.Repeat([]int{3}, sites), 8, krsketch.Options{}))
		svd := check.Must(lowrank.Nystrom(t.Context(), oracle, omega, lowrank.Options{Audit: 5}))
		if svd.Reliable != reliable {
			t.Errorf("with %d sites the accuracy is %+v", sites, svd.Accuracy)
		}
	}
}

func TestNystromRefusesWhatIsNotPSD(t *testing.T) {
	const large = 1100
	tridiagonal := func(diagonal, above, below float64) kron.Oracle[float64] {
		entries := []linalg.Entry[float64]{{Row: 7, Col: 7, Value: diagonal - 1}, {Row: 7, Col: 8, Value: above}, {Row: 8, Col: 7, Value: below}}
		for i := range large {
			entries = append(entries, linalg.Entry[float64]{Row: i, Col: i, Value: 1})
		}
		return kron.FromSparse(check.Must(linalg.NewSparse(large, large, entries)))
	}
	rng, dense := check.Rand(1), linalg.Identity[float64](large)
	dense.Set(20, 20, -1)
	for phrase, a := range map[string]kron.Oracle[float64]{
		"diagonal entry 21":   kron.FromMatrix(dense),
		"not square":          kron.FromMatrix(linalg.New[float64](30, 31)),
		"negative eigenvalue": kron.FromMatrix(check.WithSpectrum[float64](rng, 40, 40, append(decaying(39, 1), -0.1), true)),
		"diagonal entry 8":    tridiagonal(-1, 0, 0),
		"(8, 9)":              tridiagonal(1, 0.5, 0),
		"too large":           tridiagonal(1, 2, 2),
		"semidefinite":        check.Must(kron.Product(check.WithSpectrum[float64](rng, 40, 40, []float64{1, -1}, true))),
	} {
		_, err := approximate(t, "nystrom", sketches.SparseStack, a, 10, lowrank.Options{})
		if check.Fails(t, err, phrase); !errors.Is(err, lowrank.ErrNotPSD) {
			t.Errorf("%v is not ErrNotPSD", err)
		}
	}
}

func TestBadInput(t *testing.T) {
	good, bad := linalg.Identity[float64](20), linalg.Identity[float64](20)
	bad.Set(3, 3, math.NaN())
	for _, method := range methods {
		for phrase, opts := range map[string]lowrank.Options{
			"the most is 20": {Rank: 21}, "wider": {Rank: 7}, "tolerance": {Tolerance: math.NaN()}, "power": {Power: -1}, "cent": {Center: "both"}, "audit": {Audit: 1},
		} {
			_, err := approximate(t, method, sketches.SparseStack, kron.FromMatrix(good), 6, opts)
			check.Fails(t, err, phrase)
		}
		for _, a := range []kron.Oracle[float64]{kron.FromMatrix(bad), check.Must(kron.Product(bad))} {
			_, err := approximate(t, method, sketches.Gaussian, a, 6, lowrank.Options{})
			check.Fails(t, err, "NaN")
		}
	}
	omega := draw[float64](sketches.Gaussian, 20, 6, 1)
	_, err := lowrank.GeneralizedNystrom(t.Context(), kron.FromMatrix(good), omega, draw[float64](sketches.Gaussian, 20, 5, 2), lowrank.Options{})
	check.Fails(t, err, "fewer than the 6")
	_, err = lowrank.RSVD(t.Context(), kron.FromMatrix(linalg.New[float64](20, 21)), omega, lowrank.Options{})
	check.Fails(t, err, "do not fit")
	_, err = lowrank.RSVD[float64](t.Context(), nil, nil, lowrank.Options{})
	check.Fails(t, err, "nil")
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err = lowrank.RSVD(cancelled, kron.FromMatrix(good), omega, lowrank.Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled call gave %v", err)
	}
}

func TestHugeMeansCostNoDigits(t *testing.T) {
	a := check.WithSpectrum[float64](check.Rand(1), 90, 40, []float64{3, 2}, false)
	a.ColRange(0, 1).Scale(0)
	for _, method := range methods[:4] {
		want := check.Must(approximate(t, method, sketches.SparseStack, kron.FromMatrix(a), 12, lowrank.Options{Rank: 2, Center: lowrank.CenterColumns}))
		stamped := a.Clone()
		stamped.SetCol(0, slices.Repeat([]float64{1.7e18}, 90))
		for kind, m := range map[lowrank.Centering]linalg.Matrix[float64]{lowrank.CenterColumns: stamped, lowrank.CenterRows: stamped.T()} {
			got := check.Must(approximate(t, method, sketches.SparseStack, kron.FromMatrix(m), 12, lowrank.Options{Rank: 2, Center: kind}))
			check.Near(t, method+": σ₂", check.Must(got.SingularValues())[1], check.Must(want.SingularValues())[1], 1e-12)
			check.Near(t, method+": the mean and the error", got.Mean[0]-1.7e18+got.RelativeError, 0, 1e-12)
		}
	}
}

func TestArbitraryDirectionsDoNotSpoilTheSVDForm(t *testing.T) {
	flat := check.Build(120, 120, func(int, int) float64 { return 1 })
	for seed := range uint64(10) {
		f := check.Must(approximate(t, "svd", sketches.CountSketch, kron.FromMatrix(flat), 15, lowrank.Options{Rank: 5, Seed: seed}))
		check.Near(t, "the error", trueError(flat, f), 0, 1e-13)
	}
	check.Fails(t, new(lowrank.Stream[float64]).AddColumns(linalg.Matrix[float64]{}), "NewStream")
}
