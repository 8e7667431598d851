package paulitext

import (
	"strings"

	"github.com/kronsketch/kronsketch/internal/format/textfile"
	"github.com/kronsketch/kronsketch/internal/vectors/pauli"
)

// builder gathers terms and checks that they agree on how to name qubits.
type builder struct {
	textfile.Notes
	Qubits      int
	Terms       []pauli.Term
	hints       textfile.Notes
	mentioned   []bool // It says which numbered qubits occur.
	declared    bool   // The text states its number of qubits.
	numbers     textfile.Numbers
	order       string // It is as in [Parse].
	labelLength int    // Every label must have this many letters.

	// Each of these is the first line with some kind of term, or 0.
	labelLine   int // It has a label, such as IXZ.
	indexedLine int // It has a numbered factor, such as X0.
	bareLine    int // It has a term that is only a number.
}

func (b *builder) add(line int, terms ...pauli.Term) error {
	if len(b.Terms)+len(terms) > MaxTerms {
		return tooManyTerms(line)
	}
	b.Terms = append(b.Terms, terms...)
	return nil
}

// idleQubits lists the qubits that no term mentions, unless the text states how many there are.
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

// checkStyle refuses labels beside numbered factors or bare numbers.
func (b *builder) checkStyle(line int) error {
	switch {
	case b.labelLine > 0 && b.indexedLine > 0:
		return textfile.Errorf(line, "line %d has a label such as XZ, and line %d numbered qubits such as X0 Z1; "+
			"use one style throughout", b.labelLine, b.indexedLine)
	case b.labelLine > 0 && b.bareLine > 0:
		return textfile.Errorf(b.bareLine,
			"a number stands without a label; write terms as 0.5 * XZ, and a constant as 0.5 * II")
	}
	return nil
}

// caseBit is set in a small ASCII letter, and clear in its capital.
const caseBit = 'a' - 'A'

// lower and upper change the case of a letter. They turn no other byte into a letter.
func lower(c byte) byte { return c | caseBit }
func upper(c byte) byte { return c &^ caseBit }

func isPauliLetter(c byte) bool {
	c = lower(c)
	return c == 'i' || (c >= 'x' && c <= 'z')
}

// isLabel looks no further than it takes to see that a label is too long.
func isLabel(word string) bool {
	for i := range min(len(word), MaxQubits+1) {
		if !isPauliLetter(word[i]) {
			return false
		}
	}
	return word != ""
}

// label turns a label such as IXZ into a term with coefficient 1. zeroLeft is the order of the format, which
// the caller of [Parse] may overrule.
func (b *builder) label(label string, zeroLeft bool, line int) (pauli.Term, error) {
	switch {
	case !isLabel(label):
		return pauli.Term{}, textfile.Errorf(line,
			"%s is not a label of the letters I, X, Y and Z", textfile.Excerpt(label))
	case len(label) > MaxQubits:
		return pauli.Term{}, textfile.Errorf(line, "the label has more than the limit of %d qubits", MaxQubits)
	case b.labelLine == 0:
		b.labelLine = line
		b.labelLength = len(label)
		b.Qubits = max(b.Qubits, len(label))
	case len(label) != b.labelLength:
		return pauli.Term{}, textfile.Errorf(line,
			"the label %s has %d letters, and the one on line %d has %d; pad them with I to one length",
			textfile.Excerpt(label), len(label), b.labelLine, b.labelLength)
	}
	if b.order != "" {
		zeroLeft = b.order == "left"
	}
	label = strings.ToUpper(label)
	term := pauli.Term{Coefficient: 1, Paulis: strings.ReplaceAll(label, "I", "")}
	term.Qubits = make([]int, 0, len(term.Paulis))
	for i := range len(label) {
		if label[i] == 'I' {
			continue
		}
		qubit := i
		if !zeroLeft {
			qubit = len(label) - 1 - i
		}
		term.Qubits = append(term.Qubits, qubit)
	}
	return term, b.checkStyle(line)
}
