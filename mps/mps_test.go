package mps_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/mps"
)

func TestMain(m *testing.M) { check.Suite{M: m}.Run() }

// byDefinition multiplies out the site matrices for every entry.
func byDefinition[T linalg.Scalar](rows, cols []int, cores []mps.Core[T], exponent int) linalg.Matrix[T] {
	return check.Build(num.Product(rows...), num.Product(cols...), func(i, j int) T {
		right := []T{1}
		for site, core := range slices.Backward(cores) {
			s, left := i%rows[site]+rows[site]*(j%cols[site]), make([]T, core.Left)
			for a := range left {
				for b, value := range right {
					left[a] += core.Data[a+core.Left*(s+rows[site]*cols[site]*b)] * value
				}
			}
			right, i, j = left, i/rows[site], j/cols[site]
		}
		return mps.Scaled[T]{Fraction: right[0], Exponent: exponent}.Value()
	})
}

func ones(n int) []int { return slices.Repeat([]int{1}, n) }

func column[T linalg.Scalar](s mps.State[T]) linalg.Matrix[T] {
	cores, exponent := s.Cores()
	return byDefinition(s.SiteDims(), ones(len(cores)), cores, exponent)
}

func matrix[T linalg.Scalar](o mps.Operator[T]) linalg.Matrix[T] {
	rows, cols := o.SiteDims()
	cores, exponent := o.Cores()
	return byDefinition(rows, cols, cores, exponent)
}

func same[T linalg.Scalar](t *testing.T, what string, got, want linalg.Matrix[T]) {
	t.Helper()
	check.Close(t, what, got, want, 1e-12*want.Norm())
}

func first[V any](value V, _ mps.Report, err error) V { return check.Must(value, err) }

var siteLists = [][3][]int{{{1}, {1}, {1}}, {{3}, {2}, {2}}, {{2, 3}, {3, 1}, {2, 2}}, {{2, 3, 1, 2, 5}, {3, 2, 2, 1, 3}, {1, 2, 3, 2, 2}}}

func TestStates(t *testing.T) { check.Fields(t, testStates[float64], testStates[complex128]) }

func testStates[T linalg.Scalar](t *testing.T) {
	rng := check.Rand(1)
	for _, list := range siteLists {
		dims := list[0]
		a, b := check.State[T](rng, dims, 3, 1), check.State[T](rng, dims, 4, 1)
		x, y := column(a), column(b)
		same(t, "amplitudes", linalg.FromVector(check.Must(a.Amplitudes())), x)
		same(t, "from amplitudes", column(first(mps.FromAmplitudes(x.Col(0), dims, mps.Truncation{}))), x)
		check.Near(t, "dot", check.Must(a.Dot(b)).Value(), check.Mul(x.H(), y).Trace(), 1e-13*x.Norm()*y.Norm())
		check.Near(t, "log of the norm", check.Must(a.Norm()).Log(), math.Log(x.Norm()), 1e-13)
		check.Near(t, "unit norm", column(check.Must(a.Normalized())).Norm(), 1, 1e-14)

		weight, op := check.Vector[T](rng, 1)[0], check.Operator[T](rng, dims, dims, 2, 1)
		want := y.Clone()
		check.OK(t, want.AddScaled(8*weight, x))
		same(t, "sum", column(check.Must(b.Add(check.Must(a.Scale(mps.Scaled[T]{Fraction: weight, Exponent: 3}))))), want)
		scale := matrix(op).Norm()
		check.Near(t, "expectation", check.Must(a.Expectation(op)), check.Mul(x.H(), check.Mul(matrix(op), x)).Trace()/check.Mul(x.H(), x).Trace(), 1e-13*scale)
		check.Near(t, "between", check.Must(op.Between(a, b)).Value(), check.Mul(x.H(), check.Mul(matrix(op), y)).Trace(), 1e-13*scale*x.Norm()*y.Norm())

		for centre := range dims {
			canonical := check.Must(a.Canonical(centre))
			same(t, "canonical form", column(canonical), x)
			cores, _ := canonical.Cores()
			for site, core := range cores {
				isometry := check.Must(linalg.FromColumnMajor(len(core.Data)/core.Right, core.Right, core.Data))
				if site > centre {
					isometry = check.Must(linalg.FromColumnMajor(core.Left, len(core.Data)/core.Left, core.Data)).H()
				}
				if site != centre {
					same(t, "isometry", check.Mul(isometry.H(), isometry), linalg.Identity[T](isometry.Cols()))
				}
			}
			var entropy float64
			rows := num.Product(dims[:centre]...)
			for _, value := range check.Must(linalg.SingularValues(check.Must(linalg.FromRowMajor(rows, x.Rows()/rows, x.Col(0))))) {
				p := math.Pow(value/x.Norm(), 2) + 1e-300
				entropy -= p * math.Log(p)
			}
			check.Near(t, "entropy", check.Must(a.Entropy(centre)), entropy, 1e-12)
		}
		if doubled := first(check.Must(a.Add(a)).Round(mps.Truncation{})); slices.Max(append(doubled.BondDims(), 0)) > 3 {
			t.Errorf("a + a rounds to bonds %v", doubled.BondDims())
		}
	}
}

