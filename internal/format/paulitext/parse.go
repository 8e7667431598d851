// Package paulitext parses Pauli sums in the formats that people and other tools
// write. There are three layouts: expressions, tables, and JSON or Python literals. layouts.go lists them.
//
// Whatever could be read in two ways is an error, and whatever is skipped a warning.
package paulitext

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/kronsketch/kronsketch/internal/format/modelfile"
	"github.com/kronsketch/kronsketch/internal/format/textfile"
	"github.com/kronsketch/kronsketch/internal/quantum/pauli"
)

// The limits on a sum.
const (
	MaxQubits  = 100_000
	MaxNesting = 32
	MaxTerms   = 10_000_000
)

// Result is a parsed sum. Its terms are as written: they may repeat, and hold identities.
type Result struct {
	Qubits int
	Terms  []pauli.Term
	// Warnings name what was skipped or assumed.
	Warnings []string
	// Hints name what is a valid sum as it stands, but is often a slip in a file.
	Hints []string
	// Idle is the numbered qubits, below the highest, that the text never mentions.
	Idle []int
}

var (
	errFermions = errors.New(
		"this is a fermionic operator; map it to qubits first, for example with OpenFermion's jordan_wigner")
	errNoTerms = errors.New("there are no terms; write one on each line, such as 0.5 X0 Z1")
)

// Read is Parse for a file in any encoding.
func Read(r io.Reader, order string) (Result, error) {
	if order != "" && order != "left" && order != "right" {
		return Result{}, fmt.Errorf("the qubit order is left or right, not %q", order)
	}
	text, err := textfile.Read(r)
	if err != nil {
		return Result{}, explainBinary(err)
	}
	if modelfile.Is(text) {
		return Result{}, modelfile.Found{Text: text}
	}
	return Parse(text, order)
}

// Parse reads normalised text. order is "left", "right", or "" for the format's own.
func Parse(text, order string) (Result, error) {
	b := &builder{order: order}
	body, err := b.skipPreamble(text)
	if err != nil {
		return Result{}, err
	}
	if err := b.readBody(body); err != nil {
		return Result{}, err
	}
	if err := b.numbers.Check(); err != nil {
		return Result{}, err
	}
	switch {
	case len(b.Terms) == 0 && len(b.Warnings) > 0:
		return Result{}, fmt.Errorf("%w (%s)", errNoTerms, b.Warnings[0])
	case len(b.Terms) == 0:
		return Result{}, errNoTerms
	case b.Qubits == 0 && len(b.Terms) > 1 && strings.Contains(strings.TrimSpace(body.text), "\n"):
		return Result{}, errors.New("there are only numbers, and no Pauli strings; is a column missing?")
	}
	return Result{
		Qubits:   b.Qubits,
		Terms:    b.Terms,
		Warnings: b.Warnings,
		Hints:    b.hints.Warnings,
		Idle:     b.idleQubits(),
	}, nil
}

// explainBinary adds a remedy to the error for one of OpenFermion's binary files.
func explainBinary(err error) error {
	var binary *textfile.BinaryError
	switch {
	case !errors.As(err, &binary):
		return err
	case bytes.Contains(binary.Start, []byte("FermionOperator")):
		return fmt.Errorf("%w, and save it with plain_text=True", errFermions)
	case bytes.Contains(binary.Start, []byte("QubitOperator")):
		return errors.New("this is OpenFermion's binary format; save the operator with plain_text=True")
	}
	return fmt.Errorf("%w (in OpenFermion, with plain_text=True)", err)
}
