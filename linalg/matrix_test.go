package linalg_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/linalg"
)

func TestMain(m *testing.M) { check.Suite{M: m}.Run() }

func TestViews(t *testing.T) { check.Fields(t, testViews[float64], testViews[complex128]) }

func testViews[T linalg.Scalar](t *testing.T) {
	rng := check.Rand(1)
	sizes := []int{0, 1, 2, 5, 41}
	for range 500 {
		rows, cols := sizes[rng.IntN(5)], sizes[rng.IntN(5)]
		a, b := anyView[T](rng, rows, cols), anyView[T](rng, rows, cols)
		check.Close(t, "clone", a.Clone(), a, 0)
		var squares float64
		factor := check.Vector[T](rng, 1)[0]
		want := check.Build(rows, cols, func(i, j int) T {
			squares += num.Abs2(a.At(i, j))
			return factor*a.At(i, j) + factor*b.At(i, j)
		})
		check.Near(t, "norm", a.Norm(), math.Sqrt(squares), 1e-12)
		a.Scale(factor)
		check.OK(t, a.AddScaled(factor, b))
		check.Close(t, "scaled sum", a, want, 1e-13)
		for j := range cols {
			b.SetCol(j, a.Col(j))
		}
		check.Close(t, "copied columns", b, a, 0)
		b.Scale(0)
		check.OK(t, b.CopyFrom(a))
		check.Close(t, "copy", b, a, 0)
	}
}

func TestGonumViewsShareStorage(t *testing.T) {
	dense := mat.NewDense(3, 4, []float64{1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12})
	for _, source := range []mat.Matrix{dense, dense.T(), dense.Slice(1, 3, 1, 3), dense.ColView(1), dense.RowView(1).T()} {
		view := linalg.FromGonum(source)
		view.Set(0, 1%view.Cols(), -view.At(0, 0))
		if !mat.Equal(linalg.ToGonum(view), source) {
			t.Errorf("the view of a %T does not follow it", source)
		}
	}
	if got := linalg.FromGonum(mat.NewDiagDense(2, []float64{3, 4})); got.Trace() != 7 || got.At(0, 1) != 0 {
		t.Errorf("a diagonal matrix became %v", got)
	}
	rng := check.Rand(2)
	for range 100 {
		a := anyView[complex128](rng, 1+rng.IntN(3), 1+rng.IntN(3))
		view := linalg.ToGonumComplex(a)
		back := linalg.FromGonumComplex(view)
		a.Set(0, 0, 2+3i)
		check.Close(t, "gonum view", check.Build(a.Rows(), a.Cols(), view.At), a, 0)
		check.Close(t, "round trip", back, a, 0)
	}
}

func TestBadInputGivesErrors(t *testing.T) {
	wide, square := linalg.New[float64](2, 3), linalg.Identity[float64](2)
	_, err := linalg.Mul(wide, wide)
	check.Fails(t, err, "2×3")
	_, err = linalg.Mul(linalg.New[float64](1<<28, 0), linalg.New[float64](0, 1<<28))
	check.Fails(t, err, "memory")
	check.Fails(t, linalg.Gemm(wide, 1, square, square, 0), "is not 2×3")
	check.Fails(t, wide.CopyFrom(square), "2×2")
	check.Fails(t, wide.AddScaled(1, square), "2×2")
	_, err = linalg.FromRowMajor(2, 2, []float64{1})
	check.Fails(t, err, "1 values")
	_, err = linalg.Cholesky(wide)
	check.Fails(t, err, "not square")
	_, err = linalg.Cholesky(check.Diagonal[float64]([]float64{1, 0}))
	check.Fails(t, err, "not positive definite")
	_, err = linalg.SolveUpper(check.Diagonal[float64]([]float64{1, 0}), wide)
	check.Fails(t, err, "singular")

	square.Set(0, 1, 5)
	_, err = linalg.EigenvaluesHermitian(square)
	check.Fails(t, err, "not Hermitian")
	square.Set(0, 1, math.NaN())
	_, _, err = linalg.QR(square)
	check.Fails(t, err, "NaN")
	_, err = linalg.SingularValues(square)
	check.Fails(t, err, "NaN")
	_, err = linalg.LeastSquares(wide, square)
	check.Fails(t, err, "NaN")
}

func TestANormNeitherOverflowsNorUnderflows(t *testing.T) {
	for _, scale := range []float64{1e-200, 1e200} {
		check.Near(t, "the norm", linalg.FromVector([]float64{3 * scale, 4 * scale}).Norm()/scale, 5, 1e-14)
	}
}
