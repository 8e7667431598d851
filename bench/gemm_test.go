package bench

import (
	"testing"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/cblas128"
	"gonum.org/v1/gonum/mat"

	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/linalg"
)

const gemmSize = 1024

func BenchmarkGemmAgainstGonum(b *testing.B) {
	const n = gemmSize
	rng := check.Rand(1)
	b.Run("real", func(b *testing.B) {
		x, y := mat.NewDense(n, n, check.Vector[float64](rng, n*n)), mat.NewDense(n, n, check.Vector[float64](rng, n*n))
		z := mat.NewDense(n, n, nil)
		compareGemm(b, 2, linalg.FromGonum(x), linalg.FromGonum(y), linalg.FromGonum(z), func() { z.Mul(x, y) })
	})
	b.Run("complex", func(b *testing.B) {
		x, y := mat.NewCDense(n, n, check.Vector[complex128](rng, n*n)), mat.NewCDense(n, n, check.Vector[complex128](rng, n*n))
		z := mat.NewCDense(n, n, nil)
		compareGemm(b, 8, linalg.FromGonumComplex(x), linalg.FromGonumComplex(y), linalg.FromGonumComplex(z), func() {
			cblas128.Gemm(blas.NoTrans, blas.NoTrans, 1, x.RawCMatrix(), y.RawCMatrix(), 0, z.RawCMatrix())
		})
	})
}

func compareGemm[T linalg.Scalar](b *testing.B, flops float64, x, y, z linalg.Matrix[T], gonum func()) {
	theirs := medianSeconds(3, gonum)
	want := z.Clone()
	ours := medianSeconds(15, func() { check.OK(b, linalg.Gemm(z, 1, x, y, 0)) })
	check.Close(b, "product", z, want, 1e-10)
	giga := flops * gemmSize * gemmSize * gemmSize / 1e9
	report(b, map[string]float64{"GFLOP/s": giga / ours, "gonum-GFLOP/s": giga / theirs, "speedup": theirs / ours})
}
