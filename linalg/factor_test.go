package linalg_test

import (
	"iter"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/linalg"
)

// awkward yields, for each shape, matrices that are full, of low rank, zero,
// constant, graded both ways, sparse, tiny and huge.
func awkward[T linalg.Scalar](shapes ...[2]int) iter.Seq[linalg.Matrix[T]] {
	return func(yield func(linalg.Matrix[T]) bool) {
		rng := check.Rand(7)
		for _, shape := range shapes {
			m, n := shape[0], shape[1]
			full := anyView[T](rng, m, n)
			weighted := func(weight func(i, j int) float64) linalg.Matrix[T] {
				return check.Build(m, n, func(i, j int) T { return full.At(i, j) * num.FromReal[T](weight(i, j)) })
			}
			for _, a := range []linalg.Matrix[T]{
				full,
				check.Mul(check.Matrix[T](rng, m, 2), check.Matrix[T](rng, 2, n)),
				linalg.New[T](m, n),
				check.Build(m, n, func(int, int) T { return 1 }),
				weighted(func(i, j int) float64 { return math.Pow(0.1, float64(i+j)) }),
				weighted(func(i, j int) float64 { return math.Pow(0.1, float64(m+n-2-i-j)) }),
				weighted(func(int, int) float64 { return float64(rng.IntN(20) / 19) }),
				weighted(func(int, int) float64 { return 1e-250 }),
				weighted(func(int, int) float64 { return 1e250 }),
			} {
				if !yield(a) {
					return
				}
			}
		}
	}
}

var shapes = [][2]int{{0, 0}, {0, 3}, {3, 0}, {1, 1}, {1, 4}, {4, 1}, {2, 2}, {7, 5}, {5, 7}, {49, 49}, {130, 101}, {40, 131}, {9001, 11}}

func assertOrthonormal[T linalg.Scalar](t *testing.T, q linalg.Matrix[T], cols int) {
	t.Helper()
	check.Close(t, "Gram matrix", check.Mul(q.H(), q), linalg.Identity[T](cols), 3e-14+1e-16*float64(q.Rows()))
}

func TestQR(t *testing.T) { check.Fields(t, testQR[float64], testQR[complex128]) }

func testQR[T linalg.Scalar](t *testing.T) {
	for a := range awkward[T](shapes...) {
		q, r, err := linalg.QR(a)
		check.OK(t, err)
		assertOrthonormal(t, q, min(a.Rows(), a.Cols()))
		check.Close(t, "q·r", check.Mul(q, r), a, 5e-15*a.Norm())
		for i := range r.Rows() {
			if num.Real(r.At(i, i)) < 0 || num.Imag(r.At(i, i)) != 0 || r.Slice(i, i+1, 0, i).Norm() != 0 {
				t.Fatalf("row %d of r is %v", i, r.T().Col(i))
			}
		}
		check.Close(t, "r alone", check.Must(linalg.TriangularFactor(a)), r, 5e-15*a.Norm())
	}
}

func TestSVD(t *testing.T) { check.Fields(t, testSVD[float64], testSVD[complex128]) }

func testSVD[T linalg.Scalar](t *testing.T) {
	for a := range awkward[T](shapes...) {
		u, s, v, err := linalg.SVD(a)
		check.OK(t, err)
		assertOrthonormal(t, u, min(a.Rows(), a.Cols()))
		assertOrthonormal(t, v, min(a.Rows(), a.Cols()))
		check.Close(t, "u·s·v*", check.Mul(check.Mul(u, check.Diagonal[T](s)), v.H()), a, 1e-14*a.Norm())
		if !slices.Equal(s, check.Must(linalg.SingularValues(a))) {
			t.Error("SingularValues differs from SVD")
		}
		if slices.Reverse(s); !slices.IsSorted(s) || (len(s) > 0 && s[0] < 0) {
			t.Errorf("singular values, reversed: %v", s)
		}
	}
}

func TestEigen(t *testing.T) { check.Fields(t, testEigen[float64], testEigen[complex128]) }

func testEigen[T linalg.Scalar](t *testing.T) {
	for half := range awkward[T]([][2]int{{0, 0}, {1, 1}, {2, 2}, {3, 3}, {24, 24}, {25, 25}, {131, 131}}...) {
		a := half.Clone()
		check.OK(t, a.AddScaled(1, half.H()))
		values, vectors, err := linalg.EigenHermitian(a)
		check.OK(t, err)
		assertOrthonormal(t, vectors, a.Rows())
		check.Close(t, "a·v", check.Mul(a, vectors), check.Mul(vectors, check.Diagonal[T](values)), 1e-14*a.Norm())
		if !slices.IsSorted(values) || !slices.Equal(values, check.Must(linalg.EigenvaluesHermitian(a))) {
			t.Errorf("eigenvalues %v", values)
		}
	}
}

