package fft

import (
	"math"
	"math/cmplx"

	"github.com/kronsketch/kronsketch/internal/numeric/vec"
)

// Unitary is a unitary transform F of one length. It is safe for concurrent use.
type Unitary interface {
	// NewWork returns the scratch space that one goroutine needs.
	NewWork() []complex128
	// Forward replaces x with F·x.
	Forward(x, work []complex128)
	// Backward replaces x with F*·x.
	Backward(x, work []complex128)
}

// Fourier returns the unitary discrete Fourier transform.
func Fourier(n int) Unitary { return fourier{New(n)} }

type fourier struct{ *Plan }

func (f fourier) Forward(x, work []complex128) {
	f.Plan.Forward(x, work)
	normalize(x)
}

func (f fourier) Backward(x, work []complex128) {
	f.Plan.Backward(x, work)
	normalize(x)
}

func normalize(x []complex128) { vec.ScaleReal(1/math.Sqrt(float64(len(x))), x) }

// Cosine returns the orthogonal DCT-II, computed by one Fourier transform of the same
// length (Makhoul, 1980).
func Cosine(n int) Unitary {
	c := cosine{New(n), make([]complex128, n)}
	for k := range c.shifts {
		c.shifts[k] = scaled(math.Sqrt(0.5/float64(n)), Turn(k, 4*n))
	}
	return c
}

type cosine struct {
	plan   *Plan
	shifts []complex128
}

// NewWork returns room for the plan, and for one reordered vector.
func (c cosine) NewWork() []complex128 { return append(c.plan.NewWork(), c.shifts...) }

// folded returns the place of entry j once the even entries rise and the odd ones fall.
func folded(j, n int) int {
	if j%2 == 0 {
		return j / 2
	}
	return n - 1 - j/2
}

func (c cosine) Forward(x, work []complex128) {
	n := len(c.shifts)
	v := work[:n]
	for j, value := range x {
		v[folded(j, n)] = value
	}
	c.plan.Forward(v, work[n:])
	for k, shift := range c.shifts {
		if k == 0 {
			x[0] = math.Sqrt2 * shift * v[0]
		} else {
			x[k] = shift*v[k] + cmplx.Conj(shift)*v[n-k]
		}
	}
}

func (c cosine) Backward(x, work []complex128) {
	n := len(c.shifts)
	v := work[:n]
	for k, shift := range c.shifts {
		if k == 0 {
			v[0] = math.Sqrt2 * shift * x[0]
		} else {
			v[k] = cmplx.Conj(shift)*x[k] + c.shifts[n-k]*x[n-k]
		}
	}
	c.plan.Backward(v, work[n:])
	for j := range x {
		x[j] = v[folded(j, n)]
	}
}

// Hadamard is the orthogonal Walsh–Hadamard transform, of any length that is a power of two.
type Hadamard struct{}

// NewWork returns nothing, since the transform works in place.
func (Hadamard) NewWork() []complex128 { return nil }

// Forward replaces x with H·x.
func (Hadamard) Forward(x, _ []complex128) {
	span := 1
	for ; 4*span <= len(x); span *= 4 {
		for at := 0; at < len(x); at += 4 * span {
			for i := at; i < at+span; i++ {
				a, b, c, d := x[i], x[i+span], x[i+2*span], x[i+3*span]
				a, b, c, d = a+b, a-b, c+d, c-d
				x[i], x[i+span], x[i+2*span], x[i+3*span] = a+c, b+d, a-c, b-d
			}
		}
	}
	// A last pass of radix 2 is left if the length is not a power of 4.
	for i := range len(x) - span {
		x[i], x[i+span] = x[i]+x[i+span], x[i]-x[i+span]
	}
	normalize(x)
}

// Backward is Forward, since H is its own adjoint.
func (h Hadamard) Backward(x, work []complex128) { h.Forward(x, work) }
