package linalg

import (
	"fmt"

	"github.com/kronsketch/kronsketch/internal/num"
	"github.com/kronsketch/kronsketch/internal/sysmem"
	"github.com/kronsketch/kronsketch/internal/vec"
)

// LeastSquares returns the x of least norm that minimises ‖a·x − b‖, and the
// numerical rank of a. Singular values below max(rows, cols) roundings of the
// largest count as zero.
func LeastSquares[T Scalar](a, b Matrix[T]) (x Matrix[T], rank int, err error) {
	if a.rows != b.rows {
		return x, 0, fmt.Errorf("linalg: a %s system cannot have a %s right-hand side", a.shape(), b.shape())
	}
	if err := sysmem.Check("linalg: the least-squares problem", sysmem.Bytes[T](2, a.rows, a.cols+b.cols)); err != nil {
		return x, 0, err
	}
	// The triangular factor of [a b] holds R and Q*·b, so Q is never formed.
	joined := New[T](a.rows, a.cols+b.cols)
	var scales [2]float64
	for i, part := range []Matrix[T]{a, b} {
		if scales[i], err = unitScale(part); err != nil {
			return x, 0, err
		}
		place := joined.ColRange(i*a.cols, i*a.cols+part.cols)
		place.assign(part)
		place.Scale(num.FromReal[T](scales[i]))
	}
	factor, _ := factorQR(joined)
	k := min(a.rows, a.cols)
	r, projected := factor.Slice(0, k, 0, a.cols), factor.Slice(0, k, a.cols, factor.cols)
	cutoff := num.Epsilon * float64(max(a.rows, a.cols))
	if k == a.cols && conditionBound(r)*cutoff < 1 {
		x, rank = projected.Clone(), k
		substitute(r, x, true)
	} else if x, rank, err = pseudoinverseTimes(r, projected, cutoff); err != nil {
		return x, 0, err
	}
	return x, rank, unscale(x.data, scales[1]/scales[0])
}

// conditionBound is at least the condition number of an upper triangular r, or NaN.
func conditionBound[T Scalar](r Matrix[T]) float64 {
	inverse := Identity[T](r.rows)
	substitute(r, inverse, true)
	return r.Norm() * inverse.Norm()
}

func pseudoinverseTimes[T Scalar](a, b Matrix[T], cutoff float64) (x Matrix[T], rank int, err error) {
	u, s, v, err := SVD(a)
	if err != nil {
		return x, 0, err
	}
	for rank < len(s) && s[rank] > cutoff*s[0] {
		vec.ScaleReal(1/s[rank], v.column(rank))
		rank++
	}
	return mul(v.ColRange(0, rank), mul(u.ColRange(0, rank).H(), b)), rank, nil
}
