package mps

import (
	"context"
	"errors"
	"slices"

	"github.com/kronsketch/kronsketch/linalg"
)

var errNoCoefficients = errors.New("mps: every Coefficient of the sum is 0; set it to 1 for a plain sum")

// Term is Coefficient·Operator·State in a [Sum]. The zero Operator stands for the identity.
type Term[T linalg.Scalar] struct {
	Coefficient T
	Operator    Operator[T]
	State       State[T]
}

// Sum compresses a sum of states, each perhaps times an operator, in one sketch.
// Terms that differ on so many sites that a sketch could overlook one are noticed,
// and compressed apart. A sum whose coefficients are all 0 is refused, since they were likely left out.
func Sum[T linalg.Scalar](ctx context.Context, terms []Term[T], t Truncation) (State[T], Report, error) {
	columns := make([]OperatorTerm[T], len(terms))
	for i, term := range terms {
		columns[i] = OperatorTerm[T]{Coefficient: term.Coefficient, Left: term.Operator, Right: term.State.asColumn()}
	}
	sum, report, err := SumOperators(ctx, columns, t)
	return State[T]{sum.chain}, report, err
}

// OperatorTerm is Coefficient·Left·Right in [SumOperators]. The zero Left stands for the identity;
// Right is required.
type OperatorTerm[T linalg.Scalar] struct {
	Coefficient T
	Left, Right Operator[T]
}

// SumOperators is [Sum] for operators.
func SumOperators[T linalg.Scalar](
	ctx context.Context, terms []OperatorTerm[T], t Truncation,
) (Operator[T], Report, error) {
	if len(terms) == 0 {
		return Operator[T]{}, Report{}, errors.New("mps: a sum needs at least one term")
	}
	hasCoefficient := func(term OperatorTerm[T]) bool { return term.Coefficient != 0 }
	if !slices.ContainsFunc(terms, hasCoefficient) {
		return Operator[T]{}, Report{}, errNoCoefficients
	}
	stacked, err := stackTerms(terms)
	if err != nil {
		return Operator[T]{}, Report{}, err
	}
	sum, report, err := compress(ctx, stacked, t)
	return Operator[T]{sum, stacked[0].top.rows, terms[0].Right.cols}, report, err
}

// stackTerms turns each term into layers, and checks that all have the shape of the first.
func stackTerms[T linalg.Scalar](terms []OperatorTerm[T]) ([]layers[T], error) {
	stacked := make([]layers[T], len(terms))
	for i, term := range terms {
		if len(term.Left.chain.cores) == 0 {
			identity, err := Identity[T](term.Right.rows)
			if err != nil {
				return nil, err
			}
			term.Left = identity
		}
		bottom, err := term.Right.chain.scale(Scaled[T]{Fraction: term.Coefficient})
		if err != nil {
			return nil, err
		}
		stacked[i] = layers[T]{top: term.Left, bottom: bottom}
		if err := term.Left.fitsBetween(stacked[0].top.rows, term.Right.rows); err != nil {
			return nil, err
		}
		if err := sameSites(term.Right.cols, terms[0].Right.cols); err != nil {
			return nil, err
		}
	}
	return stacked, nil
}
