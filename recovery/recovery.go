package recovery

import (
	"context"
	"errors"
	"fmt"

	"github.com/kronsketch/kronsketch/internal/system/fault"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/linalg"
)

// Query asks for yᵀ·B·x. For a family of matrices, X and Y have one factor, the vector itself.
// For a [Pauli] family they have a unit vector for each qubit, and Y is the conjugate of X.
// They may be a plan's own storage, so do not change them.
type Query[T linalg.Scalar] struct {
	Index int // It counts from 0.
	X, Y  kron.Vector[T]
}

// QueryFunc answers a query. It is called for one query at a time, in order.
type QueryFunc[T linalg.Scalar] func(ctx context.Context, q Query[T]) (T, error)

func wrap(err error) error { return fault.In("recovery", err) }

// Recover fits the family to the answers of query. Whatever can be refused is refused before the
// first query. After a failure or a cancellation the result holds only Answers and Calls, from
// which [Options.Answers] continues.
func Recover[T linalg.Scalar](
	ctx context.Context, query QueryFunc[T], family Family[T], opts Options[T],
) (Result[T], error) {
	if query == nil {
		return Result[T]{Answers: opts.Answers}, errors.New("recovery: the query function is nil")
	}
	return run(ctx, family, opts, oneByOne(query))
}

// oneByOne asks the queries in order, and keeps each answer as it comes.
func oneByOne[T linalg.Scalar](query QueryFunc[T]) asker[T] {
	return func(ctx context.Context, p *Plan[T], r *Result[T], count int) error {
		for i := len(r.Answers); i < count; i++ {
			if err := ctx.Err(); err != nil {
				return err
			}
			r.Calls++
			answer, err := query(ctx, p.lendQuery(i))
			if err != nil {
				return fmt.Errorf("query %d: %w", i, err)
			}
			if err := checkAnswer(answer); err != nil {
				return fmt.Errorf("query %d: %w", i, err)
			}
			r.Answers = append(r.Answers, answer)
		}
		return nil
	}
}
