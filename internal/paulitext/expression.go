package paulitext

import (
	"slices"
	"strconv"
	"strings"

	"github.com/kronsketch/kronsketch/internal/pauli"
	"github.com/kronsketch/kronsketch/internal/textfile"
)

// expression parses plain sums and those of OpenFermion, opflow, PennyLane and Cirq:
//
//	sum    = term { ("+" | "-" | new line) term }
//	term   = { "+" | "-" } factor { ["*" | "@" | "/"] factor }
//	factor = number | pauli | label | "[" { pauli } "]" | "(" sum ")"
type expression struct {
	*lexer
	budget int // Of terms and letters that multiplying out may still make.
	cirq   bool
}

// operand is a parsed part of an expression.
type operand struct {
	terms    []pauli.Term
	operator bool // It holds more than numbers.
	label    bool
}

func (b *builder) newExpression(text string, line int) expression {
	return expression{lexer: b.newLexer(text, line, false), budget: 1<<22 + 4*len(text)}
}

func (b *builder) parseExpression(text string, firstLine int) error {
	e := b.newExpression(text, firstLine)
	if e.token.kind == tokenEnd {
		return e.err
	}
	sum := e.sum(false)
	if e.token.kind != tokenEnd {
		e.unexpected("+, - or a new line")
	}
	if e.cirq {
		b.warn("Cirq prints only 3 decimals, so the coefficients may be rounded; write them in full with f\"{op:.17g}\"")
	}
	e.fail(b.checkStyle(e.line))
	e.fail(b.add(e.line, sum.terms...))
	return e.err
}

func (e *expression) sum(nested bool) (sum operand) {
	var bareLine, bareLines int
	for afterBare := false; ; {
		if afterBare && e.token.kind == '[' {
			e.failf("the line starts with \"[\" after a lone number; keep a coefficient on the line of its term")
		}
		line, alone := e.token.line, e.token.newLine
		imaginary := afterBare && !alone && e.imaginaryFollows()
		term := e.term()
		if imaginary && term.operator {
			e.fail(textfile.Errorf(line, "a complex coefficient needs parentheses, as in (0.5+0j) X0"))
		}
		if afterBare = !term.operator; afterBare && bareLine == 0 {
			bareLine = line
		}
		if afterBare && alone && !nested && e.token.newLine {
			if bareLines++; bareLines == 2 {
				e.warn("lines %d and %d hold only a number, and count as constants; a coefficient belongs on the line of its term", bareLine, line)
			}
		}
		sum.terms = append(sum.terms, term.terms...)
		sum.operator, sum.label = sum.operator || term.operator, sum.label || term.label
		if len(sum.terms) > MaxTerms {
			e.failf("the sum has more than the limit of %d terms", MaxTerms)
		}
		signed := e.token.kind == '+' || e.token.kind == '-'
		if e.token.kind == tokenEnd || (!signed && (nested || !e.token.newLine)) {
			break
		}
	}
	if e.bareLine == 0 && (sum.operator || !nested) {
		e.bareLine = bareLine
	}
	return sum
}

// imaginaryFollows reports whether the current sign is followed by a number such as 2j.
func (e *expression) imaginaryFollows() bool {
	rest := strings.TrimLeft(e.text[e.at:], " \t")
	length := textfile.NumberLength(rest, true)
	return length > 0 && length < len(rest) && rest[length]|0x20 == 'j'
}

// signs reads any run of + and −.
func (e *expression) signs() complex128 {
	sign := complex128(1)
	for e.token.kind == '+' || e.token.kind == '-' {
		if e.next().kind == '-' {
			sign = -sign
		}
	}
	return sign
}

// product is a term under construction. Single factors gather in run, so that a
// long string takes linear time.
type product struct {
	operand
	run     pauli.Term
	letters []byte
}

func (e *expression) term() operand {
	p := product{run: pauli.Term{Coefficient: e.signs()}}
	numbered := e.token.kind == tokenNumber || e.token.kind == '('
	e.factor(&p)
	for e.err == nil {
		switch t := e.token; {
		case e.accept('*'), e.accept('@'):
			if numbered = true; e.token.kind == '*' {
				e.failf("powers are not supported; write the product out")
			}
			p.run.Coefficient *= e.signs()
			e.factor(&p)
		case e.accept('/'):
			if divisor := e.scalar(); divisor != 0 {
				p.run.Coefficient /= divisor
			} else {
				e.failf("division by zero")
			}
		case t.kind == tokenNumber && !t.newLine:
			e.failf("the number %s follows a factor with no sign or * between; write terms as 0.5 X0 Z1", t.text)
		case !t.newLine && (t.kind == tokenWord || t.kind == '(' || t.kind == '['):
			e.factor(&p)
		default:
			if !numbered && p.operator && e.trailingNumber() {
				e.failf("the number at the end could be a coefficient or a constant; put a coefficient first, or a space after the sign")
			}
			e.flush(&p)
			return p.operand
		}
	}
	return operand{}
}

