// Package paulitext parses Pauli sums in the formats that people and other tools
// write. There are three grammars: expressions, tables, and JSON or Python literals.
//
// Whatever could be read in two ways is an error, and whatever is skipped a warning.
package paulitext

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"strings"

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
	return Parse(text, order)
}

// Parse reads normalised text. order is "left", "right", or "" for the format's own.
func Parse(text, order string) (Result, error) {
	b := &builder{order: order}
	body, err := b.skipPreamble(text)
	if err != nil {
		return Result{}, err
	}
	if literalStart.MatchString(start(body.text)) {
		b.Skip(body.Heading, "a title")
		err = b.parseLiteral(body.text, body.firstLine)
	} else {
		err = b.parseRows(body)
	}
	if err != nil {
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
	return Result{b.Qubits, b.Terms, b.Warnings, b.hints.Warnings, b.idleQubits()}, nil
}

// parseRows reads a table if the text looks like one, and otherwise an expression.
func (b *builder) parseRows(body body) error {
	before := *b
	t, found := b.openTable(body)
	var tableErr error
	if found {
		tableErr = t.read(body)
		// Blanks also separate the factors of an expression.
		blanks := t.Delimiter == ' ' || t.Delimiter == '\t'
		if tableErr == nil || !blanks || t.roles != nil || errors.Is(tableErr, errTooManyTerms) {
			return tableErr
		}
	}
	*b = before
	b.mentioned = nil
	if !isHeader(body.Heading.Text) {
		b.Skip(body.Heading, "a title")
	}
	if err := b.parseExpression(body.text, body.firstLine); err != nil {
		return cmp.Or(tableErr, err)
	}
	return nil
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

// builder gathers terms and checks that they agree on how to name qubits.
type builder struct {
	textfile.Notes
	Qubits      int
	Terms       []pauli.Term
	hints       textfile.Notes
	mentioned   []bool // It says which numbered qubits occur.
	declared    bool   // The text states its number of qubits.
	numbers     textfile.Numbers
	order       string
	labelLength int
	labelLine   int // Of the first label, such as IXZ.
	indexedLine int // Of the first numbered factor, such as X0.
	bareLine    int // Of the first term that is only a number.
}

func (b *builder) add(line int, terms ...pauli.Term) error {
	if len(b.Terms)+len(terms) > MaxTerms {
		return tooManyTerms(line)
	}
	b.Terms = append(b.Terms, terms...)
	return nil
}

func (b *builder) idleQubits() (idle []int) {
	for qubit, mentioned := range b.mentioned {
		if !mentioned && !b.declared {
			idle = append(idle, qubit)
		}
	}
	return idle
}

// useQubit records a numbered qubit.
func (b *builder) useQubit(qubit float64, line int) (int, error) {
	if qubit < 0 || qubit >= MaxQubits || qubit != float64(int(qubit)) {
		return 0, badQubit(qubit, line)
	}
	for len(b.mentioned) <= int(qubit) {
		b.mentioned = append(b.mentioned, false)
	}
	b.mentioned[int(qubit)] = true
	if b.indexedLine == 0 {
		b.indexedLine = line
	}
	b.Qubits = max(b.Qubits, int(qubit)+1)
	return int(qubit), b.checkStyle(line)
}

func (b *builder) checkStyle(line int) error {
	switch {
	case b.labelLine > 0 && b.indexedLine > 0:
		return textfile.Errorf(line, "line %d has a label such as XZ, and line %d numbered qubits such as X0 Z1; use one style throughout",
			b.labelLine, b.indexedLine)
	case b.labelLine > 0 && b.bareLine > 0:
		return textfile.Errorf(b.bareLine, "a number stands without a label; write terms as 0.5 * XZ, and a constant as 0.5 * II")
	}
	return nil
}

func isPauliLetter(c byte) bool { return c|0x20 == 'i' || (c|0x20 >= 'x' && c|0x20 <= 'z') }

// isLabel looks no further than it takes to see that a label is too long.
func isLabel(word string) bool {
	for i := range min(len(word), MaxQubits+1) {
		if !isPauliLetter(word[i]) {
			return false
		}
	}
	return word != ""
}

// label turns a label such as IXZ into a term with coefficient 1.
func (b *builder) label(label string, zeroLeft bool, line int) (pauli.Term, error) {
	switch {
	case !isLabel(label):
		return pauli.Term{}, textfile.Errorf(line, "%s is not a label of the letters I, X, Y and Z", textfile.Excerpt(label))
	case len(label) > MaxQubits:
		return pauli.Term{}, textfile.Errorf(line, "the label has more than the limit of %d qubits", MaxQubits)
	case b.labelLine == 0:
		b.labelLine, b.labelLength, b.Qubits = line, len(label), max(b.Qubits, len(label))
	case len(label) != b.labelLength:
		return pauli.Term{}, textfile.Errorf(line, "the label %s has %d letters, and the one on line %d has %d; pad them with I to one length",
			textfile.Excerpt(label), len(label), b.labelLine, b.labelLength)
	}
	if b.order != "" {
		zeroLeft = b.order == "left"
	}
	label = strings.ToUpper(label)
	term := pauli.Term{Coefficient: 1, Paulis: strings.ReplaceAll(label, "I", "")}
	term.Qubits = make([]int, 0, len(term.Paulis))
	for i := range len(label) {
		if label[i] != 'I' && zeroLeft {
			term.Qubits = append(term.Qubits, i)
		} else if label[i] != 'I' {
			term.Qubits = append(term.Qubits, len(label)-1-i)
		}
	}
	return term, b.checkStyle(line)
}
