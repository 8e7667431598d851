package mps

import (
	"math"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/linalg"
)

// Scaled is the number Fraction·2^Exponent. Norms and traces of long chains lie
// far outside the range of float64.
type Scaled[T linalg.Scalar] struct {
	Fraction T
	Exponent int
}

// Value returns the number itself, which may overflow or underflow.
func (s Scaled[T]) Value() T { return num.Ldexp(s.Fraction, s.Exponent) }

// Log returns the natural logarithm of its size, which is −∞ for 0.
func (s Scaled[T]) Log() float64 {
	return math.FMA(float64(s.Exponent), math.Ln2, math.Log(num.Abs(s.Fraction)))
}

// Over returns the ratio of two numbers of similar size.
func (s Scaled[T]) Over(divisor Scaled[T]) T {
	return Scaled[T]{s.Fraction / divisor.Fraction, s.Exponent - divisor.Exponent}.Value()
}

// normalize brings the length of values near 1, and returns the power of two it took out.
func normalize[T linalg.Scalar](values []T) int {
	scale := vec.UnitScale(vec.Norm(values))
	vec.ScaleReal(scale, values)
	return -math.Ilogb(scale)
}
