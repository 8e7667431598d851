package blocks

import (
	"math"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/linalg"
)

// Whiten runs Gram–Schmidt on the columns of a matrix m, given only its adjoint times it. It takes the column with
// the longest remainder next, which makes it Cholesky's factorization with pivoting. It returns x, which makes
// m·x orthonormal, and root, which is m* times that. A column whose remainder is lost in rounding is left out.
func (a *Arena[T]) Whiten(gram linalg.Matrix[T]) (x, root linalg.Matrix[T]) {
	const leastShare = 32 * num.Epsilon // A remainder's square must exceed this share of the column's.
	n := gram.Rows()
	both := a.Matrix(2*n, n) // The root lies above x, since their columns follow the same recurrence.
	remainders, floors := num.Floats(a.Take(n))[:n], num.Floats(a.Take(n))[:n]
	for i := range n {
		remainders[i] = num.Real(gram.At(i, i))
		floors[i] = leastShare*remainders[i] + 1e-280
	}
	rank := 0
	for ; rank < n; rank++ {
		pivot, longest := Absent, 0.0
		for i, remainder := range remainders {
			if remainder > longest && remainder > floors[i] {
				pivot, longest = i, remainder
			}
		}
		if pivot == Absent {
			break
		}
		column := both.Col(rank)
		copy(column, gram.Col(pivot))
		clear(column[n:])
		column[n+pivot] = 1
		scale := num.FromReal[T](1 / math.Sqrt(longest))
		if num.IsComplex[T]() { // A complex product would first copy the earlier columns.
			for j := range rank {
				vec.Axpy(-num.Conj(both.At(pivot, j)), both.Col(j), column)
			}
			vec.Scale(scale, column, column)
		} else {
			earlier := both.ColRange(0, rank)
			block.Gemm(linalg.FromVector(column), -scale, earlier, earlier.RowRange(pivot, pivot+1).T(), scale)
		}
		for i, entry := range column[:n] {
			remainders[i] -= num.Abs2(entry)
		}
		remainders[pivot] = 0
	}
	return both.Slice(n, 2*n, 0, rank), both.Slice(0, n, 0, rank)
}

// Basis returns an orthonormal basis of the columns, the longest remainders first. It is orthonormal to the rounding
// times the square of the condition number that the columns would have with equal lengths.
func (a *Arena[T]) Basis(m linalg.Matrix[T]) linalg.Matrix[T] {
	x, _ := a.Whiten(a.Mul(a.Adjoint(m), m))
	return a.Mul(m, x)
}

// leadingVectors returns nearly the left singular vectors, down to about 1e-8 of the largest singular value.
// It is Stewart's (1999) QLP decomposition, with each factorization done on a Gram matrix. That is all in products,
// and several times as fast as singular values are.
func (a *Arena[T]) leadingVectors(m linalg.Matrix[T]) linalg.Matrix[T] {
	if m.Cols() > 2*m.Rows() {
		_, m = a.Whiten(a.Mul(m, m.H())) // This root has the same left singular vectors, and few columns.
	}
	_, root := a.Whiten(a.Mul(a.Adjoint(m), m))
	// The root's columns are graded and far from parallel, and so are those of m times their basis.
	return a.Basis(a.Mul(m, a.Basis(root)))
}
