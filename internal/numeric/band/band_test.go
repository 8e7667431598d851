package band_test

import (
	"slices"
	"testing"

	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/numeric/band"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/linalg"
)

func TestEigenvectorsRebuildTheMatrix(t *testing.T) {
	check.Fields(t, testRebuild[float64], testRebuild[complex128])
}

func testRebuild[T num.Scalar](t *testing.T) {
	rng := check.Rand(1)
	for _, size := range []int{0, 1, 2, 7, 45} {
		for _, width := range []int{0, 1, 2, 8} {
			for _, zeros := range []float64{0, 0.7, 1} {
				m, want := band.New[T](size, width), linalg.New[T](size, size)
				identity := make([]T, size*size)
				for col := range size {
					identity[col*size+col] = 1
					for row := col; row <= min(size-1, col+width); row++ {
						value := 1e30 * check.Vector[T](rng, 1)[0]
						if row == col {
							value += num.Conj(value)
						}
						if rng.Float64() >= zeros {
							m.Set(row, col, value)
							want.Set(row, col, value)
							want.Set(col, row, num.Conj(value))
						}
					}
				}
				values, product, err := m.Diagonalize(identity, size)
				check.OK(t, err)
				u := check.Must(linalg.FromColumnMajor(size, size, product))
				check.Close(t, "U*·U", check.Mul(u.H(), u), linalg.Identity[T](size), 1e-13)
				check.Close(t, "U·Θ·U*", check.Mul(u, check.Mul(check.Diagonal[T](values), u.H())), want, 1e-13*1e30)
				if !slices.IsSorted(values) {
					t.Errorf("%v do not rise", values)
				}
			}
		}
	}
}
