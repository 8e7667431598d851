package kron

import (
	"errors"
	"fmt"

	"github.com/kronsketch/kronsketch/linalg"
)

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
	forward, isOperator := a.(Operator[T])
	backward, adjointIsOperator := adjoint.(Operator[T])
	if isOperator && adjointIsOperator {
		return operatorPair[T]{forward, backward}, nil
	}
	return oraclePair[T]{a, adjoint}, nil
}

// oraclePair is an oracle that knows its adjoint.
type oraclePair[T linalg.Scalar] struct {
	Oracle[T]
	adjoint Oracle[T]
}

func (p oraclePair[T]) Adjoint() Oracle[T] { return oraclePair[T]{p.adjoint, p.Oracle} }

// operatorPair is an operator that knows its adjoint.
type operatorPair[T linalg.Scalar] struct {
	Operator[T]
	adjoint Operator[T]
}

func (p operatorPair[T]) Adjoint() Oracle[T] { return operatorPair[T]{p.adjoint, p.Operator} }
