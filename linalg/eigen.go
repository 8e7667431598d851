package linalg

import "github.com/kronsketch/kronsketch/internal/numeric/band"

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
	if err := band.DiagonalizeTridiagonal(values, offDiagonal, log.addSweep); err != nil {
		return nil, vectors, err
	}
	log.flush()
	sortWithColumns(values, func(a, b float64) bool { return a < b }, vectors)
	return values, vectors, unscale(values, scale)
}
