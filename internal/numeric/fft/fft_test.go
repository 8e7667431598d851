package fft_test

import (
	"math"
	"math/bits"
	"math/cmplx"
	"slices"
	"testing"

	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/numeric/fft"
	"github.com/kronsketch/kronsketch/linalg"
)

func TestTransformsMatchTheirDefinitions(t *testing.T) {
	rng := check.Rand(1)
	compare := func(name string, f fft.Unitary, n int, entry func(k, j int) complex128) {
		matrix, x := check.Build(n, n, entry), check.Vector[complex128](rng, n)
		matrix.Scale(complex(1/math.Sqrt(float64(n)), 0))
		forward, backward := slices.Clone(x), slices.Clone(x)
		f.Forward(forward, f.NewWork())
		f.Backward(backward, f.NewWork())
		check.Close(t, name, linalg.FromVector(forward), check.Mul(matrix, linalg.FromVector(x)), 1e-13)
		check.Close(t, name+" backward", linalg.FromVector(backward), check.Mul(matrix.H(), linalg.FromVector(x)), 1e-13)
	}
	for _, n := range []int{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 14, 25, 30, 32, 97, 360, 401} {
		compare("Fourier", fft.Fourier(n), n, func(k, j int) complex128 { return cmplx.Rect(1, -2*math.Pi*float64(j*k%n)/float64(n)) })
		compare("cosine", fft.Cosine(n), n, func(k, j int) complex128 {
			return complex(math.Sqrt(float64(min(2, k+1)))*math.Cos(math.Pi*float64(k*(2*j+1)%(4*n))/float64(2*n)), 0)
		})
	}
	for n := 1; n <= 128; n *= 2 {
		compare("Hadamard", fft.Hadamard{}, n, func(k, j int) complex128 { return complex(float64(1-2*(bits.OnesCount(uint(k&j))%2)), 0) })
	}
}
