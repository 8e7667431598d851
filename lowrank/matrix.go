package lowrank

import (
	"errors"
	"slices"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/linalg"
)

var errNotFinite = errors.New("the matrix holds NaN, an infinity, or values near overflow")

// checkFinite refuses a product that shows the matrix not to be finite.
func checkFinite[T linalg.Scalar](y linalg.Matrix[T]) error {
	if !num.Finite(y.Norm()) {
		return errNotFinite
	}
	return nil
}

func ones[T linalg.Scalar](n int) linalg.Matrix[T] {
	return linalg.FromVector(slices.Repeat([]T{1}, n))
}

// orthonormal returns a basis for the columns of y.
func orthonormal[T linalg.Scalar](y linalg.Matrix[T]) (linalg.Matrix[T], error) {
	q, _, err := linalg.QR(y)
	return q, err
}

// normalizeColumns scales the columns to length 1 where it can, and returns the lengths that they had.
func normalizeColumns[T linalg.Scalar](m linalg.Matrix[T]) []float64 {
	lengths := make([]float64, m.Cols())
	for j := range lengths {
		lengths[j] = vec.Norm(m.Col(j))
		if num.Finite(1 / lengths[j]) {
			vec.ScaleReal(1/lengths[j], m.Col(j))
		}
	}
	return lengths
}
