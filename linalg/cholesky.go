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
	if _, exponent := math.Frexp(scale); exponent%2 == 0 {
		vec.ScaleReal(2, r.data) // An even power of two has an exact root.
		scale *= 2
	}
	if !cholesky(r) {
		return Matrix[T]{}, ErrNotPositiveDefinite
	}
	for j := range r.cols {
		clear(r.column(j)[j+1:])
	}
	return r, unscale(r.data, math.Sqrt(scale))
}

// cholesky overwrites the upper triangle of a with its factor.
func cholesky[T Scalar](a Matrix[T]) bool {
	n := a.rows
	if n > 32 {
		head, side, tail := a.Slice(0, n/2, 0, n/2), a.Slice(0, n/2, n/2, n), a.Slice(n/2, n, n/2, n)
		if !cholesky(head) {
			return false
		}
		substitute(head.H(), side, false)
		gemm(tail, -1, side.H(), side, 1)
		return cholesky(tail)
	}
	for j := range n {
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
