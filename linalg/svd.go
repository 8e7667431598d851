package linalg

import (
	"math"

	"github.com/kronsketch/kronsketch/internal/numeric/band"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
)

// SVD returns the thin singular value decomposition a = u·diag(s)·v*. With
// k = min(rows, cols), u and v have k orthonormal columns, and s descends.
// Each singular value is accurate to a few roundings of the largest.
func SVD[T Scalar](a Matrix[T]) (u Matrix[T], s []float64, v Matrix[T], err error) {
	return svd(a, true)
}

// SingularValues is [SVD] without the vectors, and faster.
func SingularValues[T Scalar](a Matrix[T]) ([]float64, error) {
	_, s, _, err := svd(a, false)
	return s, err
}

func svd[T Scalar](a Matrix[T], wantVectors bool) (u Matrix[T], s []float64, v Matrix[T], err error) {
	if a.rows < a.cols {
		v, s, u, err = svd(a.H(), wantVectors)
		return u, s, v, err
	}
	room := newScratch()
	defer room.release()
	work, scale, err := workingCopy(room, a)
	if err != nil {
		return New[T](a.rows, 0), nil, v, err
	}
	if a.cols == 0 {
		return New[T](a.rows, 0), nil, v, nil
	}
	var timesQ func(Matrix[T], bool) Matrix[T]
	if 2*a.rows >= 3*a.cols { // For so tall a matrix it is cheaper to decompose its triangular factor.
		work, timesQ = factorQR(work)
	}
	s, above, left, right := bidiagonalize(work)
	var leftLog, rightLog *rotationLog
	if wantVectors {
		u = left.times(Identity[T](a.cols), true)
		v = right.bordered(a.cols)
		leftLog = newRotationLog(room, u)
		rightLog = newRotationLog(room, v)
	}
	if err := diagonalizeBidiagonal(s, above, leftLog, rightLog); err != nil {
		return u, nil, v, err
	}
	for j, value := range s {
		s[j] = math.Abs(value)
		if value < 0 {
			vec.ScaleReal(-1, v.column(j))
		}
	}
	sortWithColumns(s, func(a, b float64) bool { return a > b }, u, v)
	if wantVectors && timesQ != nil {
		u = timesQ(u, false)
	}
	return u, s, v, unscale(s, scale)
}

// bidiagonalize reduces a matrix that is not wide to the real upper bidiagonal
// form left*·a·diag(1, right), as Golub and Kahan do. Its diagonal is d, and e lies above that. It destroys a.
func bidiagonalize[T Scalar](a Matrix[T]) (d, e []float64, left, right reflectors[T]) {
	n := a.cols
	d, e = make([]float64, n), make([]float64, n-1)
	left = reflectors[T]{a, make([]T, n)}
	right = reflectors[T]{New[T](n-1, n-1), make([]T, n-1)}
	image := make([]T, a.rows)
	for j := range n {
		v := a.column(j)[j:]
		d[j], left.tau[j] = makeReflector(v)
		if j == n-1 {
			break
		}
		rest := a.Slice(j, a.rows, j+1, n)
		reflect(rest, v, num.Conj(left.tau[j]))

		// The reflector from the right clears row j, and changes the rows below by −τ·(rest·w)·w*.
		w := right.v.column(j)[j:]
		for i := range w {
			w[i] = num.Conj(rest.data[i*rest.colStride])
		}
		e[j], right.tau[j] = makeReflector(w)
		image = image[:rest.rows-1]
		clear(image)
		for i, weight := range w {
			vec.Axpy(weight, rest.column(i)[1:], image)
		}
		for i, weight := range w {
			vec.Axpy(-right.tau[j]*num.Conj(weight), image, rest.column(i)[1:])
		}
	}
	return d, e, left, right
}

// diagonalizeBidiagonal leaves the singular values, with signs, in d.
func diagonalizeBidiagonal(d, e []float64, left, right *rotationLog) error {
	// The shift is good to a few roundings, and cannot split values that are closer.
	negligible := 4 * num.Epsilon * max(vec.MaxAbs(d), vec.MaxAbs(e))
	var lo int
	hi := len(d) - 1
	for range band.SweepsPerValue * len(d) {
		lo, hi = band.LastBlock(e, hi, negligible)
		if hi == 0 {
			left.flush()
			right.flush()
			return nil
		}
		singular := false
		for k := lo; k <= hi; k++ {
			if math.Abs(d[k]) <= negligible {
				d[k] = 0
				singular = true
			}
		}
		left.begin(lo)
		right.begin(lo)
		if singular {
			zeroShiftSweep(d[lo:hi+1], e[lo:hi], left, right)
		} else {
			shiftedSweep(d[lo:hi+1], e[lo:hi], left, right)
		}
	}
	return band.ErrNoConvergence
}

// shiftedSweep chases one bulge down the matrix. The shift is the smaller
// singular value of the last 2×2 block.
func shiftedSweep(d, e []float64, left, right *rotationLog) {
	last := len(e)
	p, q := math.Abs(d[last-1]), math.Abs(d[last])
	// The two singular values have the product p·q, and the larger is half the sum of these hypotenuses.
	shift := 2 * p * q / (math.Hypot(p+q, e[last-1]) + math.Hypot(p-q, e[last-1]))
	x := (d[0] - shift) * (d[0] + shift)
	bulge := d[0] * e[0]
	for k := range last {
		c, s, r := band.Givens(x, bulge)
		right.add(c, s)
		if k > 0 {
			e[k-1] = r
		}
		x, e[k] = c*d[k]+s*e[k], c*e[k]-s*d[k]
		bulge, d[k+1] = s*d[k+1], c*d[k+1]

		c, s, d[k] = band.Givens(x, bulge)
		left.add(c, s)
		x, d[k+1] = c*e[k]+s*d[k+1], c*d[k+1]-s*e[k]
		if k+1 < last {
			bulge, e[k+1] = s*e[k+1], c*e[k+1]
		}
	}
	e[last-1] = x
}

// zeroShiftSweep is Demmel and Kahan's sweep. It carries a zero on the diagonal
// to the end, where it splits off.
func zeroShiftSweep(d, e []float64, left, right *rotationLog) {
	rightCos, leftCos, leftSin := 1.0, 1.0, 0.0
	for k := range e {
		var rightSin, r float64
		rightCos, rightSin, r = band.Givens(d[k]*rightCos, e[k])
		right.add(rightCos, rightSin)
		if k > 0 {
			e[k-1] = leftSin * r
		}
		leftCos, leftSin, d[k] = band.Givens(leftCos*r, d[k+1]*rightSin)
		left.add(leftCos, leftSin)
	}
	last := len(e)
	corner := d[last] * rightCos
	d[last] = corner * leftCos
	e[last-1] = corner * leftSin
}
