package bench

import (
	"fmt"
	"testing"

	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/linalg"
)

func BenchmarkGemmAgainstOpenBLAS(b *testing.B) {
	p := startPeer(b)
	b.Run("real", func(b *testing.B) { raceGemm[float64](b, p) })
	b.Run("complex", func(b *testing.B) { raceGemm[complex128](b, p) })
}

func raceGemm[T linalg.Scalar](b *testing.B, p peer) {
	for _, size := range [][3]int{{256, 256, 256}, {1024, 1024, 1024}, {2048, 2048, 2048}, {65536, 64, 64}, {64, 65536, 64}, {4096, 4096, 64}} {
		rows, depth, cols := size[0], size[1], size[2]
		b.Run(fmt.Sprintf("%dx%dx%d", rows, depth, cols), func(b *testing.B) {
			rng := check.Rand(1)
			x, y, z := check.Matrix[T](rng, rows, depth), check.Matrix[T](rng, depth, cols), linalg.New[T](rows, cols)
			kind, stored := "gemm", x
			if rows < depth { // A wide factor is the adjoint of a tall one, as in Y*·Y.
				kind, stored = "adjoint-gemm", x.H().Clone()
				x = stored.H()
			}
			ours, theirs := p.race(b, kind, []string{saveMatrix(b, stored), saveMatrix(b, y)}, func() { check.OK(b, linalg.Gemm(z, 1, x, y, 0)) }, z.Norm)
			giga := float64(num.Product(2, rows, depth, cols, num.Width[T](), num.Width[T]())) / 1e9
			report(b, map[string]float64{"GFLOP/s": giga / ours, "openblas-GFLOP/s": giga / theirs, "speedup": theirs / ours})
		})
	}
}

// The sizes are those of the mpo backend at bonds of 17, 68, 168 and 256.
func BenchmarkFactorsAgainstLAPACK(b *testing.B) {
	p := startPeer(b)
	b.Run("real", func(b *testing.B) { raceFactors[float64](b, p) })
	b.Run("complex", func(b *testing.B) { raceFactors[complex128](b, p) })
}

func raceFactors[T linalg.Scalar](b *testing.B, p peer) {
	race := func(kind string, rows, cols int, factor func(a linalg.Matrix[T]) (float64, error)) {
		b.Run(fmt.Sprintf("%s/%dx%d", kind, rows, cols), func(b *testing.B) {
			a, last := check.Matrix[T](check.Rand(1), rows, cols), 0.0
			ours, theirs := p.race(b, kind, []string{saveMatrix(b, a)}, func() { last = check.Must(factor(a)) }, func() float64 { return last })
			report(b, map[string]float64{"ms": 1000 * ours, "lapack-ms": 1000 * theirs, "ratio": ours / theirs})
		})
	}
	for _, bond := range []int{17, 68, 168, 256} {
		race("qr", 4*bond, bond, func(a linalg.Matrix[T]) (float64, error) {
			_, r, err := linalg.QR(a)
			return num.Abs(r.At(bond-1, bond-1)), err
		})
		race("svd", 2*bond, bond, func(a linalg.Matrix[T]) (float64, error) {
			_, s, _, err := linalg.SVD(a)
			return s[bond-1], err
		})
	}
}
