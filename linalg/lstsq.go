package linalg

import (
	"cmp"
	"fmt"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
)

// Fit is the solution of a least-squares problem.
type Fit[T Scalar] struct {
	X    Matrix[T]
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
	var scales [2]float64
	for i, part := range []Matrix[T]{a, b} {
		if scales[i], err = unitScale(part); err != nil {
			return fit, err
		}
		place := joined.ColRange(i*a.cols, i*a.cols+part.cols)
		place.assign(part)
		place.Scale(num.FromReal[T](scales[i]))
	}
	factor, _ := factorQR(joined)
	k := min(a.rows, a.cols)
	r, projected := factor.Slice(0, k, 0, a.cols), factor.Slice(0, k, a.cols, factor.cols)
	cutoff := num.Epsilon * float64(max(a.rows, a.cols))
	if k == a.cols {
		fit = Fit[T]{projected.Clone(), k, Identity[T](k)}
		substitute(r, fit.X, true)
		substitute(r, fit.Root, true)
	}
	// The product of the norms is at least the condition number, or NaN.
	if k < a.cols || !(r.Norm()*fit.Root.Norm()*cutoff < 1) {
		if fit, err = fitBySVD(r, projected, cutoff); err != nil {
			return fit, err
		}
	}
	return fit, cmp.Or(unscale(fit.X.data, scales[1]/scales[0]), unscale(fit.Root.data, 1/scales[0]))
}

func fitBySVD[T Scalar](a, b Matrix[T], cutoff float64) (Fit[T], error) {
	u, s, v, err := SVD(a)
	if err != nil {
		return Fit[T]{}, err
	}
	rank := 0
	for ; rank < len(s) && s[rank] > cutoff*s[0]; rank++ {
		vec.ScaleReal(1/s[rank], v.column(rank))
	}
	root := v.ColRange(0, rank)
	return Fit[T]{mul(root, mul(u.ColRange(0, rank).H(), b)), rank, root}, nil
}
