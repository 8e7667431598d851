package linalg

import (
	"errors"
	"fmt"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
)

// ErrSingular reports a triangular matrix that cannot be inverted in floating point.
var ErrSingular = errors.New("linalg: the triangular matrix is singular")

// SolveUpper returns x with u·x = b. It uses only the upper triangle of u.
// To solve x·u = b, call SolveLower(u.T(), b.T()) and transpose the result.
func SolveUpper[T Scalar](u, b Matrix[T]) (Matrix[T], error) { return solveTriangular(u, b, true) }

// SolveLower returns x with l·x = b. It uses only the lower triangle of l.
func SolveLower[T Scalar](l, b Matrix[T]) (Matrix[T], error) { return solveTriangular(l, b, false) }

func solveTriangular[T Scalar](t, b Matrix[T], upper bool) (Matrix[T], error) {
	if t.rows != t.cols || t.cols != b.rows {
		return Matrix[T]{}, fmt.Errorf("linalg: cannot solve a %s triangular system for a %s right-hand side",
			t.shape(), b.shape())
	}
	for _, operand := range []Matrix[T]{t, b} {
		if _, err := unitScale(operand); err != nil { // It refuses NaN and infinities.
			return Matrix[T]{}, err
		}
	}
	for i := range t.rows {
		if t.At(i, i) == 0 {
			return Matrix[T]{}, fmt.Errorf("%w: diagonal entry %d is 0", ErrSingular, i)
		}
	}
	x := b.Clone()
	substitute(t, x, upper)
	if !num.AllFinite(x.data) {
		return Matrix[T]{}, fmt.Errorf("%w: the solution overflows", ErrSingular)
	}
	return x, nil
}

// substitute replaces x with t⁻¹·x, halving t so that most work is in products.
func substitute[T Scalar](t, x Matrix[T], upper bool) {
	const largestUnblocked = 16
	n := t.rows
	if n <= largestUnblocked {
		substituteRows(t, x, upper)
		return
	}
	type span struct{ from, to int }
	first, second := span{0, n / 2}, span{n / 2, n}
	if upper {
		first, second = second, first
	}
	part := func(rows, cols span) Matrix[T] { return t.Slice(rows.from, rows.to, cols.from, cols.to) }
	known := x.RowRange(first.from, first.to)
	rest := x.RowRange(second.from, second.to)
	substitute(part(first, first), known, upper)
	gemm(rest, -1, part(second, first), known, 1)
	substitute(part(second, second), rest, upper)
}

// substituteRows works on a transposed copy, where the rows of x are long vectors.
func substituteRows[T Scalar](t, x Matrix[T], upper bool) {
	rows := x.T().Clone()
	for step := range t.rows {
		// Row i is found from the rows in [from, to), which are known by now.
		i, from, to := step, 0, step
		if upper {
			i, from, to = t.rows-1-step, t.rows-step, t.rows
		}
		row := rows.column(i)
		for j := from; j < to; j++ {
			vec.Axpy(-t.At(i, j), rows.column(j), row)
		}
		vec.Scale(1/t.At(i, i), row, row)
	}
	x.assign(rows.T())
}
