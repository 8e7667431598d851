package linalg

import (
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/system/parallel"
)

// tridiagonalize reduces a Hermitian matrix, read from its lower triangle, to
// real tridiagonal form diag(1, Q)*·a·diag(1, Q). It destroys a.
//
// Each reflector v changes a by −v·w* − w·v*. A group of these updates is held
// back and applied as one product (Dongarra, Hammarling and Sorensen).
func tridiagonalize[T Scalar](a Matrix[T]) (d, e []float64, q reflectors[T]) {
	const updateCols = 192 // The update goes by so many columns, to skip most of the upper triangle.
	n := a.rows
	d, e = make([]float64, n), make([]float64, n-1)
	q = reflectors[T]{a.Slice(1, n, 0, n-1), make([]T, n-1)}
	group := min(n, reflectorGroup)
	// Columns alternate v, w in the first and w, v in the second.
	vw, wv := New[T](n, 2*group), New[T](n, 2*group)
	partial := New[T](n, hermitianPieces)
	for from := 0; from < n; from += group {
		to := min(n, from+group)
		for j := from; j < to; j++ {
			held := 2 * (j - from)
			column := a.column(j)[j:]
			for p := range held {
				vec.Axpy(-num.Conj(wv.column(p)[j]), vw.column(p)[j:], column)
			}
			d[j] = num.Real(column[0])
			if j == n-1 {
				return d, e, q
			}
			v := column[1:]
			w := vw.column(held + 1)[j+1:]
			e[j], q.tau[j] = makeReflector(v)
			// With y = τ·A·v for the updated matrix A, w is y − τ·(y*·v)·v/2.
			hermitianTimes(w, a.Slice(j+1, n, j+1, n), v, partial)
			for p := range held {
				vec.Axpy(-vec.Dot(wv.column(p)[j+1:], v), vw.column(p)[j+1:], w)
			}
			vec.Scale(q.tau[j], w, w)
			vec.Axpy(-q.tau[j]*vec.Dot(w, v)/2, v, w)
			copy(vw.column(held)[j+1:], v)
			copy(wv.column(held)[j+1:], w)
			copy(wv.column(held + 1)[j+1:], v)
		}
		for left := to; left < n; left += updateCols {
			right := min(n, left+updateCols)
			gemm(a.Slice(left, n, left, right), -1, vw.RowRange(left, n), wv.RowRange(left, right).H(), 1)
		}
	}
	return d, e, q
}

// From this size on, a Hermitian product is summed in a fixed number of pieces that threads can share.
const (
	threadedHermitianSize = 768
	hermitianPieces       = 8
)

// hermitianTimes sets y to a·x, reading the lower triangle of a once.
func hermitianTimes[T Scalar](y []T, a Matrix[T], x []T, partial Matrix[T]) {
	accumulate := func(sum []T, first, step int) {
		clear(sum)
		for j := first; j < a.cols; j += step {
			column := a.column(j)[j:]
			sum[j] += num.FromReal[T](num.Real(column[0]))*x[j] + vec.Dot(column[1:], x[j+1:])
			vec.Axpy(x[j], column[1:], sum[j+1:])
		}
	}
	if a.rows < threadedHermitianSize {
		accumulate(y, 0, 1)
		return
	}
	parallel.For(hermitianPieces, func(p int) { accumulate(partial.column(p)[:a.rows], p, hermitianPieces) })
	clear(y)
	for p := range hermitianPieces {
		vec.Axpy(1, partial.column(p)[:a.rows], y)
	}
}
