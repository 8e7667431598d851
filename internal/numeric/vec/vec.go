// Package vec does arithmetic on real and complex slices with the best kernels
// that the processor has. It uses one thread.
package vec

import (
	"math"

	"github.com/kronsketch/kronsketch/internal/numeric/kernel"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
)

// Longer sums are halved, so that rounding grows with the logarithm of the length.
const pairwiseLength = 4096

// Dot returns Σ conj(x[i])·y[i].
func Dot[T num.Scalar](x, y []T) T {
	if len(x) > pairwiseLength {
		half := len(x) / 2 &^ 63 // A multiple of 64 leaves the kernel no partial register.
		return Dot(x[:half], y) + Dot(x[half:], y[half:])
	}
	if num.IsComplex[T]() {
		return num.FromParts[T](kernel.Best.ComplexDot(num.Floats(x), num.Floats(y[:len(x)])))
	}
	return num.FromReal[T](kernel.Best.Dot(num.Floats(x), num.Floats(y[:len(x)])))
}

// Axpy adds a·x to y.
func Axpy[T num.Scalar](a T, x, y []T) {
	if im := num.Imag(a); im != 0 {
		kernel.Best.ComplexAxpy(num.Real(a), im, num.Floats(x), num.Floats(y[:len(x)]))
	} else {
		kernel.Best.Axpy(num.Real(a), num.Floats(x), num.Floats(y[:len(x)]))
	}
}

// Scale sets y to a·x. They may be the same slice.
func Scale[T num.Scalar](a T, x, y []T) {
	y = y[:len(x)]
	if num.Imag(a) == 0 {
		kernel.Best.Scale(num.Real(a), num.Floats(x), num.Floats(y))
		return
	}
	for i, v := range x {
		y[i] = a * v
	}
}

// ScaleReal multiplies x by a in place.
func ScaleReal[T num.Scalar](a float64, x []T) {
	kernel.Best.Scale(a, num.Floats(x), num.Floats(x))
}

// Conj conjugates x in place.
func Conj[T num.Scalar](x []T) {
	if num.IsComplex[T]() {
		parts := num.Floats(x)
		for i := 1; i < len(parts); i += 2 {
			parts[i] = -parts[i]
		}
	}
}

// MaxAbs returns the largest real or imaginary part of x in absolute value, or
// NaN if x holds one.
func MaxAbs[T num.Scalar](x []T) float64 {
	const signBit = 1 << 63
	var largest uint64 // The bits of non-negative floats sort as the floats do, NaN last.
	for _, v := range num.Floats(x) {
		largest = max(largest, math.Float64bits(v)&^signBit)
	}
	return math.Float64frombits(largest)
}

// Norm returns the Euclidean length of x, without overflow or underflow.
func Norm[T num.Scalar](x []T) float64 {
	// Between these bounds, no square that matters has overflowed or underflowed.
	const leastSafe, mostSafe = 1e-280, 1e280
	parts := num.Floats(x)
	if sum := Dot(parts, parts); sum > leastSafe && sum < mostSafe {
		return math.Sqrt(sum)
	}
	largest := MaxAbs(parts)
	if largest == 0 || !num.Finite(largest) {
		return largest
	}
	var sum float64
	for _, v := range parts {
		sum += (v / largest) * (v / largest)
	}
	return largest * math.Sqrt(sum)
}

// UnitScale returns the power of two that brings a magnitude close to 1. Both it
// and its inverse are finite, and multiplying by it rounds nothing.
func UnitScale(magnitude float64) float64 {
	const mostExponent = 1000
	_, exponent := math.Frexp(magnitude)
	return math.Ldexp(1, min(mostExponent, max(-mostExponent, -exponent)))
}
