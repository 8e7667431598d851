package linalg

import (
	"fmt"

	"github.com/kronsketch/kronsketch/internal/numeric/kernel"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
)

// Clone returns a column-major copy.
func (m Matrix[T]) Clone() Matrix[T] {
	clone := New[T](m.rows, m.cols)
	clone.assign(m)
	return clone
}

// CopyFrom copies the entries of src, which must have the same shape.
func (m Matrix[T]) CopyFrom(src Matrix[T]) error {
	if m.rows != src.rows || m.cols != src.cols {
		return fmt.Errorf("linalg: cannot copy a %s matrix to a %s one", src.shape(), m.shape())
	}
	m.assign(src.apartFrom(m))
	return nil
}

// apartFrom returns m, or a copy if writing to other could change it.
func (m Matrix[T]) apartFrom(other Matrix[T]) Matrix[T] {
	if num.Overlap(m.data, other.data) {
		return m.Clone()
	}
	return m
}

// assign copies a matrix of the same shape that lies apart from m.
func (m Matrix[T]) assign(src Matrix[T]) {
	if m.empty() {
		return
	}
	if !m.contiguousColumns() {
		m, src = m.T(), src.T()
	}
	const band = 32 // So many lines of a transposed source stay in cache together.
	switch {
	case src.rowStride == 1 && src.colStride == m.rows && m.colStride == m.rows:
		copy(m.data[:m.rows*m.cols], src.data)
	case src.contiguousColumns():
		for j := range m.cols {
			copy(m.column(j), src.column(j))
		}
	case !num.IsComplex[T]() && src.colStride == 1:
		for top := 0; top < m.rows; top += band {
			kernel.Best.Transpose(num.Floats(m.data[top:]), m.colStride,
				num.Floats(src.data[top*src.rowStride:]), src.rowStride, m.cols, min(band, m.rows-top))
		}
	default:
		for top := 0; top < m.rows; top += band {
			for j := range m.cols {
				to := m.column(j)[top:min(m.rows, top+band)]
				from := src.data[top*src.rowStride+j*src.colStride:]
				for i := range to {
					to[i] = from[i*src.rowStride]
				}
			}
		}
	}
	if m.conj != src.conj {
		m.eachLine(vec.Conj[T])
	}
}
