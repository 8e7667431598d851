package paulitext

import (
	"slices"
	"strings"

	"github.com/kronsketch/kronsketch/internal/format/textfile"
	"github.com/kronsketch/kronsketch/internal/quantum/pauli"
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
	// coefficients counts the numbers read as factors, and rounded those of them that have exactly three decimals.
	coefficients, rounded int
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
	if err := b.reserve(countTerms(text, firstLine)); err != nil {
		return err
	}
	e := b.newExpression(text[:0], firstLine)
	e.text, e.asides, e.budget = text, true, e.budget+4*len(text)
	e.next()
	if e.token.kind == tokenEnd {
		return e.err
	}
	b.Terms = e.sum(b.Terms, false).terms
	if e.token.kind != tokenEnd {
		e.unexpected("+, - or a new line")
	}
	if e.cirq && e.rounded > 0 && e.rounded == e.coefficients {
		b.Warnf("Cirq prints only 3 decimals, so the coefficients may be rounded; write them in full with f\"{op:.17g}\"")
	}
	e.fail(b.checkStyle(e.line))
	return e.err
}

// sum appends the terms of a sum to the given ones.
func (e *expression) sum(terms []pauli.Term, nested bool) operand {
	sum := operand{terms: terms}
	var lines layout
	for {
		first, coefficients := e.token, e.coefficients
		afterBare := lines.count > 0 && !lines.last.operator
		if afterBare && first.kind == '[' {
			e.failf("the line starts with \"[\" after a lone number; keep a coefficient on the line of its term")
		}
		imaginary := afterBare && !first.newLine && e.imaginaryFollows()
		term := e.term()
		if imaginary && term.operator {
			e.fail(textfile.Errorf(first.line, "a complex coefficient needs parentheses, as in (0.5+0j) X0"))
		}
		lines.observe(written{term, first, e.coefficients > coefficients, e.token.newLine || e.token.kind == tokenEnd})
		sum.terms = append(sum.terms, term.terms...)
		sum.operator, sum.label = sum.operator || term.operator, sum.label || term.label
		if len(sum.terms) > MaxTerms {
			e.fail(tooManyTerms(first.line))
		}
		signed := e.token.kind == '+' || e.token.kind == '-'
		if e.token.kind == tokenEnd || (!signed && (nested || !e.token.newLine)) {
			break
		}
	}
	if e.bareLine == 0 && (sum.operator || !nested) {
		e.bareLine = lines.firstBare
	}
	if !nested && e.err == nil && e.token.kind == tokenEnd && e.checkStyle(e.line) == nil {
		e.fail(lines.judge(e.builder))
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
	sign, minuses := complex128(1), 0
	for e.token.kind == '+' || e.token.kind == '-' {
		mark := e.next()
		if mark.kind != '-' {
			continue
		}
		sign = -sign
		minuses++
		if minuses > 2 || (e.token.newLine && (mark.newLine || minuses > 1)) {
			e.fail(textfile.Errorf(mark.line, "the dashes could be a rule or a sign; put one - on the line of its term"))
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
			numbered = true
			if e.token.kind == '*' {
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
	e.factor(&p)
	if p.operator {
		e.failf("only a number can stand here")
	}
	return p.run.Coefficient
}

func (e *expression) factor(p *product) {
	switch e.token.kind {
	case tokenNumber:
		e.coefficients++
		_, decimals, _ := strings.Cut(e.token.text, ".")
		if len(strings.TrimRight(decimals, "jJ")) == 3 {
			e.rounded++
		}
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
		inner := e.sum(nil, true)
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
