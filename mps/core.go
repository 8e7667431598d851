package mps

import (
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/linalg"
)

// Core is the tensor of one site, between bonds of dimensions Left and Right.
// With d values on the site, entry (a, s, b) is Data[a + Left·(s + d·b)]. For an
// operator, s is row + rows·column.
type Core[T linalg.Scalar] struct {
	Left, Right int
	Data        []T
}

func newCore[T linalg.Scalar](left, site, right int) Core[T] {
	return Core[T]{left, right, make([]T, left*site*right)}
}

func (c Core[T]) site() int { return len(c.Data) / (c.Left * c.Right) }

// tall views the core with its right bond as columns.
func (c Core[T]) tall() linalg.Matrix[T] { return block.View(len(c.Data)/c.Right, c.Right, c.Data) }

// wide views the core with its left bond as rows.
func (c Core[T]) wide() linalg.Matrix[T] { return block.View(c.Left, len(c.Data)/c.Left, c.Data) }

// fiber returns the entries (·, s, b).
func (c Core[T]) fiber(s, b int) []T { return c.Data[c.Left*(s+c.site()*b):][:c.Left] }

// coreOf copies a tall or wide view into a core.
func coreOf[T linalg.Scalar](left, right int, m linalg.Matrix[T]) Core[T] {
	c := Core[T]{left, right, make([]T, m.Rows()*m.Cols())}
	block.Fits(block.View(m.Rows(), m.Cols(), c.Data).CopyFrom(m))
	return c
}

// multiply writes a·b to the start of dst, and returns that as a matrix.
func multiply[T linalg.Scalar](dst []T, a, b linalg.Matrix[T]) linalg.Matrix[T] {
	product := block.View(a.Rows(), b.Cols(), dst)
	block.Gemm(product, 1, a, b, 0)
	return product
}

// buffer is scratch space that grows and is never cleared.
type buffer[T linalg.Scalar] []T

func (b *buffer[T]) take(n int) []T {
	if len(*b) < n {
		*b = make([]T, n+n/4)
	}
	return (*b)[:n]
}
