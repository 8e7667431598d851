// Package block holds what every operator and test matrix needs for products with blocks of vectors:
// checks of shape, a loop over columns, the query of an oracle, and access to stored entries.
package block

import (
	"context"
	"fmt"
	"slices"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/system/parallel"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/linalg"
)

// Shaped is anything with rows and columns.
type Shaped interface{ Dims() (rows, cols int) }

// CheckApply returns an error unless dst can hold a·src.
func CheckApply[T num.Scalar](a Shaped, dst, src linalg.Matrix[T]) error {
	rows, cols := a.Dims()
	if src.Rows() != cols || dst.Rows() != rows || dst.Cols() != src.Cols() {
		return fmt.Errorf("a %d×%d operator cannot take a %d×%d block to a %d×%d one",
			rows, cols, src.Rows(), src.Cols(), dst.Rows(), dst.Cols())
	}
	return nil
}

// CheckProbe returns an error unless dst can hold probe j of a test matrix.
func CheckProbe[T num.Scalar](omega Shaped, dst []T, j int) error {
	if rows, cols := omega.Dims(); len(dst) != rows || j < 0 || j >= cols {
		return fmt.Errorf("a %d×%d test matrix has no probe %d of length %d", rows, cols, j, len(dst))
	}
	return nil
}

// NewProduct allocates the product of a rows×cols matrix with x.
func NewProduct[T num.Scalar](rows, cols int, x linalg.Matrix[T]) (linalg.Matrix[T], error) {
	if x.Rows() != cols {
		return linalg.Matrix[T]{}, fmt.Errorf("cannot multiply a %d×%d matrix by a %d×%d one",
			rows, cols, x.Rows(), x.Cols())
	}
	if err := sysmem.Check("the product", sysmem.Bytes[T](rows, x.Cols())); err != nil {
		return linalg.Matrix[T]{}, err
	}
	return linalg.New[T](rows, x.Cols()), nil
}

// EachColumn sets dst to a·src through a function of plain slices, on up to the
// given number of workers. The function's two slices never overlap.
func EachColumn[T num.Scalar](ctx context.Context, a Shaped, dst, src linalg.Matrix[T], workers int,
	apply func(worker int, out, in []T) error,
) error {
	if err := CheckApply(a, dst, src); err != nil {
		return err
	}
	return parallel.Try(ctx, workers, src.Cols(), func(worker, j int) error {
		out := dst.Col(j)
		in := src.Col(j)
		if num.Overlap(out, in) {
			in = slices.Clone(in)
		}
		if err := apply(worker, out, in); err != nil {
			return err
		}
		dst.SetCol(j, out)
		return nil
	})
}

// View returns the start of data as a column-major matrix.
func View[T num.Scalar](rows, cols int, data []T) linalg.Matrix[T] {
	m, _ := linalg.FromColumnMajor(rows, cols, data[:rows*cols]) // The length fits by construction.
	return m
}

// Applier is the part of an operator that takes blocks.
type Applier[T num.Scalar] interface {
	Shaped
	Apply(ctx context.Context, dst, src linalg.Matrix[T]) error
}
