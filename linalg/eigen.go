package linalg

import (
	"math"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
)

// EigenHermitian returns the eigenvalues of a Hermitian matrix in ascending
// order, and orthonormal eigenvectors as the columns of a matrix.
func EigenHermitian[T Scalar](a Matrix[T]) (values []float64, vectors Matrix[T], err error) {
	return eigenHermitian(a, true)
}

// EigenvaluesHermitian is [EigenHermitian] without the vectors, and faster.
func EigenvaluesHermitian[T Scalar](a Matrix[T]) ([]float64, error) {
	values, _, err := eigenHermitian(a, false)
	return values, err
}

func eigenHermitian[T Scalar](a Matrix[T], wantVectors bool) (values []float64, vectors Matrix[T], err error) {
	work, scale, err := hermitianCopy(a)
	if err != nil || a.empty() {
		return nil, vectors, err
	}
	values, offDiagonal, q := tridiagonalize(work)
	var log *rotationLog
	if wantVectors {
		vectors = q.bordered(a.rows)
		room := newScratch()
		defer room.release()
		log = newRotationLog(room, vectors)
	}
	if err := diagonalizeTridiagonal(values, offDiagonal, log); err != nil {
		return nil, vectors, err
	}
	sortWithColumns(values, func(a, b float64) bool { return a < b }, vectors)
	return values, vectors, unscale(values, scale)
}

// diagonalizeTridiagonal runs the implicit QR iteration with Wilkinson's shift,
// and leaves the eigenvalues in d.
func diagonalizeTridiagonal(d, e []float64, log *rotationLog) error {
	negligible := num.Epsilon * max(vec.MaxAbs(d), vec.MaxAbs(e))
	var lo int
	hi := len(d) - 1
	for range sweepsPerValue * len(d) {
		if lo, hi = lastBlock(e, hi, negligible); hi == 0 {
			log.flush()
			return nil
		}
		half := (d[hi-1] - d[hi]) / 2
		// The shift is d[hi] − offset, never formed: among equal eigenvalues the offset would round away.
		offset := e[hi-1] * e[hi-1] / (half + math.Copysign(math.Hypot(half, e[hi-1]), half))
		x, bulge := d[lo]-d[hi]+offset, e[lo]
		log.begin(lo)
		for k := lo; k < hi; k++ {
			c, s, r := givens(x, bulge)
			log.add(c, s)
			if k > lo {
				e[k-1] = r
			}
			mixed := s*(d[k+1]-d[k]) + 2*c*e[k]
			d[k], d[k+1], e[k] = d[k]+s*mixed, d[k+1]-s*mixed, c*mixed-e[k]
			if k+1 < hi {
				x, bulge, e[k+1] = e[k], s*e[k+1], c*e[k+1]
			}
		}
	}
	return errNoConvergence
}
