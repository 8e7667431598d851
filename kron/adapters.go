package kron

import (
	"context"
	"errors"
	"fmt"

	"github.com/kronsketch/kronsketch/internal/block"
	"github.com/kronsketch/kronsketch/linalg"
)

func checkKron[T linalg.Scalar](a Oracle[T], dst []T, v Vector[T]) error {
	if rows, cols := a.Dims(); len(dst) != rows || v.Len() != cols {
		return fmt.Errorf("kron: a %d×%d oracle cannot take a vector with sites %v to one of length %d",
			rows, cols, v.SiteDims(), len(dst))
	}
	return nil
}

// FromMatrix returns the operator of an explicit matrix, which it does not copy.
// The result is an [Adjointer].
func FromMatrix[T linalg.Scalar](a linalg.Matrix[T]) Operator[T] { return explicit[T]{a} }

type explicit[T linalg.Scalar] struct{ matrix linalg.Matrix[T] }

func (e explicit[T]) Dims() (rows, cols int) { return e.matrix.Dims() }

func (e explicit[T]) Adjoint() Oracle[T] { return explicit[T]{e.matrix.H()} }

func (e explicit[T]) Apply(ctx context.Context, dst, src linalg.Matrix[T]) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	return linalg.Gemm(dst, 1, e.matrix, src, 0)
}

func (e explicit[T]) ApplyKron(ctx context.Context, dst []T, v Vector[T]) error {
	return ApplyExpanded(ctx, e, dst, v)
}

// FromFunc returns the rows×cols operator A for which apply sets dst to A·x.
// dst arrives zeroed. One product calls apply for one vector at a time.
func FromFunc[T linalg.Scalar](rows, cols int, apply func(ctx context.Context, dst, x []T) error) (Operator[T], error) {
	if err := checkFunc(rows, cols, apply == nil); err != nil {
		return nil, err
	}
	return vectorFunc[T]{shape{rows, cols}, apply}, nil
}

// FromKronFunc is [FromFunc] for a function that takes only Kronecker vectors.
func FromKronFunc[T linalg.Scalar](rows, cols int, apply func(ctx context.Context, dst []T, v Vector[T]) error) (Oracle[T], error) {
	if err := checkFunc(rows, cols, apply == nil); err != nil {
		return nil, err
	}
	return kronFunc[T]{shape{rows, cols}, apply}, nil
}

func checkFunc(rows, cols int, missing bool) error {
	if missing {
		return errors.New("kron: the function is nil")
	}
	if rows < 0 || cols < 0 {
		return fmt.Errorf("kron: negative size %d×%d", rows, cols)
	}
	return nil
}

type shape struct{ rows, cols int }

func (s shape) Dims() (rows, cols int) { return s.rows, s.cols }

type vectorFunc[T linalg.Scalar] struct {
	shape
	apply func(ctx context.Context, dst, x []T) error
}

func (f vectorFunc[T]) Apply(ctx context.Context, dst, src linalg.Matrix[T]) error {
	return block.EachColumn(ctx, f, dst, src, 1, func(_ int, out, in []T) error {
		clear(out)
		return f.apply(ctx, out, in)
	})
}

func (f vectorFunc[T]) ApplyKron(ctx context.Context, dst []T, v Vector[T]) error {
	return ApplyExpanded(ctx, f, dst, v)
}

type kronFunc[T linalg.Scalar] struct {
	shape
	apply func(ctx context.Context, dst []T, v Vector[T]) error
}

func (f kronFunc[T]) ApplyKron(ctx context.Context, dst []T, v Vector[T]) error {
	if err := checkKron(f, dst, v); err != nil {
		return err
	}
	clear(dst)
	return f.apply(ctx, dst, v)
}
