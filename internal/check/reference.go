package check

import (
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/linalg"
)

// Build returns the matrix with the given entries.
func Build[T num.Scalar](rows, cols int, entry func(i, j int) T) linalg.Matrix[T] {
	m := linalg.New[T](rows, cols)
	for j := range cols {
		for i := range rows {
			m.Set(i, j, entry(i, j))
		}
	}
	return m
}

// Mul multiplies by the definition.
func Mul[T num.Scalar](a, b linalg.Matrix[T]) linalg.Matrix[T] {
	rows := a.T().Clone()
	cols := b.Clone()
	return Build(a.Rows(), b.Cols(), func(i, j int) (sum T) {
		column := cols.Col(j)
		for p, value := range rows.Col(i) {
			sum += value * column[p]
		}
		return sum
	})
}

// Kron returns the Kronecker product by the definition.
func Kron[T num.Scalar](factors ...linalg.Matrix[T]) linalg.Matrix[T] {
	product := linalg.Identity[T](1)
	for _, b := range factors {
		a := product
		product = Build(a.Rows()*b.Rows(), a.Cols()*b.Cols(), func(i, j int) T {
			return a.At(i/b.Rows(), j/b.Cols()) * b.At(i%b.Rows(), j%b.Cols())
		})
	}
	return product
}

// Diagonal returns the diagonal matrix of the values.
func Diagonal[T num.Scalar](values []float64) linalg.Matrix[T] {
	m := linalg.New[T](len(values), len(values))
	for i, value := range values {
		m.Set(i, i, num.FromReal[T](value))
	}
	return m
}
