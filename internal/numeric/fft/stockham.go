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
		left := p.n / stride
		switch {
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

// pass3 is a pass of radix 3, laid out as [kernel.Butterflies] describes for radix 4.
func pass3(to, from, roots []complex128, stride int) {
	part := len(from) / 3
	sine := math.Sqrt(0.75) // This is sin(2π/3), and the cosine is −1/2.
	for at := 0; at < part; at += stride {
		w1, w2 := roots[at], roots[2*at]
		for in, out := at, 3*at; in < at+stride; in, out = in+1, out+1 {
			a, b, c := from[in], from[in+part], from[in+2*part]
			even := a - scaled(0.5, b+c)
			odd := timesMinusI(scaled(sine, b-c))
			to[out] = a + b + c
			to[out+stride] = (even + odd) * w1
			to[out+2*stride] = (even - odd) * w2
		}
	}
}

// pass5 is a pass of radix 5. Outputs k and 5 − k share an even part, of cosines, and an odd one, of sines.
func pass5(to, from, roots []complex128, stride int) {
	part := len(from) / 5
	cos1, sin1 := real(roots[part]), -imag(roots[part])
	cos2, sin2 := real(roots[2*part]), -imag(roots[2*part])
	for at := 0; at < part; at += stride {
		for in, out := at, 5*at; in < at+stride; in, out = in+1, out+1 {
			a, b, c, d, e := from[in], from[in+part], from[in+2*part], from[in+3*part], from[in+4*part]
			sum1, sum2 := b+e, c+d
			difference1 := timesMinusI(b - e)
			difference2 := timesMinusI(c - d)
			to[out] = a + sum1 + sum2

			even := a + scaled(cos1, sum1) + scaled(cos2, sum2)
			odd := scaled(sin1, difference1) + scaled(sin2, difference2)
			to[out+stride] = (even + odd) * roots[at]
			to[out+4*stride] = (even - odd) * roots[4*at]

			even = a + scaled(cos2, sum1) + scaled(cos1, sum2)
			odd = scaled(sin2, difference1) - scaled(sin1, difference2)
			to[out+2*stride] = (even + odd) * roots[2*at]
			to[out+3*stride] = (even - odd) * roots[3*at]
		}
	}
}
