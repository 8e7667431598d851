package fft

import (
	"math"

	"github.com/kronsketch/kronsketch/internal/numeric/kernel"
)

// stockham runs the self-sorting passes of Stockham's algorithm. A pass of radix r
// turns stride transforms of length r·m into stride·r transforms of length m.
func (p *Plan) stockham(x, work []complex128) {
	from, to := x, work
	for stride := 1; stride < p.n; from, to = to, from {
		switch left := p.n / stride; {
		case left%4 == 0:
			kernel.Best.Butterflies(&kernel.Butterflies{To: to, From: from, Roots: p.roots, Stride: stride})
			stride *= 4
		case left%5 == 0:
			pass5(to, from, p.roots, stride)
			stride *= 5
		case left%3 == 0:
			pass3(to, from, p.roots, stride)
			stride *= 3
		default: // Only a last factor of 2 is left, which needs no roots and so can end in x.
			for q := range stride {
				x[q], x[q+stride] = from[q]+from[q+stride], from[q]-from[q+stride]
			}
			return
		}
	}
	if p.n > 0 && &from[0] != &x[0] {
		copy(x, from)
	}
}

func scaled(a float64, z complex128) complex128 { return complex(a*real(z), a*imag(z)) }

func timesMinusI(z complex128) complex128 { return complex(imag(z), -real(z)) }

func pass3(to, from, roots []complex128, stride int) {
	part, sine := len(from)/3, math.Sqrt(0.75)
	for at := 0; at < part; at += stride {
		w1, w2 := roots[at], roots[2*at]
		for in, out := at, 3*at; in < at+stride; in, out = in+1, out+1 {
			a, b, c := from[in], from[in+part], from[in+2*part]
			even, odd := a-scaled(0.5, b+c), timesMinusI(scaled(sine, b-c))
			to[out], to[out+stride], to[out+2*stride] = a+b+c, (even+odd)*w1, (even-odd)*w2
		}
	}
}

func pass5(to, from, roots []complex128, stride int) {
	part := len(from) / 5
	cos1, sin1, cos2, sin2 := real(roots[part]), -imag(roots[part]), real(roots[2*part]), -imag(roots[2*part])
	for at := 0; at < part; at += stride {
		for in, out := at, 5*at; in < at+stride; in, out = in+1, out+1 {
			a, b, c, d, e := from[in], from[in+part], from[in+2*part], from[in+3*part], from[in+4*part]
			b, c, d, e = b+e, c+d, timesMinusI(c-d), timesMinusI(b-e)
			to[out] = a + b + c
			even, odd := a+scaled(cos1, b)+scaled(cos2, c), scaled(sin1, e)+scaled(sin2, d)
			to[out+stride], to[out+4*stride] = (even+odd)*roots[at], (even-odd)*roots[4*at]
			even, odd = a+scaled(cos2, b)+scaled(cos1, c), scaled(sin2, e)-scaled(sin1, d)
			to[out+2*stride], to[out+3*stride] = (even+odd)*roots[2*at], (even-odd)*roots[3*at]
		}
	}
}
