package paulitext

import (
	"slices"

	"github.com/kronsketch/kronsketch/internal/vectors/pauli"
)

// product is a term under construction. Single factors gather in run, so that a
// long string takes linear time.
type product struct {
	operand
	run     pauli.Term
	letters []byte // These become the Paulis of run when it is finished.
}

// multiply multiplies a product on the right by a label or by what stood in parentheses.
func (e *expression) multiply(p *product, by operand) {
	if p.label && by.label {
		e.failf("a term has two labels; join them into one such as XZ, or number the qubits as in X0 Z1")
	}
	p.operator = p.operator || by.operator
	p.label = p.label || by.label
	switch {
	case !by.operator:
		var total complex128
		for _, term := range by.terms {
			total += term.Coefficient
		}
		p.run.Coefficient *= total
	case len(by.terms) == 1:
		p.run.Coefficient *= by.terms[0].Coefficient
		p.letters = append(p.letters, by.terms[0].Paulis...)
		p.run.Qubits = append(p.run.Qubits, by.terms[0].Qubits...)
	default:
		e.flush(p)
		p.terms = e.expand(p.terms, by.terms)
	}
}

// flush multiplies the finished run into the product's terms.
func (e *expression) flush(p *product) {
	p.run.Paulis = string(p.letters)
	if p.terms == nil {
		p.terms = []pauli.Term{p.run}
	} else if p.run.Coefficient != 1 || len(p.letters) > 0 {
		p.terms = e.expand(p.terms, []pauli.Term{p.run})
	}
	p.run = pauli.Term{Coefficient: 1}
	p.letters = nil
}

// expand multiplies out two sums, within the budget.
func (e *expression) expand(left, right []pauli.Term) []pauli.Term {
	size := func(terms []pauli.Term) (total float64) {
		for _, term := range terms {
			total += float64(1 + len(term.Paulis))
		}
		return total
	}
	cost := size(left)*float64(len(right)) + size(right)*float64(len(left))
	if cost > float64(e.budget) || float64(len(left))*float64(len(right)) > MaxTerms {
		e.failf("multiplying out these parentheses makes too many terms; write the sum expanded")
		return nil
	}
	e.budget -= int(cost)
	terms := make([]pauli.Term, 0, len(left)*len(right))
	for _, a := range left {
		for _, b := range right {
			terms = append(terms, pauli.Term{
				Coefficient: a.Coefficient * b.Coefficient,
				Paulis:      a.Paulis + b.Paulis,
				Qubits:      slices.Concat(a.Qubits, b.Qubits),
			})
		}
	}
	return terms
}
