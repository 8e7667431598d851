package sketch

import (
	"errors"
	"fmt"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/linalg"
)

// Distortion returns the least and the greatest ‖Ω*·x‖² over the unit vectors x in the span of
// some columns, which need not be orthogonal or independent. With Q an orthonormal basis, those
// are the squares of the extreme singular values of Ω*·Q. It takes any test matrix.
//
// The injectivity is what matters: the algorithms work as long as it stays away from 0.
func Distortion[T linalg.Scalar](
	omega kron.TestMatrix[T], span linalg.Matrix[T],
) (injectivity, dilation float64, err error) {
	if omega == nil {
		return 0, 0, errors.New("sketch: the test matrix is nil")
	}
	if rows, _ := omega.Dims(); rows != span.Rows() {
		return 0, 0, fmt.Errorf("sketch: probes of length %d do not fit vectors of length %d", rows, span.Rows())
	}
	basis, sizes, _, err := linalg.SVD(span)
	if err != nil {
		return 0, 0, err
	}
	rank := num.Rank(sizes, num.Epsilon*float64(max(span.Rows(), span.Cols())))
	if rank == 0 {
		return 0, 0, errors.New("sketch: the subspace holds only the zero vector")
	}
	image, err := omega.AdjointMul(basis.ColRange(0, rank))
	if err != nil {
		return 0, 0, err
	}
	values, err := linalg.SingularValues(image)
	if err != nil {
		return 0, 0, err
	}
	values = append(values, make([]float64, rank-len(values))...) // Too few probes miss a direction.
	return values[rank-1] * values[rank-1], values[0] * values[0], nil
}
