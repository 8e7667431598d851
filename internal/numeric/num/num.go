// Package num holds the scalar helpers that let one generic routine serve real
// and complex numbers.
package num

import (
	"math"
	"math/bits"
	"unsafe"
)

// Epsilon is the spacing of float64 values at 1.
const Epsilon = 0x1p-52

// Scalar is a real or complex number.
type Scalar interface{ float64 | complex128 }

// Width returns how many float64 values make one T. The compiler folds it to a
// constant, which a type switch would prevent.
func Width[T Scalar]() int {
	var x T
	return int(unsafe.Sizeof(x) / 8)
}

// IsComplex reports whether T is complex128.
func IsComplex[T Scalar]() bool {
	var x T
	return unsafe.Sizeof(x) == 16
}

// Real returns the real part of x.
func Real[T Scalar](x T) float64 { return *(*float64)(unsafe.Pointer(&x)) }

// Imag returns the imaginary part of x.
func Imag[T Scalar](x T) float64 {
	if unsafe.Sizeof(x) == 16 {
		return imag(*(*complex128)(unsafe.Pointer(&x)))
	}
	return 0
}

// FromParts returns re + i·im, or re alone when T is real.
func FromParts[T Scalar](re, im float64) T {
	z := complex(re, im)
	return *(*T)(unsafe.Pointer(&z))
}

// FromReal returns x as a T.
func FromReal[T Scalar](x float64) T { return FromParts[T](x, 0) }

// Conj returns the complex conjugate of x.
func Conj[T Scalar](x T) T {
	if unsafe.Sizeof(x) == 16 {
		z := (*[2]float64)(unsafe.Pointer(&x))
		z[1] = -z[1]
	}
	return x
}

// Abs2 returns |x|².
func Abs2[T Scalar](x T) float64 {
	re, im := Real(x), Imag(x)
	return re*re + im*im
}

// Abs returns |x|.
func Abs[T Scalar](x T) float64 {
	if IsComplex[T]() {
		return math.Hypot(Real(x), Imag(x))
	}
	return math.Abs(Real(x))
}

// Ldexp returns x·2^exponent.
func Ldexp[T Scalar](x T, exponent int) T {
	return FromParts[T](math.Ldexp(Real(x), exponent), math.Ldexp(Imag(x), exponent))
}

// Floats views x as its real components, without copying.
func Floats[T Scalar](x []T) []float64 {
	return unsafe.Slice((*float64)(unsafe.Pointer(unsafe.SliceData(x))), len(x)*Width[T]())
}

// Finite reports whether x is neither NaN nor infinite. Only those give NaN when multiplied by 0.
func Finite[T Scalar](x T) bool { return x*0 == 0 }

// AllFinite reports whether x holds no NaN and no infinity.
func AllFinite[T Scalar](x []T) bool {
	for _, v := range Floats(x) {
		if v*0 != 0 {
			return false
		}
	}
	return true
}

// Product multiplies non-negative sizes, saturating at math.MaxInt.
func Product(sizes ...int) int {
	product := 1
	for _, size := range sizes {
		high, low := bits.Mul(uint(product), uint(size))
		product = int(low)
		if high != 0 || product < 0 {
			product = math.MaxInt
		}
	}
	return product
}

// CeilDiv returns a/b rounded up, for a ≥ 0 and b > 0.
func CeilDiv(a, b int) int {
	if a == 0 {
		return 0
	}
	return (a-1)/b + 1
}

// Overlap reports whether two slices share memory.
func Overlap[T Scalar](x, y []T) bool {
	if len(x) == 0 || len(y) == 0 {
		return false
	}
	address := func(p *T) uintptr { return uintptr(unsafe.Pointer(p)) }
	return address(&x[0]) <= address(&y[len(y)-1]) && address(&y[0]) <= address(&x[len(x)-1])
}

// FromFloats views real components as values of T, without copying.
func FromFloats[T Scalar](x []float64) []T {
	return unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(x))), len(x)/Width[T]())
}

// Convert returns a copy of x in another field. A real one keeps the real parts.
func Convert[To, From Scalar](x []From) []To {
	converted := make([]To, len(x))
	for i, value := range x {
		converted[i] = FromParts[To](Real(value), Imag(value))
	}
	return converted
}

// Rank returns how many of some descending singular values exceed a share of the first.
func Rank(values []float64, share float64) (rank int) {
	for rank < len(values) && values[rank] > share*values[0] {
		rank++
	}
	return rank
}

// RankWithin returns the fewest of some descending singular values, but at least one, whose discarded rest has at
// most a given norm. It returns that norm too.
func RankWithin(values []float64, allowed float64) (rank int, discarded float64) {
	for rank = len(values); rank > 1; rank-- {
		more := math.Hypot(discarded, values[rank-1])
		if more > allowed {
			break
		}
		discarded = more
	}
	return rank, discarded
}

// Bytes views x as it lies in memory, without copying.
func Bytes[T Scalar](x []T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(x))), 8*len(x)*Width[T]())
}
