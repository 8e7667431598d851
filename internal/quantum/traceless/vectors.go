package traceless

import (
	"math"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/quantum/hilbert"
	"github.com/kronsketch/kronsketch/internal/quantum/pauli"
	"github.com/kronsketch/kronsketch/internal/system/ranks"
)

// Operator returns the traceless part as an operator on whole state vectors.
func Operator[T num.Scalar](s Sum) hilbert.Operator[T] { return pauli.Compile[T](s.Qubits, s.Terms) }

// SplitOperators returns each traceless part as an operator on this rank's block of a state vector. They share
// their messages' memory, so with several ranks they must run one at a time. Every rank must give the same threads.
// Between real vectors only the real part of an operator counts.
func SplitOperators[T num.Scalar](sums []Sum, world ranks.World, threads int) []hilbert.Operator[T] {
	link := &pauli.Link[T]{World: world, Threads: threads}
	operators := make([]hilbert.Operator[T], len(sums))
	for i, s := range sums {
		operators[i] = pauli.Split(s.Qubits, s.Terms, link)
	}
	return operators
}

// Exchanges returns how many blocks each of so many ranks sends in one product.
func (s Sum) Exchanges(ranks int) int { return pauli.Exchanges(s.Qubits, s.Terms, ranks) }

// Miniature returns an operator that is quick to time, and how many times as long the product
// with a block of so many states takes. It has the terms folded onto fewer qubits.
func Miniature[T num.Scalar](s Sum, states float64) (small hilbert.Operator[T], scale float64) {
	const quickEntries, mostQubits = 1 << 29, 22
	blockQubits := math.Ilogb(states)
	quickQubits := int(math.Log2(quickEntries / float64(len(s.Terms)+1)))
	qubits := max(1, min(blockQubits, mostQubits, quickQubits))
	// A longer vector also takes more passes over memory, about in proportion to its qubits.
	scale = math.Ldexp(1, blockQubits-qubits) * float64(blockQubits+1) / float64(qubits+1)
	return pauli.Folded[T](qubits, pauli.Masks(s.Qubits, s.Terms)), scale
}
