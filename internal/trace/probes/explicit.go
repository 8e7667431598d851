package probes

import (
	"math"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/linalg"
)

// Explicit is a stored matrix Ω as a test matrix.
type Explicit[T num.Scalar] struct {
	Omega linalg.Matrix[T]
}

// Dims returns the size of Ω.
func (e Explicit[T]) Dims() (rows, cols int) { return e.Omega.Dims() }

// Probe writes √k times column j.
func (e Explicit[T]) Probe(dst []T, j int) error {
	if err := block.CheckProbe(e, dst, j); err != nil {
		return err
	}
	vec.Scale(num.FromReal[T](math.Sqrt(float64(e.Omega.Cols()))), e.Omega.Col(j), dst)
	return nil
}

// Mul returns Ω·x.
func (e Explicit[T]) Mul(x linalg.Matrix[T]) (linalg.Matrix[T], error) { return linalg.Mul(e.Omega, x) }

// AdjointMul returns Ω*·x.
func (e Explicit[T]) AdjointMul(x linalg.Matrix[T]) (linalg.Matrix[T], error) {
	return linalg.Mul(e.Omega.H(), x)
}
