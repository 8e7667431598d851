package linalg

import (
	"fmt"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
)

// Scalar is the type of a matrix entry.
type Scalar interface{ float64 | complex128 }

// Matrix is a view of a dense matrix. The zero value is a 0×0 matrix.
type Matrix[T Scalar] struct {
	rows, cols           int
	rowStride, colStride int // One of them is 1.
	data                 []T
	conj                 bool // The entries are the conjugates of data.
}

// New returns a zero matrix. Like make, it does not ask whether there is memory for it.
func New[T Scalar](rows, cols int) Matrix[T] {
	if rows < 0 || cols < 0 {
		panic(fmt.Sprintf("linalg: negative size %d×%d", rows, cols))
	}
	return columnMajor(rows, cols, sysmem.Make[T](num.Product(rows, cols)))
}

// Identity returns the n×n identity matrix.
func Identity[T Scalar](n int) Matrix[T] {
	m := New[T](n, n)
	for i := range n {
		m.data[i*(n+1)] = 1
	}
	return m
}

func columnMajor[T Scalar](rows, cols int, data []T) Matrix[T] {
	return Matrix[T]{rows: rows, cols: cols, rowStride: 1, colStride: rows, data: data}
}

// FromColumnMajor views data, which lists one column after another, as a matrix.
func FromColumnMajor[T Scalar](rows, cols int, data []T) (Matrix[T], error) {
	if rows < 0 || cols < 0 || num.Product(rows, cols) != len(data) {
		return Matrix[T]{}, fmt.Errorf("linalg: %d values do not make a %d×%d matrix", len(data), rows, cols)
	}
	return columnMajor(rows, cols, data), nil
}

// FromRowMajor views data, which lists one row after another, as a matrix.
func FromRowMajor[T Scalar](rows, cols int, data []T) (Matrix[T], error) {
	if _, err := FromColumnMajor(rows, cols, data); err != nil {
		return Matrix[T]{}, err
	}
	return columnMajor(cols, rows, data).T(), nil
}

// FromVector views x as a matrix of one column.
func FromVector[T Scalar](x []T) Matrix[T] { return columnMajor(len(x), 1, x) }

// Dims returns the number of rows and columns.
func (m Matrix[T]) Dims() (rows, cols int) { return m.rows, m.cols }

// Rows returns the number of rows.
func (m Matrix[T]) Rows() int { return m.rows }

// Cols returns the number of columns.
func (m Matrix[T]) Cols() int { return m.cols }

func (m Matrix[T]) index(i, j int) int {
	if uint(i) >= uint(m.rows) || uint(j) >= uint(m.cols) {
		panic(fmt.Sprintf("linalg: index (%d, %d) is outside a %s matrix", i, j, m.shape()))
	}
	return i*m.rowStride + j*m.colStride
}

func (m Matrix[T]) shape() string { return fmt.Sprintf("%d×%d", m.rows, m.cols) }

func (m Matrix[T]) empty() bool { return m.rows == 0 || m.cols == 0 }

// At returns the entry in row i and column j.
func (m Matrix[T]) At(i, j int) T {
	if m.conj {
		return num.Conj(m.data[m.index(i, j)])
	}
	return m.data[m.index(i, j)]
}

// Set changes the entry in row i and column j.
func (m Matrix[T]) Set(i, j int, value T) {
	if m.conj {
		value = num.Conj(value)
	}
	m.data[m.index(i, j)] = value
}

// Slice returns a view of rows [top, bottom) and columns [left, right).
func (m Matrix[T]) Slice(top, bottom, left, right int) Matrix[T] {
	if top < 0 || bottom < top || bottom > m.rows || left < 0 || right < left || right > m.cols {
		panic(fmt.Sprintf("linalg: slice [%d:%d, %d:%d] is outside a %s matrix", top, bottom, left, right, m.shape()))
	}
	m.rows, m.cols = bottom-top, right-left
	if m.empty() {
		return columnMajor[T](m.rows, m.cols, nil)
	}
	first := top*m.rowStride + left*m.colStride
	last := (bottom-1)*m.rowStride + (right-1)*m.colStride
	m.data = m.data[first : last+1]
	return m
}

// RowRange returns a view of rows [top, bottom).
func (m Matrix[T]) RowRange(top, bottom int) Matrix[T] {
	if top < 0 || bottom <= top || bottom > m.rows || m.cols == 0 {
		return m.Slice(top, bottom, 0, m.cols)
	}
	data := m.data[top*m.rowStride : (bottom-1)*m.rowStride+(m.cols-1)*m.colStride+1]
	return Matrix[T]{bottom - top, m.cols, m.rowStride, m.colStride, data, m.conj}
}

// ColRange returns a view of columns [left, right).
func (m Matrix[T]) ColRange(left, right int) Matrix[T] {
	if left < 0 || right <= left || right > m.cols || m.rows == 0 {
		return m.Slice(0, m.rows, left, right)
	}
	data := m.data[left*m.colStride : (m.rows-1)*m.rowStride+(right-1)*m.colStride+1]
	return Matrix[T]{m.rows, right - left, m.rowStride, m.colStride, data, m.conj}
}

// T returns a view of the plain transpose.
func (m Matrix[T]) T() Matrix[T] {
	m.rows, m.cols = m.cols, m.rows
	m.rowStride, m.colStride = m.colStride, m.rowStride
	return m
}

// H returns a view of the conjugate transpose.
func (m Matrix[T]) H() Matrix[T] { return m.T().Conj() }

// Conj returns a view of the complex conjugate.
func (m Matrix[T]) Conj() Matrix[T] {
	m.conj = num.IsComplex[T]() && !m.conj
	return m
}

// IsColumnMajor reports whether each column is a plain slice of the storage.
func (m Matrix[T]) IsColumnMajor() bool { return m.contiguousColumns() && !m.conj }

func (m Matrix[T]) contiguousColumns() bool { return m.rowStride == 1 || m.rows <= 1 }

// column returns the stored values of a contiguous column.
func (m Matrix[T]) column(j int) []T {
	if m.rows == 0 {
		return nil
	}
	return m.data[j*m.colStride:][:m.rows:m.rows]
}

// Col returns column j: the storage itself if the matrix [Matrix.IsColumnMajor],
// and otherwise a copy. Changing it and calling [Matrix.SetCol] works for both.
func (m Matrix[T]) Col(j int) []T {
	if m.rowStride == 1 && !m.conj && m.rows > 0 && uint(j) < uint(m.cols) {
		return m.data[j*m.colStride:][:m.rows:m.rows]
	}
	one := m.ColRange(j, j+1)
	if !m.IsColumnMajor() {
		one = one.Clone()
	}
	return one.column(0)
}

// SetCol copies the first [Matrix.Rows] values of x to column j.
func (m Matrix[T]) SetCol(j int, x []T) {
	one := m.ColRange(j, j+1)
	if m.rows == 0 {
		return
	}
	if m.IsColumnMajor() && &one.data[0] == &x[0] { // The values are in place already.
		return
	}
	one.assign(FromVector(x[:m.rows:len(x)]))
}

// String writes the size, and at most the first 8 rows and columns.
func (m Matrix[T]) String() string {
	const most = 8
	text := m.shape()
	for i := range min(most, m.rows) {
		text += fmt.Sprintf("\n%v", m.Slice(i, i+1, 0, min(most, m.cols)).T().Col(0))
	}
	return text
}
