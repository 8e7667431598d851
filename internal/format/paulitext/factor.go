package paulitext

import (
	"slices"
	"strconv"
	"strings"

	"github.com/kronsketch/kronsketch/internal/format/textfile"
	"github.com/kronsketch/kronsketch/internal/vectors/pauli"
)

// addFactor multiplies a product by one Pauli letter on a numbered qubit.
func (e *expression) addFactor(p *product, letter byte, qubit float64, line int) {
	index, err := e.useQubit(qubit, line)
	e.fail(err)
	p.letters = append(p.letters, upper(letter))
	p.run.Qubits = append(p.run.Qubits, index)
}

// pauli reads a word: X0, X0Z1, X(0), PauliX(wires=[0]), a label, or I.
func (e *expression) pauli(p *product) {
	word := e.token
	if len(word.text) > MaxQubits && isLabel(word.text) {
		_, err := e.label(word.text, false, word.line)
		e.fail(err)
		return
	}
	name := strings.TrimPrefix(strings.ToUpper(word.text), "PAULI")
	if name == "IDENTITY" {
		name = "I"
	}
	follows := e.text[e.at:min(len(e.text), e.at+1)]
	switch {
	case follows == "." && slices.Contains([]string{"QML", "QP", "CIRQ"}, name):
		// A module's name and its dot are passed over, and the factor is read as the next word.
		e.next()
		e.next()
		if e.token.kind != tokenWord {
			e.unexpected("a Pauli factor")
		}
		return
	case len(name) == 1 && isLabel(name) && follows == "(":
		e.next()
		e.arguments(p, name[0])
	case name == "I" && e.labelLength != 1 && (e.indexedLine > 0 || e.labelLine == 0):
		e.Qubits = max(e.Qubits, 1) // As a label, I is one idle qubit; otherwise this changes nothing.
		e.next()
	case isLabel(name):
		term, err := e.label(name, false, word.line)
		e.multiply(p, operand{terms: []pauli.Term{term}, operator: true, label: true})
		e.fail(err)
		e.next()
	default:
		e.numbered(p, name)
	}
	p.operator = true
}

// numbered reads factors such as X0, X_0 and X0Z1.
func (e *expression) numbered(p *product, name string) {
	for name != "" {
		digits := strings.TrimPrefix(name[1:], "_")
		rest := strings.TrimLeft(digits, "0123456789")
		qubit, err := strconv.ParseFloat(digits[:len(digits)-len(rest)], 64)
		if err != nil || !isLabel(name[:1]) {
			e.unexpected("a Pauli factor such as X0 or a label such as IXZ")
			return
		}
		e.addFactor(p, name[0], qubit, e.token.line)
		name = rest
	}
	if e.token.text == "Pauli" {
		e.unexpected("a Pauli factor such as X0")
	}
	e.next()
}

// arguments reads the qubits of X(0), X(q(0)), X(wires=[0]), I() or I([0, 1]).
func (e *expression) arguments(p *product, letter byte) {
	line := e.token.line
	count, open := 0, 0
	for e.err == nil {
		t := e.token
		switch {
		case t.kind == '(', t.kind == '[':
			open++
		case t.kind == ')', t.kind == ']':
			open--
		case t.kind == tokenNumber && !t.imaginary:
			count++
			e.addFactor(p, letter, real(t.value), t.line)
		case strings.EqualFold(t.text, "q"), strings.EqualFold(t.text, "LineQubit"):
			e.cirq = true
		case !slices.Contains([]string{",", "=", ".", "wires", "cirq"}, strings.ToLower(t.text)):
			e.unexpected("a qubit, numbered from 0,")
		}
		e.next()
		if open == 0 {
			break
		}
	}
	if letter != 'I' && count != 1 {
		e.fail(textfile.Errorf(line,
			"%c has %d qubit numbers and needs one; map grid qubits to a line first", letter, count))
	}
}

// bracketed reads OpenFermion's [X0 Z1].
func (e *expression) bracketed(p *product) {
	p.operator = true
	e.next()
	for e.token.kind == tokenWord {
		identity := e.token.text[0] == 'I'
		if e.isSpacedFactor() {
			letter := e.next().text[0]
			qubit := e.next()
			e.addFactor(p, letter, real(qubit.value), qubit.line)
			continue
		}
		e.pauli(p)
		if identity {
			e.moreIdentityQubits(p)
		}
	}
	// A mode's bare number, as in [1^ 0], marks a ladder operator.
	if e.token.kind == tokenNumber && textfile.IsWhole(e.token.text) && !p.label {
		e.fail(errFermions)
	}
	e.expect(']')
}

// isSpacedFactor reports whether the text goes on as in Qulacs's [X 0 Z 1].
func (e *expression) isSpacedFactor() bool {
	rest := e.text[e.at:]
	isLetter := len(e.token.text) == 1 && isLabel(e.token.text)
	return isLetter && len(rest) > 1 && rest[0] == ' ' && textfile.IsDigit(rest[1])
}

// moreIdentityQubits reads the qubits after the first in PennyLane's [I0,1].
func (e *expression) moreIdentityQubits(p *product) {
	for e.token.kind == ',' {
		e.next()
		if e.token.kind != tokenNumber {
			return
		}
		e.addFactor(p, 'I', real(e.token.value), e.token.line)
		e.next()
	}
}
