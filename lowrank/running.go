package lowrank

import (
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/linalg"
)

// runningSketch is the product of a test matrix with a matrix, or its adjoint, that arrives in pieces.
type runningSketch[T linalg.Scalar] struct {
	omega   kron.TestMatrix[T]
	entries linalg.Matrix[T] // A test matrix that is not sparse is written out here, once its rows are needed.
	product linalg.Matrix[T]
}

func newRunningSketch[T linalg.Scalar](rows int, omega kron.TestMatrix[T]) *runningSketch[T] {
	_, count := omega.Dims()
	return &runningSketch[T]{omega: omega, product: linalg.New[T](rows, count)}
}

// addColumns takes in the matrix's columns from first on.
func (r *runningSketch[T]) addColumns(columns linalg.Matrix[T], first int) error {
	end := first + columns.Cols()
	if sparse, ok := r.omega.(block.Sparse[T]); ok {
		part, err := sparse.Sparse().RowRange(first, end).AdjointMul(columns.H())
		if err != nil {
			return err
		}
		return r.product.AddScaled(1, part.H())
	}
	if r.entries.Rows() == 0 {
		entries, err := r.omega.Mul(linalg.Identity[T](r.product.Cols()))
		if err != nil {
			return err
		}
		r.entries = entries
	}
	return linalg.Gemm(r.product, 1, columns, r.entries.RowRange(first, end), 1)
}

// addRows takes in the matrix's rows from first on, given as the columns of their adjoint.
func (r *runningSketch[T]) addRows(adjoint linalg.Matrix[T], first int) error {
	part, err := r.omega.AdjointMul(adjoint)
	if err != nil {
		return err
	}
	return r.product.RowRange(first, first+adjoint.Cols()).CopyFrom(part.H())
}

// without returns the sketch of the matrix less a centre.
func (r *runningSketch[T]) without(c centre[T]) (linalg.Matrix[T], error) {
	y := r.product.Clone()
	if err := c.subtractFrom(y, r.omega); err != nil {
		return y, err
	}
	return y, checkFinite(y)
}