func TestOperators(t *testing.T) { check.Fields(t, testOperators[float64], testOperators[complex128]) }

func testOperators[T linalg.Scalar](t *testing.T) {
	rng, whole := check.Rand(2), mps.Truncation{}
	for _, list := range siteLists {
		rows, inner, cols := list[0], list[1], list[2]
		w, a, s := check.Operator[T](rng, rows, inner, 3, 1), check.Operator[T](rng, inner, cols, 4, 1), check.State[T](rng, inner, 2, 1)
		same(t, "matrix", check.Must(w.Dense()), matrix(w))
		same(t, "adjoint", matrix(w.H()), matrix(w).H())
		same(t, "adjoint oracle", matrix(kron.Adjointer[T](w).Adjoint().(mps.Operator[T])), matrix(w).H())
		product, image := check.Mul(matrix(w), matrix(a)), check.Mul(matrix(w), column(s))
		same(t, "exact product", matrix(check.Must(w.MulExact(a))), product)
		same(t, "sketched product", matrix(first(w.Mul(t.Context(), a, whole))), product)
		same(t, "exact image", column(check.Must(w.ApplyExact(s))), image)
		same(t, "sketched image", column(first(w.Apply(t.Context(), s, whole))), image)

		weight, other := check.Vector[T](rng, 1)[0], check.Operator[T](rng, rows, cols, 2, 1)
		check.OK(t, product.AddScaled(weight, matrix(other)))
		terms := []mps.OperatorTerm[T]{{Coefficient: weight, Right: other}, {Right: other}, {Coefficient: 1, Left: w, Right: a}}
		same(t, "sketched sum", matrix(first(mps.SumOperators(t.Context(), terms, whole))), product)

		gram := check.Must(w.MulExact(w.H()))
		check.Near(t, "trace", check.Must(gram.Trace()).Log(), 2*math.Log(matrix(w).Norm()), 1e-13)
		check.Near(t, "norm", check.Must(w.Norm()).Log(), math.Log(matrix(w).Norm()), 1e-13)
		want := num.FromReal[T](math.Pow(matrix(gram).Norm()/matrix(w).Norm(), 2))
		check.Near(t, "expectation", check.Must(w.Expectation(gram)), want, 1e-13*num.Abs(want))

		var v kron.Vector[T]
		for _, d := range inner {
			v = append(v, check.Vector[T](rng, d))
		}
		got := make([]T, image.Rows())
		check.OK(t, kron.Oracle[T](w).ApplyKron(t.Context(), got, v))
		same(t, "oracle", linalg.FromVector(got), check.Mul(matrix(w), linalg.FromVector(check.Must(v.Dense()))))
	}
}

func distance[T linalg.Scalar](a, b mps.State[T]) float64 {
	difference := check.Must(a.Add(check.Must(b.Scale(mps.Scaled[T]{Fraction: -1}))))
	return check.Must(difference.Norm()).Over(check.Must(b.Norm()))
}

func TestCompression(t *testing.T) {
	check.Fields(t, testCompression[float64], testCompression[complex128])
}

func testCompression[T linalg.Scalar](t *testing.T) {
	for seed, sites := range check.Size([]int{14, 26}, []int{14, 60, 300}) {
		rng, dims := check.Rand(uint64(seed)), slices.Repeat([]int{2}, sites)
		w, s := check.Operator[T](rng, dims, dims, 6, 0.3), check.State[T](rng, dims, 8, 0.3)
		exact := check.Must(w.ApplyExact(s))
		for _, truncation := range []mps.Truncation{{Tolerance: 1e-3}, {Tolerance: 1e-9}, {MaxBond: 8}, {MaxBond: 12, Tolerance: 1e-12}} {
			got, report, err := w.Apply(t.Context(), s, truncation)
			check.OK(t, err)
			best, bestReport, err := exact.Round(truncation)
			check.OK(t, err)
			missed := distance(got, exact)
			check.Near(t, "the error that Round reports", bestReport.RelativeError, distance(best, exact), 1e-13+0.01*bestReport.RelativeError)
			limit := max(truncation.Tolerance, 1.2*bestReport.RelativeError)
			check.AtMost(t, "the error", missed, min(limit, 1e-13+2*report.RelativeError))
			check.AtMost(t, "the reported error", report.RelativeError, 1e-12+2*missed)
			if report.Capped != (truncation.MaxBond > 0) {
				t.Errorf("%d sites, %+v: error %.2g, reported %+v, best %.2g", sites, truncation, missed, report, bestReport.RelativeError)
			}
			if bond := slices.Max(got.BondDims()); bond > slices.Max(best.BondDims())+1 {
				t.Errorf("%d sites, %+v: bond %d", sites, truncation, bond)
			}
		}
	}
}

