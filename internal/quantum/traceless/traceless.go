// Package traceless splits a Hermitian Pauli sum into its constant and its traceless part.
// The constant then travels as a number, and costs no digits however large it is.
package traceless

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/quantum/hilbert"
	"github.com/kronsketch/kronsketch/mps"
)

// Sum is Constant plus the traceless sum of Terms.
type Sum struct {
	Qubits   int
	Constant float64
	Terms    []hamiltonian.Term
	Bound    float64 // The norm of the traceless part is at most this.
	Real     bool    // The matrix has only real entries.
}

// New splits a sum, or returns an error if it is not Hermitian.
func New(whole hamiltonian.Sum) (Sum, error) {
	whole, err := whole.Hermitian()
	if err != nil {
		return Sum{}, err
	}
	s := Sum{Qubits: whole.Qubits(), Constant: real(whole.Constant()), Terms: whole.Terms(), Real: whole.IsReal()}
	if s.Constant != 0 {
		s.Terms = s.Terms[1:]
	}
	for _, term := range s.Terms {
		s.Bound += math.Abs(real(term.Coefficient))
	}
	return s, nil
}

// Space returns the space that the sum acts on.
func (s Sum) Space() hilbert.Space { return hilbert.Qubits(s.Qubits) }

// Shifted returns the traceless part plus a constant.
func (s Sum) Shifted(constant float64) (hamiltonian.Sum, error) {
	terms := append(slices.Clip(s.Terms), hamiltonian.Term{Coefficient: complex(constant, 0)})
	return hamiltonian.New(s.Qubits, terms...)
}

// MPO returns the traceless part plus a constant as a matrix product operator.
func MPO[T num.Scalar](s Sum, constant float64) (mps.Operator[T], error) {
	shifted, err := s.Shifted(constant)
	if err != nil {
		return mps.Operator[T]{}, err
	}
	return hamiltonian.NewMPO[T](shifted)
}

// MeanSquare returns the mean eigenvalue of the square of the traceless part.
func (s Sum) MeanSquare() (square float64) {
	for _, term := range s.Terms {
		square += real(term.Coefficient) * real(term.Coefficient)
	}
	return square
}

// LocalNorm returns the largest sum of the coefficients of the terms on one site, which is the energy scale there.
func (s Sum) LocalNorm() (largest float64) {
	sums := make([]float64, s.Qubits)
	for _, term := range s.Terms {
		for _, qubit := range term.Qubits {
			sums[qubit] += math.Abs(real(term.Coefficient))
			largest = max(largest, sums[qubit])
		}
	}
	return largest
}

// Spelling lists the terms exactly. Work folders are named by it, so it must never change.
func (s Sum) Spelling() string {
	var text strings.Builder
	fmt.Fprintf(&text, "%d %x", s.Qubits, s.Constant)
	for _, term := range s.Terms {
		fmt.Fprintf(&text, "|%x %s %d", real(term.Coefficient), term.Paulis, term.Qubits)
	}
	return text.String()
}

// termsOnEachQubit returns, for each qubit, the indices of the terms that act on it.
func (s Sum) termsOnEachQubit() [][]int {
	actingOn := make([][]int, s.Qubits)
	for i, term := range s.Terms {
		for _, qubit := range term.Qubits {
			actingOn[qubit] = append(actingOn[qubit], i)
		}
	}
	return actingOn
}
