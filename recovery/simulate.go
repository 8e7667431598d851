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
func Simulate[T linalg.Scalar](
	ctx context.Context, target kron.Operator[T], family Family[T], opts Options[T],
) (Result[T], error) {
	if target == nil {
		return Result[T]{}, errors.New("recovery: the target is nil")
	}
	rows, cols := target.Dims()
	if r, c := family.Dims(); r != rows || c != cols {
		return Result[T]{}, fmt.Errorf("recovery: the target is %d×%d, and the family's matrices are %d×%d",
			rows, cols, r, c)
	}
	if family.qubits > 0 {
		query := func(ctx context.Context, q Query[T]) (T, error) { return answerExpanded(ctx, target, q) }
		return Recover(ctx, query, family, opts)
	}
	answer := func(ctx context.Context, dst []T, ys, xs linalg.Matrix[T]) error {
		return bilinear(ctx, dst, target, ys, xs)
	}
	return run(ctx, family, opts, inBatches(answer))
}

// answerExpanded answers a query by writing its Kronecker vectors out in full.
func answerExpanded[T linalg.Scalar](ctx context.Context, target kron.Operator[T], q Query[T]) (T, error) {
	y, err := q.Y.Dense()
	if err != nil {
		return 0, err
	}
	x, err := q.X.Dense()
	if err != nil {
		return 0, err
	}
	answer := []T{0}
	err = bilinear(ctx, answer, target, linalg.FromVector(y), linalg.FromVector(x))
	return answer[0], err
}

// SimulateHamiltonian is [Simulate] for a Pauli sum. With a [Pauli] family it forms no state vector.
func SimulateHamiltonian[T linalg.Scalar](
	ctx context.Context, target hamiltonian.Sum, family Family[T], opts Options[T],
) (Result[T], error) {
	if family.qubits == 0 {
		operator, err := hamiltonian.NewOperator[T](target)
		if err != nil {
			return Result[T]{}, wrap(err)
		}
		return Simulate(ctx, operator, family, opts)
	}
	if target.Qubits() > family.qubits {
		return Result[T]{}, fmt.Errorf("recovery: the target has %d qubits, and the family only %d",
			target.Qubits(), family.qubits)
	}
	terms := target.Terms()
	energies := func(ctx context.Context, dst []T, _, xs linalg.Matrix[T]) error {
		return eachState(ctx, xs, func(i int, bloch []float64) { dst[i] = energy[T](terms, bloch) })
	}
	return run(ctx, family, opts, inBatches(energies))
}

// energy returns that of a product state, given its Bloch vectors.
func energy[T linalg.Scalar](terms []hamiltonian.Term, bloch []float64) (sum T) {
	for _, term := range terms {
		coefficient := num.FromParts[T](real(term.Coefficient), imag(term.Coefficient))
		sum += coefficient * num.FromReal[T](expectation(term, bloch))
	}
	return sum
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
		r.Answers = append(r.Answers, answers...)
		r.Calls += len(answers)
		return nil
	}
}
