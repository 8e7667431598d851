package hamiltonian

import (
	"errors"
	"slices"

	"github.com/kronsketch/kronsketch/internal/model/mpobuild"
	"github.com/kronsketch/kronsketch/internal/model/sites"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/vectors/pauli"
	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/mps"
)

// NewMPO returns a sum as a matrix product operator with a site for each qubit.
// T may be float64 if the sum [Sum.IsReal].
//
// Each bond is 2 more than the rank of the couplings that cross it: 3 for the open
// Ising chain and 5 for the open Heisenberg chain. Long-range couplings that decay
// smoothly have a low rank too. Nothing above rounding is left out. Bonds above 256 are refused.
func NewMPO[T linalg.Scalar](s Sum) (mps.Operator[T], error) {
	if !num.IsComplex[T]() && !s.IsReal() {
		return mps.Operator[T]{}, errors.New("the sum has a complex matrix, so it needs a complex128 MPO")
	}
	terms := make([]mpobuild.Term[T], len(s.terms))
	for i, term := range s.terms {
		value := pauli.Value(term)
		terms[i].Weight = num.FromParts[T](real(value), imag(value))
		for j, qubit := range term.Qubits {
			letter := int(term.Paulis[j]-'X') + 1
			terms[i].Factors = append(terms[i].Factors, mpobuild.Factor{Site: qubit, Letter: letter})
		}
	}
	return mpobuild.Build(terms, mpobuild.Chain{
		Dims:     slices.Repeat([]int{2}, s.qubits),
		Alphabet: func(int) [][]linalg.Entry[float64] { return pauliAlphabet },
		Rounding: 16 * num.Epsilon, // The factor is heuristic.
		Noun:     "qubit",
	})
}

// pauliAlphabet holds I, X, iY and Z. All are real, and the coefficient makes up for the i.
var pauliAlphabet = [][]linalg.Entry[float64]{
	{{Row: 0, Col: 0, Value: 1}, {Row: 1, Col: 1, Value: 1}},
	{{Row: 0, Col: 1, Value: 1}, {Row: 1, Col: 0, Value: 1}},
	{{Row: 0, Col: 1, Value: 1}, {Row: 1, Col: 0, Value: -1}},
	{{Row: 0, Col: 0, Value: 1}, {Row: 1, Col: 1, Value: -1}},
}

// NewModelMPO is [NewMPO] for a model, with a site of the same dimension for each of its own.
// The open Hubbard chain has the bond 6, and an open Heisenberg chain of any spin has 5.
func NewModelMPO[T linalg.Scalar](m Model) (mps.Operator[T], error) {
	if !num.IsComplex[T]() && !m.IsReal() {
		return mps.Operator[T]{}, errors.New("the model has a complex matrix, so it needs a complex128 MPO")
	}
	whole, err := sites.Of(m)
	if err != nil {
		return mps.Operator[T]{}, err
	}
	return sites.MPO[T](whole)
}
