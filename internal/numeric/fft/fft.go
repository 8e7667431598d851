// Package fft computes Fourier, cosine and Walsh–Hadamard transforms in O(n log n) steps.
// gonum's Fourier transform takes several times as long, and O(n²) steps for a prime n.
package fft

import (
	"math"
	"math/bits"
	"math/cmplx"
	"slices"
)

// Plan is the discrete Fourier transform of one length. It is safe for concurrent use.
type Plan struct {
	n     int
	roots []complex128 // They are the roots of unity, if n has no prime factor above 5.

	// Otherwise the transform is a convolution with a chirp (Bluestein, 1970).
	inner           *Plan
	chirp, spectrum []complex128
}

// FastLength returns a length from n on that is quick to transform.
func FastLength(n int) int {
	// A pass of radix 4 is the cheapest by enough to pay for some padding.
	if power := 1 << bits.Len(uint(max(1, n)-1)); power <= n+n/4 {
		return power
	}
	return smoothLength(n)
}

// smoothLength returns the first length from n on that has no prime factor above 5.
func smoothLength(n int) int {
	best := math.MaxInt
	for fives := 1; fives/5 < max(1, n); fives *= 5 {
		for odd := fives; odd/3 < max(1, n); odd *= 3 {
			length := odd
			for length < n {
				length *= 2
			}
			best = min(best, length)
		}
	}
	return best
}

// Turn returns exp(−2πi·k/n).
func Turn(k, n int) complex128 {
	sin, cos := math.Sincos(-2 * math.Pi * float64(k) / float64(n))
	return complex(cos, sin)
}

// New returns the plan for a length.
func New(n int) *Plan {
	p := &Plan{n: n}
	if n == 0 || smoothLength(n) == n {
		p.roots = make([]complex128, n)
		for k := range p.roots {
			p.roots[k] = Turn(k, n)
		}
		return p
	}
	// Since 2jk = j² + k² − (k − j)², the transform is a convolution with exp(πi·k²/n) between two chirps.
	p.inner = New(FastLength(2*n - 1))
	m := p.inner.n
	p.chirp = make([]complex128, n)
	p.spectrum = make([]complex128, m)
	square := 0 // It is k² modulo 2n, which keeps the angle small.
	for k := range n {
		p.chirp[k] = Turn(square, 2*n)
		p.spectrum[k] = cmplx.Conj(p.chirp[k]) * complex(1/float64(m), 0)
		p.spectrum[(m-k)%m] = p.spectrum[k]
		square = (square + 2*k + 1) % (2 * n)
	}
	p.inner.Forward(p.spectrum, p.inner.NewWork())
	return p
}

// NewWork returns the scratch space that one goroutine needs.
func (p *Plan) NewWork() []complex128 { return make([]complex128, max(p.n, 2*len(p.spectrum))) }

// Forward replaces x with the sums Σⱼ xⱼ·exp(−2πi·jk/n).
func (p *Plan) Forward(x, work []complex128) {
	if p.inner == nil {
		p.stockham(x[:p.n], work[:p.n])
		return
	}
	padded, rest := work[:p.inner.n], work[p.inner.n:]
	for j, c := range p.chirp {
		padded[j] = x[j] * c
	}
	clear(padded[p.n:])
	p.inner.Forward(padded, rest)
	// A forward transform between two conjugations is a backward one.
	for k, s := range p.spectrum {
		padded[k] = cmplx.Conj(padded[k] * s)
	}
	p.inner.Forward(padded, rest)
	for k, c := range p.chirp {
		x[k] = cmplx.Conj(padded[k]) * c
	}
}

// Backward is the adjoint of Forward, and n times its inverse.
func (p *Plan) Backward(x, work []complex128) {
	p.Forward(x, work)
	if p.n > 0 {
		slices.Reverse(x[1:p.n])
	}
}
