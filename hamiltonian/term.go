package hamiltonian

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// Term is a coefficient times a Pauli string. Letter i of Paulis, one of I, X, Y
// and Z, acts on Qubits[i]. With no letters it is a multiple of the identity.
type Term struct {
	Coefficient complex128
	Paulis      string
	Qubits      []int
}

// check returns an error unless the term is a Pauli string within a number of qubits. Its index goes into the message.
func (t Term) check(index, qubits int) error {
	if len(t.Paulis) != len(t.Qubits) || strings.Trim(t.Paulis, "IXYZ") != "" {
		return fmt.Errorf("term %d: %q must have one of I, X, Y and Z for each of the qubits %v",
			index, t.Paulis, t.Qubits)
	}
	if slices.ContainsFunc(t.Qubits, func(q int) bool { return q < 0 || q >= qubits }) {
		return fmt.Errorf("the term %v acts outside the %d qubits of the sum, which count from 0", t, qubits)
	}
	return nil
}

// reduce returns a copy of the term with rising qubits and no identities.
func reduce(term Term) Term {
	if isReduced(term) {
		return Term{term.Coefficient, strings.Clone(term.Paulis), append([]int{}, term.Qubits...)}
	}
	// The sort is stable, since letters on the same qubit do not commute.
	order := make([]int, len(term.Qubits))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return term.Qubits[a] - term.Qubits[b] })

	coefficient := term.Coefficient
	qubits := make([]int, 0, len(order))
	letters := make([]byte, 0, len(order))
	for _, i := range order {
		letter, qubit := term.Paulis[i], term.Qubits[i]
		if letter == 'I' {
			continue
		}
		last := len(letters) - 1
		switch {
		case last < 0 || qubits[last] != qubit:
			letters = append(letters, letter)
			qubits = append(qubits, qubit)
		case letters[last] == letter: // A Pauli matrix squares to the identity.
			letters = letters[:last]
			qubits = qubits[:last]
		default:
			phase, product := multiplyLetters(letters[last], letter)
			coefficient *= phase
			letters[last] = product
		}
	}
	return Term{coefficient, string(letters), qubits}
}

// multiplyLetters returns the product of two different letters among X, Y and Z, which is ±i times the third.
// XY = iZ, YZ = iX and ZX = iY, and the other order has −i.
func multiplyLetters(left, right byte) (phase complex128, third byte) {
	third = byte('X' + 'Y' + 'Z' - int(left) - int(right))
	cyclic := right == left+1 || (left == 'Z' && right == 'X')
	if cyclic {
		return 1i, third
	}
	return -1i, third
}

// isReduced reports whether a term has rising qubits and no identities.
func isReduced(term Term) bool {
	for i, qubit := range term.Qubits {
		if term.Paulis[i] == 'I' || (i > 0 && qubit <= term.Qubits[i-1]) {
			return false
		}
	}
	return true
}

// compareStrings orders terms by their Pauli strings alone. The identity comes first.
func compareStrings(a, b Term) int {
	return cmp.Or(slices.Compare(a.Qubits, b.Qubits), strings.Compare(a.Paulis, b.Paulis))
}

// multiplyTerms returns the reduced product a·b.
func multiplyTerms(a, b Term) Term {
	return reduce(Term{a.Coefficient * b.Coefficient, a.Paulis + b.Paulis, slices.Concat(a.Qubits, b.Qubits)})
}
