package kron

import (
	"context"
	"errors"
	"fmt"

	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/linalg"
)

// FromFunc returns the rows×cols operator A for which apply sets dst to A·x.
// dst arrives zeroed. One product calls apply for one vector at a time.
func FromFunc[T linalg.Scalar](
	rows, cols int, apply func(ctx context.Context, dst, x []T) error,
) (Operator[T], error) {
	if err := checkFunc(rows, cols, apply == nil); err != nil {
		return nil, err
	}
	return vectorFunc[T]{shape{rows, cols}, apply}, nil
}

// FromKronFunc is [FromFunc] for a function that takes only Kronecker vectors.
func FromKronFunc[T linalg.Scalar](
	rows, cols int, apply func(ctx context.Context, dst []T, v Vector[T]) error,
) (Oracle[T], error) {
	if err := checkFunc(rows, cols, apply == nil); err != nil {
		return nil, err
	}
	return kronFunc[T]{shape{rows, cols}, apply}, nil
}

func checkFunc(rows, cols int, isNil bool) error {
	if isNil {
		return errors.New("kron: the function is nil")
	}
	if rows < 0 || cols < 0 {
		return fmt.Errorf("kron: negative size %d×%d", rows, cols)
	}
	return nil
}

type shape struct{ rows, cols int }

func (s shape) Dims() (rows, cols int) { return s.rows, s.cols }

// vectorFunc is a function of any vector as an operator.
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

// kronFunc is a function of Kronecker vectors as an oracle.
type kronFunc[T linalg.Scalar] struct {
	shape
	apply func(ctx context.Context, dst []T, v Vector[T]) error
}

func (f kronFunc[T]) ApplyKron(ctx context.Context, dst []T, v Vector[T]) error {
	if err := checkKron(f, dst, v); err != nil {
		return err
	}
	v = v.apartFrom(dst)
	clear(dst)
	return f.apply(ctx, dst, v)
}
