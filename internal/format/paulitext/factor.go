package paulitext

import (
	"slices"
	"strconv"
	"strings"

	"github.com/kronsketch/kronsketch/internal/format/textfile"
	"github.com/kronsketch/kronsketch/internal/quantum/pauli"
)

func (e *expression) addFactor(p *product, letter byte, qubit float64, line int) {
	index, err := e.useQubit(qubit, line)
	e.fail(err)
	p.letters, p.run.Qubits = append(p.letters, letter&^0x20), append(p.run.Qubits, index)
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
		e.multiply(p, operand{[]pauli.Term{term}, true, true})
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
	count, line := 0, e.token.line
	for open := 0; e.err == nil; {
		switch t := e.token; {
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
		e.fail(textfile.Errorf(line, "%c has %d qubit numbers and needs one; map grid qubits to a line first", letter, count))
	}
}