// trailingNumber reports whether the line goes on like " -0.5" and then ends.
func (e *expression) trailingNumber() bool {
	if (e.token.kind != '-' && e.token.kind != '+') || !e.token.spaced || e.token.newLine {
		return false
	}
	rest := e.text[e.at:]
	length := textfile.NumberLength(rest, true)
	rest = strings.TrimLeft(rest[length:], " \t")
	return length > 0 && (rest == "" || rest[0] == '\n' || rest[0] == '#')
}

// scalar reads a number, or arithmetic on numbers in parentheses.
func (e *expression) scalar() complex128 {
	p := product{run: pauli.Term{Coefficient: e.signs()}}
	if e.factor(&p); p.operator {
		e.failf("only a number can stand here")
	}
	return p.run.Coefficient
}

func (e *expression) factor(p *product) {
	switch e.token.kind {
	case tokenNumber:
		p.run.Coefficient *= e.next().value
	case tokenWord:
		e.pauli(p)
	case '[':
		p.operator = true
		for e.next(); e.token.kind == tokenWord; {
			identity := e.token.text[0] == 'I'
			for e.pauli(p); identity && e.accept(',') && e.token.kind == tokenNumber; e.next() {
				e.addFactor(p, 'I', real(e.token.value), e.token.line) // PennyLane's [I0,1].
			}
		}
		if e.token.kind == tokenNumber && strings.Trim(e.token.text, "0123456789") == "" && !p.label {
			e.fail(errFermions)
		}
		e.expect(']')
	case '(':
		e.next()
		inner := e.sum(true)
		e.expect(')')
		e.multiply(p, inner)
	default:
		e.unexpected("a number or a Pauli factor such as X0")
	}
}

func (e *expression) multiply(p *product, by operand) {
	if p.label && by.label {
		e.failf("a term has two labels; join them into one such as XZ, or number the qubits as in X0 Z1")
	}
	p.operator, p.label = p.operator || by.operator, p.label || by.label
	switch {
	case !by.operator:
		var total complex128
		for _, term := range by.terms {
			total += term.Coefficient
		}
		p.run.Coefficient *= total
	case len(by.terms) == 1:
		p.run.Coefficient *= by.terms[0].Coefficient
		p.letters, p.run.Qubits = append(p.letters, by.terms[0].Paulis...), append(p.run.Qubits, by.terms[0].Qubits...)
	default:
		e.flush(p)
		p.terms = e.expand(p.terms, by.terms)
	}
}

// flush multiplies the finished run into the product's terms.
func (e *expression) flush(p *product) {
	p.run.Paulis = string(p.letters)
	if p.terms == nil {
		p.terms = []pauli.Term{p.run}
	} else if p.run.Coefficient != 1 || len(p.letters) > 0 {
		p.terms = e.expand(p.terms, []pauli.Term{p.run})
	}
	p.run, p.letters = pauli.Term{Coefficient: 1}, nil
}

func (e *expression) expand(left, right []pauli.Term) []pauli.Term {
	size := func(terms []pauli.Term) (total float64) {
		for _, term := range terms {
			total += float64(1 + len(term.Paulis))
		}
		return total
	}
	cost := size(left)*float64(len(right)) + size(right)*float64(len(left))
	if cost > float64(e.budget) || float64(len(left))*float64(len(right)) > MaxTerms {
		e.failf("multiplying out these parentheses makes too many terms; write the sum expanded")
		return nil
	}
	e.budget -= int(cost)
	terms := make([]pauli.Term, 0, len(left)*len(right))
	for _, a := range left {
		for _, b := range right {
			terms = append(terms, pauli.Term{
				Coefficient: a.Coefficient * b.Coefficient, Paulis: a.Paulis + b.Paulis, Qubits: slices.Concat(a.Qubits, b.Qubits),
			})
		}
	}
	return terms
}

func (e *expression) addFactor(p *product, letter byte, qubit float64, line int) {
	index, err := e.useQubit(qubit, line)
	e.fail(err)
	p.letters, p.run.Qubits = append(p.letters, letter&^0x20), append(p.run.Qubits, index)
}

// pauli reads a word: X0, X0Z1, X(0), PauliX(wires=[0]), a label, or I.
func (e *expression) pauli(p *product) {
	word := e.token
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
		if e.next(); open == 0 {
			break
		}
	}
	if letter != 'I' && count != 1 {
		e.fail(textfile.Errorf(line, "%c has %d qubit numbers and needs one; map grid qubits to a line first", letter, count))
	}
}
