package linalg

import (
	"errors"
	"math"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
)

// ErrNotPositiveDefinite reports that [Cholesky] met a pivot that is not positive.
var ErrNotPositiveDefinite = errors.New("linalg: the matrix is not positive definite")

// Cholesky returns the upper triangular r with a = r*·r, for a Hermitian
// positive definite a.
func Cholesky[T Scalar](a Matrix[T]) (Matrix[T], error) {
	r, scale, err := hermitianCopy(a)
	if err != nil {
		return Matrix[T]{}, err
	}
	// Make the scale an even power of two, which has an exact root.
	if _, exponent := math.Frexp(scale); exponent%2 == 0 {
		vec.ScaleReal(2, r.data)
		scale *= 2
	}
	definite := cholesky(r)
	if !definite {
		return Matrix[T]{}, ErrNotPositiveDefinite
	}
	for j := range r.cols {
		clear(r.column(j)[j+1:])
	}
	return r, unscale(r.data, math.Sqrt(scale))
}

// A larger matrix than this is factored by halves, so that most work is in products.
const largestUnblockedCholesky = 32

// cholesky overwrites the upper triangle of a with its factor. It stops at a pivot that is not positive.
func cholesky[T Scalar](a Matrix[T]) (definite bool) {
	n := a.rows
	if n <= largestUnblockedCholesky {
		return choleskyByColumns(a)
	}
	head := a.Slice(0, n/2, 0, n/2)
	side := a.Slice(0, n/2, n/2, n)
	tail := a.Slice(n/2, n, n/2, n)
	definite = cholesky(head)
	if !definite {
		return false
	}
	substitute(head.H(), side, false)
	gemm(tail, -1, side.H(), side, 1) // This leaves the Schur complement.
	return cholesky(tail)
}

func choleskyByColumns[T Scalar](a Matrix[T]) (definite bool) {
	for j := range a.rows {
		column := a.column(j)
		for i := range j {
			column[i] = (column[i] - vec.Dot(a.column(i)[:i], column)) / a.column(i)[i]
		}
		pivot := num.Real(column[j] - vec.Dot(column[:j], column))
		if !(pivot > 0) {
			return false
		}
		column[j] = num.FromReal[T](math.Sqrt(pivot))
	}
	return true
}
