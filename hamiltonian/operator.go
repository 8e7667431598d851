package hamiltonian

import (
	"context"
	"errors"
	"fmt"
	"math/bits"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/internal/system/parallel"
	"github.com/kronsketch/kronsketch/internal/vectors/hilbert"
	"github.com/kronsketch/kronsketch/internal/vectors/pauli"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/linalg"
)

// NewOperator returns the matrix-free product of a sum with state vectors. T may
// be float64 if the sum [Sum.IsReal]. The result is a [kron.Adjointer], and is
// safe for concurrent use.
func NewOperator[T linalg.Scalar](s Sum) (kron.Operator[T], error) {
	if !num.IsComplex[T]() && !s.IsReal() {
		return nil, errors.New("the sum has a complex matrix, so it needs complex128 vectors")
	}
	product, err := pauli.New[T](s.qubits, s.terms)
	if err != nil {
		return nil, err
	}
	return operator[T]{s, product}, nil
}

// operator is a sum beside its compiled product.
type operator[T linalg.Scalar] struct {
	sum     Sum
	product *pauli.Product[T]
}

func (o operator[T]) Dims() (rows, cols int) { return o.product.Len(), o.product.Len() }

func (o operator[T]) Adjoint() kron.Oracle[T] {
	adjoint := o.sum.Adjoint()
	return operator[T]{adjoint, pauli.Compile[T](adjoint.qubits, adjoint.terms)}
}

func (o operator[T]) Apply(ctx context.Context, dst, src linalg.Matrix[T]) error {
	if err := o.sum.checkLength(src.Rows()); err != nil {
		return err
	}
	return applyProduct(ctx, o, o.product, dst, src)
}

// applyProduct sets dst to a·src, given the product of a with one vector.
func applyProduct[T linalg.Scalar](
	ctx context.Context, a block.Shaped, product hilbert.Operator[T], dst, src linalg.Matrix[T],
) error {
	workers := parallel.Threads()
	// With too few columns to keep the threads busy, they share each product.
	spread := src.Cols() < workers
	return block.EachColumn(ctx, a, dst, src, workers, func(_ int, out, in []T) error {
		product.Run(hilbert.Step[T]{X: in, Out: out, Alpha: 1}, spread)
		return nil
	})
}

func (o operator[T]) ApplyKron(ctx context.Context, dst []T, v kron.Vector[T]) error {
	length := 1
	for _, factor := range v {
		length = num.Product(length, len(factor))
	}
	if err := o.sum.checkLength(length); err != nil {
		return err
	}
	return kron.ApplyExpanded(ctx, o, dst, v)
}

// checkLength returns an error unless a state of the sum's qubits has that many amplitudes.
func (s Sum) checkLength(amplitudes int) error {
	qubits := bits.TrailingZeros(uint(amplitudes))
	isPowerOfTwo := bits.OnesCount(uint(amplitudes)) == 1
	switch {
	case !isPowerOfTwo || qubits < s.qubits:
		return fmt.Errorf("a state of %d qubits has 2^%[1]d amplitudes, not %d", s.qubits, amplitudes)
	case qubits > s.qubits:
		return fmt.Errorf("the state has %d qubits and the sum has %d; "+
			"put the sum on all of them with WithQubits(%[1]d)", qubits, s.qubits)
	}
	return nil
}

// Expectation returns ⟨ψ|s|ψ⟩/⟨ψ|ψ⟩ for the state with the given 2^Qubits amplitudes.
func (s Sum) Expectation(state []complex128) (complex128, error) {
	if err := s.checkLength(len(state)); err != nil {
		return 0, err
	}
	norm := vec.Norm(state)
	if norm == 0 || !num.Finite(norm) {
		return 0, fmt.Errorf("the state has norm %v, so it cannot be normalised", norm)
	}
	product, err := pauli.New[complex128](s.qubits, s.terms)
	if err != nil {
		return 0, err
	}
	image := make([]complex128, len(state))
	product.Run(hilbert.Step[complex128]{X: state, Out: image, Alpha: 1 / norm}, true)
	value := vec.Dot(state, image) / complex(norm, 0)
	if !num.Finite(value) {
		return 0, errors.New("the expectation overflows; normalise the state or rescale the sum")
	}
	return value, nil
}
