package kron_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/sketch"
)

func randomVector[T linalg.Scalar](seed uint64, dims []int) (kron.Vector[T], linalg.Matrix[T]) {
	rng := check.Rand(seed)
	var v kron.Vector[T]
	var columns []linalg.Matrix[T]
	for _, d := range dims {
		v = append(v, check.Vector[T](rng, d))
		columns = append(columns, linalg.FromVector(v[len(v)-1]))
	}
	return v, check.Kron(columns...)
}

func TestVector(t *testing.T) { check.Fields(t, testVector[float64], testVector[complex128]) }

func testVector[T linalg.Scalar](t *testing.T) {
	for _, dims := range [][]int{{}, {0}, {1}, {3, 0, 2}, {2, 1, 5, 3}} {
		v, want := randomVector[T](1, dims)
		w, other := randomVector[T](2, dims)
		check.Close(t, "entries", linalg.FromVector(check.Must(v.Dense())), want, 1e-14)
		for n := range v.Len() {
			head := make([]T, n)
			check.OK(t, v.Expand(head))
			check.Close(t, "first entries", linalg.FromVector(head), want.RowRange(0, n), 1e-14)
		}
		check.Near(t, "dot", check.Must(v.Dot(w)), check.Mul(want.H(), other).At(0, 0), 1e-12)
	}
}

func TestLongVectors(t *testing.T) {
	long := kron.Vector[float64](slices.Concat(slices.Repeat([][]float64{{4, 0}}, 600), slices.Repeat([][]float64{{0, 0.25}}, 600)))
	if long.Len() != math.MaxInt || check.Must(long.Dot(long)) != 1 {
		t.Errorf("length %d, squared norm %v", long.Len(), check.Must(long.Dot(long)))
	}
	_, err := long.Dense()
	check.Fails(t, err, "memory")
	_, err = long[:600].Dot(long[:600])
	check.Fails(t, err, "not a finite number")
}

func assertActsAs[T linalg.Scalar](t *testing.T, a kron.Operator[T], want linalg.Matrix[T], siteDims []int) {
	t.Helper()
	x, got := check.Matrix[T](check.Rand(3), 3, want.Cols()).H(), check.Matrix[T](check.Rand(4), 3, want.Rows()).T()
	check.OK(t, a.Apply(t.Context(), got, x))
	check.Close(t, "block product", got, check.Mul(want, x), 1e-11)
	for _, dims := range [][]int{siteDims, {want.Cols()}} {
		v, entries := randomVector[T](5, dims)
		image := check.Vector[T](check.Rand(6), want.Rows())
		check.OK(t, a.ApplyKron(t.Context(), image, v))
		check.Close(t, "Kronecker product", linalg.FromVector(image), check.Mul(want, entries), 1e-11)
	}
	check.Fails(t, a.Apply(t.Context(), got, linalg.New[T](want.Cols()+1, 3)), "×")
	check.Fails(t, a.ApplyKron(t.Context(), make([]T, want.Rows()+1), kron.Vector[T]{}), "cannot take")
}

func TestOracles(t *testing.T) { check.Fields(t, testOracles[float64], testOracles[complex128]) }

func testOracles[T linalg.Scalar](t *testing.T) {
	rng := check.Rand(7)
	for _, dims := range [][2][]int{{{}, {}}, {{1}, {1}}, {{2, 0}, {3, 2}}, {{3, 2, 5}, {2, 4, 1}}, {{3, 5, 7}, {3, 5, 7}}} {
		rows, cols := dims[0], dims[1]
		var first, second, identities []linalg.Matrix[T]
		for site := range rows {
			first = append(first, check.Matrix[T](rng, rows[site], cols[site]))
			second = append(second, check.Matrix[T](rng, rows[site], cols[site]))
			identities = append(identities, linalg.Identity[T](cols[site]))
		}
		want := check.Kron(first...)
		assertActsAs(t, check.Must(kron.Product(first...)), want, cols)
		assertActsAs(t, kron.FromMatrix(want), want, cols)
		assertActsAs(t, check.Must(kron.FromFunc(want.Rows(), want.Cols(), func(_ context.Context, dst, x []T) error {
			return linalg.Gemm(linalg.FromVector(dst), 1, want, linalg.FromVector(x), 1)
		})), want, cols)

		weight := check.Vector[T](rng, 1)[0]
		check.OK(t, want.AddScaled(weight, check.Kron(second...)))
		sum := check.Must(kron.SumOfProducts(kron.Term[T]{Coefficient: 1, Factors: first}, kron.Term[T]{Coefficient: weight, Factors: second}))
		assertActsAs(t, sum, want, cols)
		assertActsAs(t, sum.(kron.Adjointer[T]).Adjoint().(kron.Operator[T]), want.H(), rows)

		if slices.Equal(rows, cols) {
			want.Scale(0)
			for site := range rows {
				check.OK(t, want.AddScaled(1, check.Kron(slices.Concat(identities[:site], first[site:site+1], identities[site+1:])...)))
			}
			assertActsAs(t, check.Must(kron.Sum(first...)), want, cols)
		}
	}
}

func TestBadOracles(t *testing.T) {
	wide, square := linalg.New[float64](2, 3), linalg.New[float64](2, 2)
	_, err := kron.Sum(square, wide)
	check.Fails(t, err, "factor 1 is 2×3")
	_, err = kron.SumOfProducts(kron.Term[float64]{Factors: []linalg.Matrix[float64]{wide}}, kron.Term[float64]{})
	check.Fails(t, err, "term 1")
	_, err = kron.Product(slices.Repeat([]linalg.Matrix[float64]{square}, 70)...)
	check.Fails(t, err, "70 factors")
	_, err = kron.FromFunc[float64](2, 2, nil)
	check.Fails(t, err, "nil")

	broken := errors.New("the instrument is off")
	oracle := check.Must(kron.FromKronFunc(1, 1, func(context.Context, []float64, kron.Vector[float64]) error { return broken }))
	if err := oracle.ApplyKron(t.Context(), []float64{0}, kron.Vector[float64]{{1}}); !errors.Is(err, broken) {
		t.Errorf("got %v, want the function's own error", err)
	}
}

// doubled shows the matrix that it is built on, which is not the matrix that it applies.
type doubled struct {
	kron.Operator[float64]
	base linalg.Matrix[float64]
}

func (d doubled) Matrix() linalg.Matrix[float64] { return d.base }

func TestAUsersMatrixMethodIsNoShortCut(t *testing.T) {
	base := check.Matrix[float64](check.Rand(1), 5, 5)
	twice := base.Clone()
	twice.Scale(2)
	omega := check.Must(sketch.Gaussian[float64](5, 3, sketch.Options{}))
	got := check.Must(kron.SketchRight[float64](t.Context(), doubled{kron.FromMatrix(twice), base}, omega))
	check.Close(t, "the sketch", got, check.Mul(twice, check.Must(omega.Mul(linalg.Identity[float64](3)))), 1e-13)
}
