package linalg_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/linalg"
)

// anyView returns a random matrix that may be padded, transposed and conjugated.
func anyView[T linalg.Scalar](rng *rand.Rand, rows, cols int) linalg.Matrix[T] {
	pad := rng.IntN(3)
	m := check.Matrix[T](rng, rows+pad, cols+pad)
	if rng.IntN(2) == 0 {
		m = check.Matrix[T](rng, cols+pad, rows+pad).T()
	}
	if rng.IntN(2) == 0 {
		m = m.Conj()
	}
	return m.Slice(pad, rows+pad, 0, cols)
}

func TestGemm(t *testing.T) { check.Fields(t, testGemm[float64], testGemm[complex128]) }

func testGemm[T linalg.Scalar](t *testing.T) {
	rng := check.Rand(1)
	var shapes [][3]int
	sizes := []int{0, 1, 2, 7, 33, 70}
	for range 600 {
		shapes = append(shapes, [3]int{sizes[rng.IntN(6)], sizes[rng.IntN(6)], sizes[rng.IntN(6)]})
	}
	for range 4 {
		shapes = append(shapes, [][3]int{{301, 131, 270}, {9, 7, 9001}, {3001, 5, 40}, {3, 2100, 30}}...)
	}
	for _, shape := range shapes {
		m, n, k := shape[0], shape[1], shape[2]
		a, b, c := anyView[T](rng, m, k), anyView[T](rng, k, n), anyView[T](rng, m, n)
		scalars := append(check.Vector[T](rng, 2), 0, 1)
		alpha, beta := scalars[rng.IntN(4)], scalars[rng.IntN(4)]
		product := check.Mul(a, b)
		want := check.Build(m, n, func(i, j int) T { return alpha*product.At(i, j) + beta*c.At(i, j) })
		if beta == 0 && m*n > 0 {
			c.Set(0, 0, num.FromReal[T](math.NaN()))
		}
		check.OK(t, linalg.Gemm(c, alpha, a, b, beta))
		check.Close(t, "gemm", c, want, 1e-14*float64(k+10))
	}
}

func TestGemmMayOverwriteAnOperand(t *testing.T) {
	a := check.Matrix[float64](check.Rand(2), 300, 300)
	want := check.Mul(a, a.T())
	check.OK(t, linalg.Gemm(a, 1, a, a.T(), 0))
	check.Close(t, "a·aᵀ", a, want, 1e-11)
}

func TestResultsDoNotDependOnThreads(t *testing.T) {
	rng := check.Rand(3)
	a, tall := check.Matrix[complex128](rng, 333, 333), check.Matrix[complex128](rng, 20000, 9)
	for name, run := range map[string]func() linalg.Matrix[complex128]{
		"square": func() linalg.Matrix[complex128] { return check.Must(linalg.Mul(a, a)) },
		"gram":   func() linalg.Matrix[complex128] { return check.Must(linalg.Mul(tall.H(), tall)) },
		"tsqr":   func() linalg.Matrix[complex128] { return check.Must(linalg.TriangularFactor(tall)) },
	} {
		check.Close(t, name, check.OnThreads(5, run), check.OnThreads(1, run), 0)
	}
}
