package kron

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/kronsketch/kronsketch/internal/random/block"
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
func FromMatrix[T linalg.Scalar](a linalg.Matrix[T]) Operator[T] { return explicit[T]{matrix: a} }

type explicit[T linalg.Scalar] struct {
	block.Seal
	matrix linalg.Matrix[T]
}

func (e explicit[T]) Dims() (rows, cols int) { return e.matrix.Dims() }

func (e explicit[T]) Matrix() linalg.Matrix[T] { return e.matrix }

func (e explicit[T]) Adjoint() Oracle[T] { return explicit[T]{matrix: e.matrix.H()} }

func (e explicit[T]) Apply(ctx context.Context, dst, src linalg.Matrix[T]) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	return linalg.Gemm(dst, 1, e.matrix, src, 0)
}

func (e explicit[T]) ApplyKron(ctx context.Context, dst []T, v Vector[T]) error {
	return ApplyExpanded(ctx, e, dst, v)
}

// FromSparse returns the operator of a sparse matrix. The result is an [Adjointer].
func FromSparse[T linalg.Scalar](a linalg.Sparse[T]) Operator[T] {
	return compressed[T]{matrix: a, adjoint: sync.OnceValue(a.H)}
}

type compressed[T linalg.Scalar] struct {
	block.Seal
	matrix  linalg.Sparse[T]
	adjoint func() linalg.Sparse[T]
}

func (c compressed[T]) Dims() (rows, cols int) { return c.matrix.Dims() }

func (c compressed[T]) Sparse() linalg.Sparse[T] { return c.matrix }

func (c compressed[T]) Adjoint() Oracle[T] {
	return compressed[T]{matrix: c.adjoint(), adjoint: c.Sparse}
}

func (c compressed[T]) Apply(ctx context.Context, dst, src linalg.Matrix[T]) error {
	if err := cmp.Or(ctx.Err(), block.CheckApply(c, dst, src)); err != nil {
		return err
	}
	product, err := c.matrix.Mul(src)
	if err != nil {
		return err
	}
	return dst.CopyFrom(product)
}

func (c compressed[T]) ApplyKron(ctx context.Context, dst []T, v Vector[T]) error {
	return ApplyExpanded(ctx, c, dst, v)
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
	v = v.apartFrom(dst)
	clear(dst)
	return f.apply(ctx, dst, v)
}

// WithAdjoint returns a as an [Adjointer], given its conjugate transpose, of which only the size
// is checked. The result is an [Operator] if both are.
func WithAdjoint[T linalg.Scalar](a, adjoint Oracle[T]) (Oracle[T], error) {
	if a == nil || adjoint == nil {
		return nil, errors.New("kron: the oracle or its adjoint is nil")
	}
	rows, cols := a.Dims()
	if r, c := adjoint.Dims(); r != cols || c != rows {
		return nil, fmt.Errorf("kron: a %d×%d oracle cannot have a %d×%d adjoint", rows, cols, r, c)
	}
	forward, general := a.(Operator[T])
	if backward, ok := adjoint.(Operator[T]); ok && general {
		return operatorPair[T]{forward, backward}, nil
	}
	return oraclePair[T]{a, adjoint}, nil
}

type oraclePair[T linalg.Scalar] struct {
	Oracle[T]
	adjoint Oracle[T]
}

func (p oraclePair[T]) Adjoint() Oracle[T] { return oraclePair[T]{p.adjoint, p.Oracle} }

type operatorPair[T linalg.Scalar] struct {
	Operator[T]
	adjoint Operator[T]
}

func (p operatorPair[T]) Adjoint() Oracle[T] { return operatorPair[T]{p.adjoint, p.Operator} }
