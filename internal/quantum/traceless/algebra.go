package traceless

import (
	"slices"

	"github.com/kronsketch/kronsketch/hamiltonian"
)

// Square multiplies out the square of the traceless part.
func (s Sum) Square() (Sum, error) {
	part, err := s.Shifted(0)
	if err != nil {
		return Sum{}, err
	}
	square, err := part.Mul(part)
	if err != nil {
		return Sum{}, err
	}
	return New(square)
}

// Commutes reports whether two sums on the same qubits commute. A product of Hermitian sums
// is Hermitian exactly if they do, and only terms that share a qubit can spoil that.
func (s Sum) Commutes(other Sum) bool {
	actingOn := other.termsOnEachQubit()
	var products []hamiltonian.Term
	for _, left := range s.Terms {
		var overlapping []int
		for _, qubit := range left.Qubits {
			overlapping = append(overlapping, actingOn[qubit]...)
		}
		slices.Sort(overlapping)
		for _, i := range slices.Compact(overlapping) {
			right := other.Terms[i]
			products = append(products, hamiltonian.Term{
				Coefficient: left.Coefficient * right.Coefficient,
				Paulis:      left.Paulis + right.Paulis,
				Qubits:      slices.Concat(left.Qubits, right.Qubits),
			})
		}
	}
	product, err := hamiltonian.New(s.Qubits, products...)
	if err != nil {
		return false
	}
	_, err = product.Hermitian()
	return err == nil
}
