// Package traceless splits a Hermitian Pauli sum into its constant and the rest.
// The constant then travels as a number, and costs no digits however large it is.
package traceless

import (
	"math"

	"github.com/kronsketch/kronsketch/hamiltonian"
)

// Sum is Constant plus the traceless sum of Terms.
type Sum struct {
	Qubits   int
	Constant float64
	Terms    []hamiltonian.Term
	Bound    float64 // At least the norm of the traceless part.
	Real     bool    // Its matrix is.
}

// New splits a sum, or returns an error if it is not Hermitian.
func New(s hamiltonian.Sum) (Sum, error) {
	s, err := s.Hermitian()
	if err != nil {
		return Sum{}, err
	}
	c := Sum{Qubits: s.Qubits(), Constant: real(s.Constant()), Terms: s.Terms(), Real: s.IsReal()}
	if c.Constant != 0 {
		c.Terms = c.Terms[1:]
	}
	for _, term := range c.Terms {
		c.Bound += math.Abs(real(term.Coefficient))
	}
	return c, nil
}

// MeanSquare returns the mean eigenvalue of the square of the traceless part.
func (s Sum) MeanSquare() (square float64) {
	for _, term := range s.Terms {
		square += real(term.Coefficient) * real(term.Coefficient)
	}
	return square
}
