package recovery

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/format/npz"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/system/parallel"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/linalg"
)

// Pauli returns the span of some Pauli strings on a number of qubits, for learning a Hamiltonian.
// The terms' coefficients are ignored. Include the identity if the Hamiltonian has a constant.
// T must be complex128; real answers give real coefficients all the same.
//
// A query is the energy ⟨x|H|x⟩ of a product state x, each qubit of which is uniform on the Bloch
// sphere. A string on w qubits then has a signal of 3^(−w/2), however many qubits there are.
// With an independent y, the signal would vary by orders of magnitude from query to query.
func Pauli[T linalg.Scalar](qubits int, terms ...hamiltonian.Term) (Family[T], error) {
	if !num.IsComplex[T]() {
		return Family[T]{}, errors.New("recovery: a Pauli family needs complex128 queries, " +
			"since real states cannot see Y")
	}
	if qubits < 1 || len(terms) == 0 {
		return Family[T]{}, fmt.Errorf("recovery: a family of %d Pauli strings on %d qubits is empty",
			len(terms), qubits)
	}
	p := pauliStrings[T]{qubits: qubits}
	seen := map[string]bool{}
	for k, term := range terms {
		term.Coefficient = 1
		reduced, err := hamiltonian.New(qubits, term)
		if err != nil {
			return Family[T]{}, fmt.Errorf("recovery: string %d: %w", k, err)
		}
		term = reduced.Terms()[0]
		term.Coefficient = 1
		label := labelOf(term)
		if seen[label] {
			return Family[T]{}, fmt.Errorf("recovery: %w: the string %s is listed twice", ErrDependent, label)
		}
		seen[label] = true
		p.terms = append(p.terms, term)
	}
	length := 2 * qubits // A query stores two amplitudes for each qubit.
	if err := checkSize[T](length, length, float64(len(terms))); err != nil {
		return Family[T]{}, err
	}
	return Family[T]{structure: p, kind: kindPauli, rows: length, cols: length, size: len(terms), qubits: qubits}, nil
}

// pauliStrings is the structure of a Pauli family. It is only ever made for complex128.
type pauliStrings[T linalg.Scalar] struct {
	qubits int
	terms  []hamiltonian.Term
}

// blochVectors sets dst to ⟨X⟩, ⟨Y⟩ and ⟨Z⟩ of each qubit, given the qubits' amplitudes end to end.
func blochVectors[T linalg.Scalar](dst []float64, state []T) {
	for q := range len(state) / 2 {
		up, down := state[2*q], state[2*q+1]
		coherence := 2 * num.Conj(up) * down
		dst[3*q] = num.Real(coherence)
		dst[3*q+1] = num.Imag(coherence)
		dst[3*q+2] = num.Abs2(up) - num.Abs2(down)
	}
}

// blochIndex returns the place of a qubit's X, Y or Z in the Bloch vectors.
func blochIndex(qubit int, pauli byte) int { return 3*qubit + int(pauli-'X') }

// expectation returns that of a term's string in a product state, given the state's Bloch vectors.
func expectation(term hamiltonian.Term, bloch []float64) float64 {
	product := 1.0
	for i, q := range term.Qubits {
		product *= bloch[blochIndex(q, term.Paulis[i])]
	}
	return product
}

// eachState shows visit the Bloch vectors of each column of xs.
func eachState[T linalg.Scalar](ctx context.Context, xs linalg.Matrix[T], visit func(i int, bloch []float64)) error {
	return parallel.Try(ctx, parallel.Threads(), xs.Cols(), func(_, i int) error {
		bloch := make([]float64, 3*xs.Rows()/2)
		blochVectors(bloch, xs.Col(i))
		visit(i, bloch)
		return nil
	})
}

func (p pauliStrings[T]) forms(ctx context.Context, dst, _, xs linalg.Matrix[T]) error {
	return eachState(ctx, xs, func(i int, bloch []float64) {
		out := dst.Col(i)
		for k, term := range p.terms {
			out[k] = num.FromReal[T](expectation(term, bloch))
		}
	})
}

// labelOf names a term's string, without its coefficient.
func labelOf(term hamiltonian.Term) string {
	if term.Paulis == "" {
		return "I"
	}
	term.Coefficient = 1
	return strings.TrimPrefix(term.String(), "1 ")
}

func (p pauliStrings[T]) label(k int) string { return labelOf(p.terms[k]) }

func (pauliStrings[T]) norm(int) float64 { return 1 }

func (p pauliStrings[T]) sum(coefficients []T) (hamiltonian.Sum, error) {
	terms := make([]hamiltonian.Term, len(p.terms))
	for k, term := range p.terms {
		term.Coefficient = complex(num.Real(coefficients[k]), num.Imag(coefficients[k]))
		terms[k] = term
	}
	return hamiltonian.New(p.qubits, terms...)
}

func (p pauliStrings[T]) operator(coefficients []T) (kron.Operator[T], error) {
	sum, err := p.sum(coefficients)
	if err != nil {
		return nil, err
	}
	return hamiltonian.NewOperator[T](sum)
}

func (p pauliStrings[T]) store(archive *npz.Writer) error {
	labels := make([]string, len(p.terms))
	for k := range labels {
		labels[k] = p.label(k)
	}
	archive.Text("strings", strings.Join(labels, "\n"))
	return nil
}