func TestLongChainsKeepTheirScale(t *testing.T) {
	const sites = 1100
	op := check.Must(mps.Product(slices.Repeat([]linalg.Matrix[float64]{check.Diagonal[float64]([]float64{1e10, 1})}, sites)...))
	square := first(op.Mul(t.Context(), op, mps.Truncation{}))
	check.Near(t, "ln tr", check.Must(square.Trace()).Log(), sites*math.Log(1e20), 1e-9)
	_, err := square.Dense()
	check.Fails(t, err, "memory")
}

func TestSumsOfVeryDifferentStates(t *testing.T) {
	const sites = 600
	rng, dims := rand.New(rand.NewPCG(3, 4)), slices.Repeat([]int{2}, sites)
	var terms []mps.Term[float64]
	var exact mps.State[float64]
	for i, bond := range []int{1, 1, 6} {
		state := check.Must(check.State[float64](rng, dims, bond, 1).Normalized())
		if terms = append(terms, mps.Term[float64]{Coefficient: 1, State: state}); i > 0 {
			state = check.Must(state.Add(exact))
		}
		exact = state
	}
	sum := first(mps.Sum(t.Context(), terms, mps.Truncation{Tolerance: 1e-8}))
	check.AtMost(t, "the error of the sum", distance(sum, exact), 1e-8)
}

func TestZeroAndBadInput(t *testing.T) {
	rng, dims := check.Rand(4), []int{2, 2, 2, 2, 2, 2}
	w, s, short := check.Operator[float64](rng, dims, dims, 3, 1), check.State[float64](rng, dims, 3, 1), check.State[float64](rng, dims[1:], 2, 1)
	zero := first(w.Apply(t.Context(), check.Must(s.Scale(mps.Scaled[float64]{})), mps.Truncation{}))
	same(t, "zero", linalg.FromVector(check.Must(zero.Amplitudes())), linalg.New[float64](64, 1))
	same(t, "s + 0", column(check.Must(s.Add(zero))), column(s))
	_, err := zero.Expectation(w)
	check.Fails(t, err, "zero")
	_, err = zero.Entropy(2)
	check.Fails(t, err, "zero")
	_, _, err = w.Apply(t.Context(), short, mps.Truncation{})
	check.Fails(t, err, "6 and 5 sites")
	_, err = s.Dot(check.State[float64](rng, []int{2, 2, 3, 2, 2, 2}, 1, 1))
	check.Fails(t, err, "site 2")
	_, _, err = w.Apply(t.Context(), mps.State[float64]{}, mps.Truncation{})
	check.Fails(t, err, "at least one site")
	_, _, err = s.Round(mps.Truncation{Tolerance: math.NaN()})
	check.Fails(t, err, "tolerance")
	_, _, err = mps.FromAmplitudes(make([]float64, 5), dims, mps.Truncation{})
	check.Fails(t, err, "5 entries")
	_, err = mps.FromKron(kron.Vector[float64]{{1, math.Inf(1)}})
	check.Fails(t, err, "infinity")
	_, err = mps.NewState([]int{2}, []mps.Core[float64]{{Left: 1, Right: 2, Data: make([]float64, 4)}})
	check.Fails(t, err, "outer bonds")
}

func TestNoBranchOfASuperpositionIsLost(t *testing.T) {
	for seed, sites := range []int{60, 100, 150, 400} {
		rng, dims := check.Rand(uint64(seed)), slices.Repeat([]int{2}, sites)
		up := check.Must(mps.FromKron(slices.Repeat(kron.Vector[float64]{{1, 0}}, sites)))
		mix := check.Must(check.Must(check.State[float64](rng, dims, 8, 1).Normalized()).Add(up))
		got := first(check.Must(mps.Identity[float64](dims)).Apply(t.Context(), mix, mps.Truncation{Tolerance: 1e-10}))
		if missed := distance(got, mix); !(missed <= 1e-10) {
			t.Errorf("%d sites: off by %.2g", sites, missed)
		}
	}
}
