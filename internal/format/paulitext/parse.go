// Package paulitext parses Pauli sums in the formats that people and other tools
// write. The main layouts are expressions, tables, and JSON or Python literals. layouts.go lists them all.
//
// Whatever could be read in two ways is an error, and whatever is skipped a warning.
package paulitext

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/kronsketch/kronsketch/internal/format/systemfile"
	"github.com/kronsketch/kronsketch/internal/format/textfile"
	"github.com/kronsketch/kronsketch/internal/vectors/pauli"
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
	errFermions = errors.New("this is a bosonic or fermionic operator in a form that cannot be read; " +
		"print a FermionOperator, write a model file, or map it to qubits, for example with jordan_wigner")
	errMatrix = errors.New("this is a matrix, and a Hamiltonian must come as its terms; the command's --matrix " +
		"finds those, and the library's thermal.ComputeOperator takes the matrix itself")
	errNoTerms = errors.New("there are no terms; write one on each line, such as 0.5 X0 Z1")
)

// matrixStart matches a Matrix Market file, and what SciPy prints of a sparse matrix.
var matrixStart = regexp.MustCompile(`^(?i:%%MatrixMarket|<[^>]*sparse (matrix|array)|\(\d+, \d+\)\t)`)

// Read is Parse for a file in any encoding.
func Read(r io.Reader, order string) (Result, error) {
	if order != "" && order != "left" && order != "right" {
		return Result{}, fmt.Errorf("the qubit order is left or right, not %q", order)
	}
	text, err := textfile.Read(r)
	if err != nil {
		return Result{}, explainBinary(err)
	}
	if matrixStart.MatchString(start(text)) {
		return Result{}, errMatrix
	}
	if strings.HasPrefix(text, "ccopy_reg\n") {
		return Result{}, errors.New("this is " + textfile.PickleAdvice)
	}
	if name, isSystem := systemfile.Recognise(text); isSystem {
		return Result{}, systemfile.Found{Name: name, Text: text}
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
		return Result{}, b.explainUnknown(body, err)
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

// explainUnknown replaces the error for a text in which titles lead to nothing like a Pauli string,
// such as another program's report. Advice on terms would mislead there.
func (b *builder) explainUnknown(body body, err error) error {
	const telltaleLines = 3
	lines := textfile.FirstLines(body.text, telltaleLines)
	words := wordPattern.FindAllString(strings.Join(lines, " "), -1)
	hasTitles := len(b.Warnings) > 0
	if !hasTitles || len(lines) == 0 || literalStart.MatchString(lines[0]) || slices.ContainsFunc(words, looksPauli) {
		return err
	}
	return textfile.Errorf(body.firstLine, "the format is not known: %s starts no Pauli sum, and the file is no "+
		"model file, FCIDUMP, input of HPhi or printed operator; write its couplings as a model file",
		textfile.Excerpt(lines[0]))
}

// explainBinary adds a remedy to the error for a binary file.
func explainBinary(err error) error {
	binary, isBinary := errors.AsType[*textfile.BinaryError](err)
	if !isBinary {
		return err
	}
	has := func(text string) bool { return bytes.Contains(binary.Start, []byte(text)) }
	switch {
	case has("\x93NUMPY"), has("PK\x03\x04") && has(".npy"):
		return fmt.Errorf("%w (the file is NumPy's, or a sparse matrix of SciPy)", errMatrix)
	case has("\x89HDF"):
		return fmt.Errorf(`%w, as in open("h.txt", "wb").write(h5py.File(name)[key][()]) for HamLib`, err)
	case binary.IsNamed():
		return err
	case has("FermionOperator"), has("QubitOperator"):
		return errors.New("this is OpenFermion's binary format; save the operator with plain_text=True")
	}
	return fmt.Errorf("%w (in OpenFermion, with plain_text=True)", err)
}
