package hamiltonian

import (
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/kronsketch/kronsketch/internal/paulitext"
)

// QubitOrder says at which end of a label such as IXZ qubit 0 stands. The zero
// value follows the format: the left in Symmer's JSON, and otherwise the right.
type QubitOrder string

// The two orders.
const (
	QubitZeroLeft  QubitOrder = "left"
	QubitZeroRight QubitOrder = "right"
)

// ReadOptions adjusts [Read].
type ReadOptions struct {
	QubitOrder QubitOrder
}

// Read reads a Pauli sum as [Sum.String], OpenFermion, Qiskit, PennyLane or Cirq
// write it, or from CSV or JSON, and tells the format from the content. The
// warnings name whatever it skipped or had to assume; show them to the user.
//
// The input may have 256 MiB, 100000 qubits and 32 levels of nesting.
func Read(r io.Reader, opts ReadOptions) (sum Sum, warnings []string, err error) {
	parsed, err := paulitext.Read(r, string(opts.QubitOrder))
	if err != nil {
		return Sum{}, nil, err
	}
	sum, err = newSum(parsed.Qubits, parsed.Terms)
	return sum, parsed.Warnings, err
}

// Parse reads a sum such as "0.5 X0 Z1 - Y2". It takes whatever [Read] takes, but
// treats a warning as an error.
func Parse(text string) (Sum, error) {
	sum, warnings, err := Read(strings.NewReader(text), ReadOptions{})
	if err == nil && len(warnings) > 0 {
		return Sum{}, fmt.Errorf("%s (Read accepts this with a warning)", warnings[0])
	}
	return sum, err
}

// String writes a term on each line. [Read] gives back exactly the same sum.
func (s Sum) String() string {
	lines := make([]string, 0, len(s.terms)+1)
	for _, term := range s.terms {
		lines = append(lines, term.String())
	}
	if s.qubits > 0 && !slices.ContainsFunc(s.terms, func(t Term) bool { return slices.Contains(t.Qubits, s.qubits-1) }) {
		lines = append(lines, Term{0, "I", []int{s.qubits - 1}}.String()) // Records the idle qubits.
	}
	if len(lines) == 0 {
		return "0"
	}
	return strings.Join(lines, "\n")
}

// String writes the term as in "0.5 X0 Z1".
func (t Term) String() string {
	coefficient := strconv.FormatFloat(real(t.Coefficient), 'g', -1, 64)
	if imag(t.Coefficient) != 0 {
		coefficient = strings.Replace(strconv.FormatComplex(t.Coefficient, 'g', -1, 128), "i)", "j)", 1)
	}
	return strings.TrimSpace(coefficient + " " + t.factors())
}

func (t Term) factors() string {
	words := make([]string, min(len(t.Paulis), len(t.Qubits)))
	for i := range words {
		words[i] = t.Paulis[i:i+1] + strconv.Itoa(t.Qubits[i])
	}
	return strings.Join(words, " ")
}
