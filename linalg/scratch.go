package linalg

import (
	"sync"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
)

// scratch hands out temporaries that are given back together. A small factorization
// would otherwise spend half its time on fresh pages and on collecting them.
type scratch struct {
	values []float64
	used   int
}

// A scratch keeps no more values than this. Larger work does not notice an allocation.
const mostScratch = 1 << 19

var scratchPool = sync.Pool{New: func() any { return new(scratch) }}

func newScratch() *scratch { return scratchPool.Get().(*scratch) }

// release ends the life of the temporaries, and makes room for as many next time.
func (s *scratch) release() {
	if s.used > len(s.values) {
		s.values = make([]float64, min(mostScratch, 2*s.used))
	}
	s.used = 0
	scratchPool.Put(s)
}

// temporary returns a matrix of arbitrary values. A nil scratch allocates it.
func temporary[T Scalar](s *scratch, rows, cols int) Matrix[T] {
	const cacheLine = 8 // It counts float64 values.
	size := num.Product(rows, cols, num.Width[T]())
	if s == nil || size > mostScratch-s.used {
		return New[T](rows, cols)
	}
	start := s.used
	s.used += cacheLine * num.CeilDiv(size, cacheLine)
	if s.used > len(s.values) {
		return New[T](rows, cols)
	}
	return columnMajor(rows, cols, num.FromFloats[T](s.values[start:][:size]))
}

// temporaryProduct is a·b as a temporary.
func temporaryProduct[T Scalar](s *scratch, a, b Matrix[T]) Matrix[T] {
	c := temporary[T](s, a.rows, b.cols)
	gemm(c, 1, a, b, 0)
	return c
}
