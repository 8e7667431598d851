package linalg

import (
	"fmt"
	"math"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
)

// eachLine visits the stored rows or columns, whichever are contiguous.
func (m Matrix[T]) eachLine(visit func(line []T)) {
	if !m.contiguousColumns() {
		m = m.T()
	}
	if m.colStride == m.rows {
		visit(m.data[:m.rows*m.cols])
		return
	}
	for j := range m.cols {
		visit(m.column(j))
	}
}

// Scale multiplies the matrix by a in place. Zero clears it, whatever it held.
func (m Matrix[T]) Scale(a T) {
	if m.conj {
		a = num.Conj(a)
	}
	m.eachLine(func(line []T) {
		if a == 0 {
			clear(line)
		} else {
			vec.Scale(a, line, line)
		}
	})
}

// AddScaled adds a·x to the matrix in place.
func (m Matrix[T]) AddScaled(a T, x Matrix[T]) error {
	if m.rows != x.rows || m.cols != x.cols {
		return fmt.Errorf("linalg: cannot add a %s matrix to a %s one", x.shape(), m.shape())
	}
	m.add(a, x.apartFrom(m))
	return nil
}

func (m Matrix[T]) add(a T, x Matrix[T]) {
	if !m.contiguousColumns() {
		m, x = m.T(), x.T()
	}
	if m.conj {
		a = num.Conj(a)
		x = x.Conj()
	}
	for j := range m.cols {
		vec.Axpy(a, x.Col(j), m.column(j))
	}
}

// Norm returns the Frobenius norm.
func (m Matrix[T]) Norm() float64 {
	var norm float64
	m.eachLine(func(line []T) { norm = math.Hypot(norm, vec.Norm(line)) })
	return norm
}

// Trace returns the sum of the diagonal.
func (m Matrix[T]) Trace() T {
	var sum T
	for i := range min(m.rows, m.cols) {
		sum += m.At(i, i)
	}
	return sum
}
