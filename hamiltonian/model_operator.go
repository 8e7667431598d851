package hamiltonian

import (
	"context"
	"errors"

	"github.com/kronsketch/kronsketch/internal/model/sites"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/internal/vectors/hilbert"
	"github.com/kronsketch/kronsketch/internal/vectors/sector"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/linalg"
)

// NewModelOperator is [NewOperator] for a model.
func NewModelOperator[T linalg.Scalar](m Model) (kron.Operator[T], error) {
	if !num.IsComplex[T]() && !m.IsReal() {
		return nil, errors.New("the model has a complex matrix, so it needs complex128 vectors")
	}
	basis, err := sector.New(sites.On(m), nil)
	if err != nil {
		return nil, err
	}
	if err := sysmem.Check("one state vector of "+basis.String(), sysmem.Bytes[T]()*basis.States()); err != nil {
		return nil, err
	}
	whole, err := sites.Of(m)
	if err != nil {
		return nil, err
	}
	return newModelOperator[T](basis, whole), nil
}

type modelOperator[T linalg.Scalar] struct {
	basis   *sector.Basis
	sum     sites.Sum
	product hilbert.Operator[T]
}

func newModelOperator[T linalg.Scalar](basis *sector.Basis, sum sites.Sum) modelOperator[T] {
	return modelOperator[T]{basis, sum, sector.Fastest[T](basis, sum)}
}

func (o modelOperator[T]) Dims() (rows, cols int) { return o.product.Len(), o.product.Len() }

func (o modelOperator[T]) Adjoint() kron.Oracle[T] {
	return newModelOperator[T](o.basis, o.sum.Adjoint())
}

func (o modelOperator[T]) Apply(ctx context.Context, dst, src linalg.Matrix[T]) error {
	return applyProduct(ctx, o, o.product, dst, src)
}

func (o modelOperator[T]) ApplyKron(ctx context.Context, dst []T, v kron.Vector[T]) error {
	return kron.ApplyExpanded(ctx, o, dst, v)
}