func TestLargeEigenvaluesMatchClosedForm(t *testing.T) {
	const n = 801
	a := check.Build(n, n, func(i, j int) float64 { return float64(min(i, j) + 1) })
	values := check.Must(linalg.EigenvaluesHermitian(a))
	for k, value := range values {
		sine := math.Sin(float64(2*(n-k)-1) * math.Pi / (4*n + 2))
		check.Near(t, "eigenvalue of min(i, j)", value, 1/(4*sine*sine), 1e-14*values[n-1])
	}
}

func TestCholesky(t *testing.T) { check.Fields(t, testCholesky[float64], testCholesky[complex128]) }

func testCholesky[T linalg.Scalar](t *testing.T) {
	rng := check.Rand(4)
	for _, n := range []int{0, 1, 2, 17, 33, 101} {
		root := check.Matrix[T](rng, 2*n, n)
		a, b := check.Mul(root.H(), root), anyView[T](rng, n, 5)
		r := check.Must(linalg.Cholesky(a))
		check.Close(t, "r*·r", check.Mul(r.H(), r), a, 1e-14*a.Norm())
		check.Close(t, "r·x", check.Mul(r, check.Must(linalg.SolveUpper(r, b))), b, 1e-13)
		check.Close(t, "r*·x", check.Mul(r.H(), check.Must(linalg.SolveLower(r.H(), b))), b, 1e-13)
	}
}

func TestLeastSquares(t *testing.T) {
	check.Fields(t, testLeastSquares[float64], testLeastSquares[complex128])
}

func testLeastSquares[T linalg.Scalar](t *testing.T) {
	rng := check.Rand(5)
	for _, c := range [][3]int{{0, 0, 0}, {0, 2, 0}, {3, 0, 0}, {1, 1, 1}, {5, 3, 0}, {40, 21, 21}, {40, 21, 6}, {9, 21, 9}, {9001, 9, 9}} {
		rows, cols, rank := c[0], c[1], c[2]
		rowSpace := check.Matrix[T](rng, cols, rank)
		a, b := check.Mul(check.Matrix[T](rng, rows, rank), rowSpace.H()), check.Matrix[T](rng, rows, 2)
		fit := check.Must(linalg.LeastSquares(a, b))
		x, unit := fit.X, check.Mul(a, fit.Root)
		if fit.Rank != rank {
			t.Errorf("%v: rank %d", c, fit.Rank)
		}
		check.Close(t, "(a·root)*·(a·root)", check.Mul(unit.H(), unit), linalg.Identity[T](rank), 1e-11)
		check.Close(t, "normal equations", check.Mul(a.H(), check.Mul(a, x)), check.Mul(a.H(), b), 1e-12*a.Norm())
		q, _, err := linalg.QR(rowSpace)
		check.OK(t, err)
		check.Close(t, "x within the row space", check.Mul(q, check.Mul(q.H(), x)), x, 1e-11)
	}
}

func TestSingularValuesMatchGonum(t *testing.T) {
	a := check.Matrix[float64](check.Rand(6), 60, 45)
	var reference mat.SVD
	reference.Factorize(linalg.ToGonum(a), mat.SVDNone)
	got := check.Must(linalg.SingularValues(a))
	check.Close(t, "singular values", linalg.FromVector(got), linalg.FromVector(reference.Values(nil)), 1e-13)
}

func TestRepeatedValues(t *testing.T) {
	check.Fields(t, testRepeated[float64], testRepeated[complex128])
}

func testRepeated[T linalg.Scalar](t *testing.T) {
	rng := check.Rand(8)
	for range check.Size(500, 1500) {
		want, distinct := make([]float64, 2+rng.IntN(40)), check.Vector[float64](rng, 1+rng.IntN(3))
		for i := range want {
			want[i] = math.Abs(distinct[rng.IntN(len(distinct))]) * (1 + float64(rng.IntN(2)*rng.IntN(20))*0x1p-52)
		}
		q, _, err := linalg.QR(check.Matrix[T](rng, len(want), len(want)))
		check.OK(t, err)
		a := check.Must(linalg.Mul(check.Must(linalg.Mul(q, check.Diagonal[T](want))), q.H()))
		singular := check.Must(linalg.SingularValues(a))
		slices.Sort(want)
		slices.Reverse(singular)
		check.Close(t, "eigenvalues", linalg.FromVector(check.Must(linalg.EigenvaluesHermitian(a))), linalg.FromVector(want), 5e-14)
		check.Close(t, "singular values", linalg.FromVector(singular), linalg.FromVector(want), 5e-14)
	}
}
