package linalg

import (
	"fmt"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
)

// Fit is the solution of a least-squares problem.
type Fit[T Scalar] struct {
	// X is the solution, with a column for each right-hand side.
	X Matrix[T]
	// Rank is the numerical rank of a.
	Rank int

	// Root has Rank columns, and makes a·Root orthonormal. So Root·Root* is (a*·a)⁺, which
	// times the variance of the noise in b is the covariance of X.
	Root Matrix[T]
}

// LeastSquares returns the x of least norm that minimises ‖a·x − b‖. Singular values below
// max(rows, cols) roundings of the largest count as zero.
func LeastSquares[T Scalar](a, b Matrix[T]) (fit Fit[T], err error) {
	if a.rows != b.rows {
		return fit, fmt.Errorf("linalg: a %s system cannot have a %s right-hand side", a.shape(), b.shape())
	}
	if err := sysmem.Check("linalg: the least-squares problem", sysmem.Bytes[T](2, a.rows, a.cols+b.cols)); err != nil {
		return fit, err
	}
	// The triangular factor of [a b] holds R and Q*·b, so Q is never formed.
	joined := New[T](a.rows, a.cols+b.cols)
	scaleA, err := copyScaled(joined.ColRange(0, a.cols), a)
	if err != nil {
		return fit, err
	}
	scaleB, err := copyScaled(joined.ColRange(a.cols, joined.cols), b)
	if err != nil {
		return fit, err
	}
	factor, _ := factorQR(joined)
	k := min(a.rows, a.cols)
	r := factor.Slice(0, k, 0, a.cols)
	projected := factor.Slice(0, k, a.cols, factor.cols)
	cutoff := num.Epsilon * float64(max(a.rows, a.cols))
	fit, err = fitTriangular(r, projected, cutoff)
	if err != nil {
		return fit, err
	}
	if err := unscale(fit.X.data, scaleB/scaleA); err != nil {
		return fit, err
	}
	return fit, unscale(fit.Root.data, 1/scaleA)
}

// copyScaled sets dst to src times its unitScale, and returns that scale.
func copyScaled[T Scalar](dst, src Matrix[T]) (float64, error) {
	scale, err := unitScale(src)
	if err != nil {
		return 0, err
	}
	dst.assign(src)
	dst.Scale(num.FromReal[T](scale))
	return scale, nil
}

// fitTriangular solves r·x = b by back substitution if r surely has full rank, and else by its SVD.
func fitTriangular[T Scalar](r, b Matrix[T], cutoff float64) (Fit[T], error) {
	if r.rows < r.cols {
		return fitBySVD(r, b, cutoff)
	}
	fit := Fit[T]{X: b.Clone(), Rank: r.cols, Root: Identity[T](r.cols)}
	substitute(r, fit.X, true)
	substitute(r, fit.Root, true)
	// The product of the Frobenius norms of r and r⁻¹ is at least the condition number, or NaN.
	if r.Norm()*fit.Root.Norm()*cutoff < 1 {
		return fit, nil
	}
	return fitBySVD(r, b, cutoff)
}

// fitBySVD applies the pseudoinverse, without singular values up to cutoff times the largest.
func fitBySVD[T Scalar](a, b Matrix[T], cutoff float64) (Fit[T], error) {
	u, s, v, err := SVD(a)
	if err != nil {
		return Fit[T]{}, err
	}
	rank := num.Rank(s, cutoff)
	root := v.ColRange(0, rank)
	for j := range rank {
		vec.ScaleReal(1/s[j], root.column(j))
	}
	projected := mul(u.ColRange(0, rank).H(), b)
	return Fit[T]{X: mul(root, projected), Rank: rank, Root: root}, nil
}
