package linalg_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/linalg"
)

func TestSparseMatchesDense(t *testing.T) {
	check.Fields(t, testSparseMatchesDense[float64], testSparseMatchesDense[complex128])
}

func testSparseMatchesDense[T linalg.Scalar](t *testing.T) {
	rng := check.Rand(1)
	for _, size := range [][3]int{{0, 0, 0}, {0, 3, 2}, {3, 0, 40}, {4, 5, 0}, {1, 1, 1}, {7, 5, 1}, {33, 9, 32}, {601, 13, 71}, {20011, 5, 3}} {
		rows, cols, width := size[0], size[1], size[2]
		for _, share := range []float64{0, 0.7} {
			s, dense := check.Sparse[T](rng, rows, cols, share)
			check.Close(t, "the entries", check.Must(s.Dense()), dense, 1e-14)
			check.Close(t, "At", check.Build(rows, cols, s.At), dense, 1e-14)
			check.Close(t, "the adjoint", check.Must(s.H().Dense()), dense.H(), 1e-14)
			check.Near(t, "the norm", s.Norm(), dense.Norm(), 1e-11)
			layouts := func(n int) []linalg.Matrix[T] {
				return []linalg.Matrix[T]{
					check.Matrix[T](rng, n, width), check.Matrix[T](rng, width, n).H(),
					check.Matrix[T](rng, width+3, n+2).T().Slice(1, n+1, 2, width+2),
				}
			}
			for _, x := range layouts(cols) {
				check.Close(t, "s·x", check.Must(s.Mul(x)), check.Mul(dense, x), 1e-12)
			}
			for _, x := range layouts(rows) {
				check.Close(t, "s*·x", check.Must(s.AdjointMul(x)), check.Mul(dense.H(), x), 1e-10)
				part := x.RowRange(rows/2, rows)
				check.Close(t, "a view's s*·x", check.Must(s.RowRange(rows/2, rows).AdjointMul(part)), check.Mul(dense.RowRange(rows/2, rows).H(), part), 1e-10)
			}
		}
	}
}

func TestSparseProductIsTheSameOnAnyThreads(t *testing.T) {
	s, _ := check.Sparse[float64](check.Rand(2), 30000, 6, 0.5)
	x := check.Matrix[float64](check.Rand(3), 30000, 40)
	product := func() linalg.Matrix[float64] { return check.Must(s.Mul(check.Must(s.AdjointMul(x)))) }
	check.Close(t, "s·s*·x", check.OnThreads(5, product), check.OnThreads(1, product), 0)
}

func TestSparseRefusesBadInput(t *testing.T) {
	for phrase, entry := range map[string]linalg.Entry[float64]{"outside": {Row: 2}, "(0, -1)": {Col: -1}, "finite": {Value: math.NaN()}} {
		_, err := linalg.NewSparse(2, 2, []linalg.Entry[float64]{entry})
		check.Fails(t, err, phrase)
	}
	_, err := linalg.NewSparse[float64](1<<50, 1, nil)
	check.Fails(t, err, "memory")
	_, err = linalg.SparseFromCompressedRows(2, 2, []int{0, 2, 1}, []int{0}, []float64{1})
	check.Fails(t, err, "do not cut")
	_, err = linalg.SparseFromCompressedRows(1, 2, []int{0, 1}, []int{2}, []float64{1})
	check.Fails(t, err, "outside")
	_, err = linalg.Sparse[float64]{}.AdjointMul(linalg.New[float64](1, 1))
	check.Fails(t, err, "cannot multiply")
}

func TestSparseFromGonum(t *testing.T) {
	band := mat.NewBandDense(3, 4, 0, 1, []float64{1, 2, 3, 0, 5, 6})
	for _, a := range []mat.Matrix{band, mat.DenseCopyOf(band)} {
		s := check.Must(linalg.SparseFromGonum(a))
		check.Close(t, "the copy", check.Must(s.Dense()), check.Build(3, 4, band.At), 0)
		if s.Len() != 5 {
			t.Errorf("it stores %d entries, want 5", s.Len())
		}
	}
}
