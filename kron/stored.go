package kron

import (
	"context"
	"sync"

	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/linalg"
)

// FromMatrix returns the operator of an explicit matrix, which it does not copy.
// The result is an [Adjointer].
func FromMatrix[T linalg.Scalar](a linalg.Matrix[T]) Operator[T] {
	return denseOperator[T]{matrix: a}
}

// denseOperator is a dense matrix as an operator.
type denseOperator[T linalg.Scalar] struct {
	block.Seal
	matrix linalg.Matrix[T]
}

func (d denseOperator[T]) Dims() (rows, cols int) { return d.matrix.Dims() }

func (d denseOperator[T]) Matrix() linalg.Matrix[T] { return d.matrix }

func (d denseOperator[T]) Adjoint() Oracle[T] { return denseOperator[T]{matrix: d.matrix.H()} }

func (d denseOperator[T]) Apply(ctx context.Context, dst, src linalg.Matrix[T]) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	return linalg.Gemm(dst, 1, d.matrix, src, 0)
}

func (d denseOperator[T]) ApplyKron(ctx context.Context, dst []T, v Vector[T]) error {
	return ApplyExpanded(ctx, d, dst, v)
}

// FromSparse returns the operator of a sparse matrix. The result is an [Adjointer].
func FromSparse[T linalg.Scalar](a linalg.Sparse[T]) Operator[T] {
	return sparseOperator[T]{matrix: a, adjoint: sync.OnceValue(a.H)}
}

// sparseOperator is a sparse matrix as an operator.
type sparseOperator[T linalg.Scalar] struct {
	block.Seal
	matrix  linalg.Sparse[T]
	adjoint func() linalg.Sparse[T] // The adjoint is a copy, so it is made only on demand.
}

func (s sparseOperator[T]) Dims() (rows, cols int) { return s.matrix.Dims() }

func (s sparseOperator[T]) Sparse() linalg.Sparse[T] { return s.matrix }

func (s sparseOperator[T]) Adjoint() Oracle[T] {
	return sparseOperator[T]{matrix: s.adjoint(), adjoint: s.Sparse}
}

func (s sparseOperator[T]) Apply(ctx context.Context, dst, src linalg.Matrix[T]) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	if err := block.CheckApply(s, dst, src); err != nil {
		return err
	}
	product, err := s.matrix.Mul(src)
	if err != nil {
		return err
	}
	return dst.CopyFrom(product)
}

func (s sparseOperator[T]) ApplyKron(ctx context.Context, dst []T, v Vector[T]) error {
	return ApplyExpanded(ctx, s, dst, v)
}
