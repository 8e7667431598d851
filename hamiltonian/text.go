package hamiltonian

import (
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/kronsketch/kronsketch/internal/format/paulitext"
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
	// AllowIdle leaves out the warning about qubits that no term mentions, which are usual in an observable.
	AllowIdle bool
}

// Read reads a Pauli sum as [Sum.String], OpenFermion, Qiskit, PennyLane or Cirq
// write it, or from CSV or JSON, and tells the format from the content. The
// warnings name whatever it skipped or had to assume; show them to the user.
//
// The input may have 256 MiB, 10 million terms, 100000 qubits and 32 levels of nesting.
func Read(r io.Reader, opts ReadOptions) (sum Sum, warnings []string, err error) {
	parsed, err := paulitext.Read(r, string(opts.QubitOrder))
	if err != nil {
		return Sum{}, nil, err
	}
	warnings = slices.Concat(parsed.Warnings, parsed.Hints)
	if len(parsed.Idle) > 0 && !opts.AllowIdle {
		warnings = append(warnings, fmt.Sprintf("no term acts on qubit %d (idle qubits: %d of %d); "+
			"qubits count from 0, and each idle one adds ln 2 to ln Z",
			parsed.Idle[0], len(parsed.Idle), parsed.Qubits))
	}
	sum, err = newSum(parsed.Qubits, parsed.Terms)
	return sum, warnings, err
}

// Parse reads a sum such as "0.5 X0 Z1 - Y2". It takes whatever [Read] takes, but
// returns an error where that would skip a part of the text or assume something of it.
//
// The sum has one qubit more than the highest that it names; see [Sum.WithQubits].
func Parse(text string) (Sum, error) {
	parsed, err := paulitext.Read(strings.NewReader(text), "")
	if err != nil {
		return Sum{}, err
	}
	if len(parsed.Warnings) > 0 {
		return Sum{}, fmt.Errorf("%s (Read accepts this with a warning)", parsed.Warnings[0])
	}
	return newSum(parsed.Qubits, parsed.Terms)
}

// String writes a term on each line. [Read] gives back exactly the same sum.
func (s Sum) String() string {
	lines := make([]string, 0, len(s.terms)+1)
	for _, term := range s.terms {
		lines = append(lines, term.String())
	}
	last := s.qubits - 1
	actsOnLast := func(t Term) bool { return slices.Contains(t.Qubits, last) }
	if last >= 0 && !slices.ContainsFunc(s.terms, actsOnLast) {
		// A zero term on the last qubit records how many there are.
		lines = append(lines, Term{0, "I", []int{last}}.String())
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
		coefficient = strconv.FormatComplex(t.Coefficient, 'g', -1, 128)
		coefficient = strings.Replace(coefficient, "i)", "j)", 1) // This is Python's spelling.
	}
	return strings.TrimSpace(coefficient + " " + t.factors())
}

// factors writes the Pauli string as in "X0 Z1".
func (t Term) factors() string {
	words := make([]string, min(len(t.Paulis), len(t.Qubits)))
	for i := range words {
		words[i] = t.Paulis[i:i+1] + strconv.Itoa(t.Qubits[i])
	}
	return strings.Join(words, " ")
}
