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
	if err != nil {
		return nil, vectors, err
	}
	if a.empty() {
		return nil, vectors, nil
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

// diagonalizeTridiagonal runs the implicit QR iteration with Wilkinson's shift on the
// diagonal d and the off-diagonal e. It leaves the eigenvalues in d.
func diagonalizeTridiagonal(d, e []float64, log *rotationLog) error {
	negligible := num.Epsilon * max(vec.MaxAbs(d), vec.MaxAbs(e))
	var lo int
	hi := len(d) - 1
	for range sweepsPerValue * len(d) {
		lo, hi = lastBlock(e, hi, negligible)
		if hi == 0 {
			log.flush()
			return nil
		}
		log.begin(lo)
		wilkinsonSweep(d[lo:hi+1], e[lo:hi], log)
	}
	return errNoConvergence
}

// wilkinsonSweep chases one bulge down the matrix. The shift is that eigenvalue of the last
// 2×2 block which is nearer to the last diagonal entry.
func wilkinsonSweep(d, e []float64, log *rotationLog) {
	last := len(e)
	halfGap := (d[last-1] - d[last]) / 2
	// The shift is d[last] − offset, never formed: among equal eigenvalues the offset would round away.
	offset := e[last-1] * e[last-1] / (halfGap + math.Copysign(math.Hypot(halfGap, e[last-1]), halfGap))
	x := d[0] - d[last] + offset
	bulge := e[0]
	for k := range last {
		c, s, r := givens(x, bulge)
		log.add(c, s)
		if k > 0 {
			e[k-1] = r
		}
		// Rotate the 2×2 block from both sides, in a form that keeps its trace.
		mixed := s*(d[k+1]-d[k]) + 2*c*e[k]
		d[k] += s * mixed
		d[k+1] -= s * mixed
		e[k] = c*mixed - e[k]
		if k+1 < last {
			x = e[k]
			bulge = s * e[k+1]
			e[k+1] *= c
		}
	}
}
