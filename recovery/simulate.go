package recovery

import (
	"context"
	"errors"
	"fmt"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/linalg"
)

// Simulate is [Recover] for a known target, to try out a family and a budget.
func Simulate[T linalg.Scalar](ctx context.Context, target kron.Operator[T], family Family[T], opts Options[T]) (Result[T], error) {
	if target == nil {
		return Result[T]{}, errors.New("recovery: the target is nil")
	}
	rows, cols := target.Dims()
	if r, c := family.Dims(); r != rows || c != cols {
		return Result[T]{}, fmt.Errorf("recovery: the target is %d×%d, and the family's matrices are %d×%d", rows, cols, r, c)
	}
	if family.qubits == 0 {
		return run(ctx, family, opts, inBatches(func(ctx context.Context, dst []T, ys, xs linalg.Matrix[T]) error {
			return bilinear(ctx, dst, target, ys, xs)
		}))
	}
	return Recover(ctx, func(ctx context.Context, q Query[T]) (T, error) {
		y, err := q.Y.Dense()
		if err != nil {
			return 0, err
		}
		x, answer := make([]T, cols), []T{0}
		if err = q.X.Expand(x); err == nil {
			err = bilinear(ctx, answer, target, linalg.FromVector(y), linalg.FromVector(x))
		}
		return answer[0], err
	}, family, opts)
}

// SimulateHamiltonian is [Simulate] for a Pauli sum. With a [Pauli] family it forms no state vector.
func SimulateHamiltonian[T linalg.Scalar](ctx context.Context, target hamiltonian.Sum, family Family[T], opts Options[T]) (Result[T], error) {
	if family.qubits == 0 {
		operator, err := hamiltonian.NewOperator[T](target)
		if err != nil {
			return Result[T]{}, wrap(err)
		}
		return Simulate(ctx, operator, family, opts)
	}
	if target.Qubits() > family.qubits {
		return Result[T]{}, fmt.Errorf("recovery: the target has %d qubits, and the family only %d", target.Qubits(), family.qubits)
	}
	terms := target.Terms()
	return run(ctx, family, opts, inBatches(func(ctx context.Context, dst []T, _, xs linalg.Matrix[T]) error {
		return eachState(ctx, xs, func(i int, bloch []float64) {
			for _, term := range terms {
				dst[i] += num.FromParts[T](real(term.Coefficient), imag(term.Coefficient)) * num.FromReal[T](expectation(term, bloch))
			}
		})
	}))
}

// inBatches asks a whole round of queries at once. dst arrives zeroed.
func inBatches[T linalg.Scalar](answer func(ctx context.Context, dst []T, ys, xs linalg.Matrix[T]) error) asker[T] {
	return func(ctx context.Context, p *Plan[T], r *Result[T], count int) error {
		ys, xs := p.vectors(len(r.Answers), count)
		answers := make([]T, xs.Cols())
		if err := answer(ctx, answers, ys, xs); err != nil {
			return err
		}
		if !num.AllFinite(answers) {
			return errors.New("the target holds NaN, an infinity, or values near overflow")
		}
		r.Answers, r.Calls = append(r.Answers, answers...), r.Calls+len(answers)
		return nil
	}
}
