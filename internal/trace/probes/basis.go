package probes

import (
	"math"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/linalg"
)

// Basis is the identity as a test matrix. It replaces random probes when there
// are as many of them as states, and makes the trace exact.
type Basis[T num.Scalar] struct {
	SiteDims []int
}

// Dims returns the number of states, twice.
func (b Basis[T]) Dims() (rows, cols int) {
	n := num.Product(b.SiteDims...)
	return n, n
}

// Probe writes √n times basis vector j.
func (b Basis[T]) Probe(dst []T, j int) error {
	if err := block.CheckProbe(b, dst, j); err != nil {
		return err
	}
	clear(dst)
	dst[j] = num.FromReal[T](math.Sqrt(float64(len(dst))))
	return nil
}

// Factors returns probe j as a Kronecker vector.
func (b Basis[T]) Factors(j int) (kron.Vector[T], error) {
	v := make(kron.Vector[T], len(b.SiteDims))
	for site := len(v) - 1; site >= 0; site-- {
		d := b.SiteDims[site]
		v[site] = make([]T, d)
		v[site][j%d] = num.FromReal[T](math.Sqrt(float64(d)))
		j /= d
	}
	return v, nil
}

// Mul returns a copy of x.
func (Basis[T]) Mul(x linalg.Matrix[T]) (linalg.Matrix[T], error) { return x.Clone(), nil }

// AdjointMul returns a copy of x.
func (b Basis[T]) AdjointMul(x linalg.Matrix[T]) (linalg.Matrix[T], error) { return b.Mul(x) }
