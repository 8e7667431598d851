package hamiltonian

import (
	"fmt"
	"slices"

	"github.com/kronsketch/kronsketch/internal/format/paulitext"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/vectors/pauli"
)

const maxQubits = paulitext.MaxQubits

// Sum is an immutable sum of Pauli strings. The zero value is 0 on no qubits.
type Sum struct {
	qubits int
	terms  []Term // They are reduced, sorted, distinct and non-zero.
}

// New returns the sum of the terms on a number of qubits. Letters on the same
// qubit multiply in the order given.
func New(qubits int, terms ...Term) (Sum, error) { return newSum(qubits, terms) }

// newSum is [New] for the terms of any package, which saves the readers a copy.
func newSum[S pauli.TermLike](qubits int, terms []S) (Sum, error) {
	if qubits < 0 || qubits > maxQubits {
		return Sum{}, fmt.Errorf("the number of qubits must be from 0 to %d, not %d", maxQubits, qubits)
	}
	reduced := make([]Term, len(terms))
	for i, s := range terms {
		term := Term(s)
		if err := term.check(i, qubits); err != nil {
			return Sum{}, err
		}
		reduced[i] = reduce(term)
	}
	return collect(qubits, reduced)
}

// collect sorts reduced terms in place and adds those with the same string.
func collect(qubits int, terms []Term) (Sum, error) {
	slices.SortFunc(terms, compareStrings)
	merged := terms[:0]
	for _, term := range terms {
		last := len(merged) - 1
		if last >= 0 && compareStrings(merged[last], term) == 0 {
			merged[last].Coefficient += term.Coefficient
		} else {
			merged = append(merged, term)
		}
	}
	for _, term := range merged {
		if !num.Finite(term.Coefficient) {
			return Sum{}, fmt.Errorf("the coefficient of [%s] is not a finite number", term.factors())
		}
	}
	merged = slices.DeleteFunc(merged, func(t Term) bool { return t.Coefficient == 0 })
	return Sum{qubits, merged}, nil
}

// Qubits returns the number of qubits, idle ones included.
func (s Sum) Qubits() int { return s.qubits }

// Len returns the number of terms.
func (s Sum) Len() int { return len(s.terms) }

// Terms returns a copy of the terms. They are sorted, distinct and non-zero, and
// each has rising qubits and no letter I.
func (s Sum) Terms() []Term {
	terms := slices.Clone(s.terms)
	for i := range terms {
		terms[i].Qubits = slices.Clone(terms[i].Qubits)
	}
	return terms
}

// Constant returns the coefficient of the identity, which is the mean eigenvalue.
func (s Sum) Constant() complex128 {
	if len(s.terms) > 0 && s.terms[0].Paulis == "" {
		return s.terms[0].Coefficient
	}
	return 0
}

// WithQubits returns the same sum on another number of qubits.
func (s Sum) WithQubits(qubits int) (Sum, error) { return newSum(qubits, s.terms) }

// IsReal reports whether the sum's matrix is real.
func (s Sum) IsReal() bool {
	return !slices.ContainsFunc(s.terms, func(t Term) bool { return imag(pauli.Value(t)) != 0 })
}
