package paulitext

import (
	"strings"

	"github.com/kronsketch/kronsketch/internal/format/textfile"
	"github.com/kronsketch/kronsketch/internal/vectors/pauli"
)

// expression parses plain sums and those of OpenFermion, opflow, PennyLane and Cirq:
//
//	sum    = term { ("+" | "-" | new line) term }
//	term   = { "+" | "-" } factor { ["*" | "@" | "/"] factor }
//	factor = number | pauli | label | "[" { pauli } "]" | "(" sum ")"
type expression struct {
	*lexer
	budget int  // Multiplying out may still make this many terms and letters.
	cirq   bool // Some qubit is written as Cirq writes it.
	// coefficients counts the numbers read as factors, and rounded those of them that have exactly three decimals.
	coefficients, rounded int
}

// operand is a parsed part of an expression.
type operand struct {
	terms    []pauli.Term
	operator bool // It holds more than numbers.
	label    bool // It holds a label, such as IXZ.
}

// expansionBudget bounds the work of multiplying out parentheses, which can grow exponentially with the text.
func expansionBudget(text string) int {
	const base, perByte = 1 << 22, 4
	return base + perByte*len(text)
}

// newExpression starts at the first token of a cell or a string.
func (b *builder) newExpression(text string, line int) expression {
	return expression{lexer: b.newLexer(text, line, false), budget: expansionBudget(text)}
}

// readExpression is the [layout] of last resort.
func (b *builder) readExpression(body body) error {
	if !isHeader(body.Heading.Text) {
		b.Skip(body.Heading, "a title")
	}
	if err := b.reserve(countTerms, body); err != nil {
		return err
	}
	e := expression{
		lexer:  &lexer{builder: b, text: body.text, line: body.firstLine, skipsRulesAndDates: true},
		budget: expansionBudget(body.text),
	}
	e.next()
	if e.token.kind == tokenEnd {
		return e.err
	}
	b.Terms = e.sum(b.Terms, false).terms
	if e.token.kind != tokenEnd {
		e.unexpected("+, - or a new line")
	}
	if e.cirq && e.rounded > 0 && e.rounded == e.coefficients {
		b.Warnf("Cirq prints only 3 decimals, so the coefficients may be rounded; " +
			"write them in full with f\"{op:.17g}\"")
	}
	e.fail(b.checkStyle(e.line))
	return e.err
}

// sum appends the terms of a sum to the given ones. Inside parentheses a new line does not start a term.
func (e *expression) sum(terms []pauli.Term, nested bool) operand {
	sum := operand{terms: terms}
	var lines lineBreaks
	for {
		afterNumber := lines.count > 0 && !lines.last.operator
		term := e.writtenTerm(afterNumber)
		lines.observe(term)
		sum.terms = append(sum.terms, term.terms...)
		sum.operator = sum.operator || term.operator
		sum.label = sum.label || term.label
		if len(sum.terms) > MaxTerms {
			e.fail(tooManyTerms(term.first.line))
		}
		goesOn := e.token.isSign() || (!nested && e.token.newLine)
		if e.token.kind == tokenEnd || !goesOn {
			break
		}
	}
	// Numbers alone in parentheses are a coefficient, not constants.
	if e.bareLine == 0 && (sum.operator || !nested) {
		e.bareLine = lines.firstBare
	}
	// Line breaks are judged only in a whole text that has no other fault.
	if !nested && e.err == nil && e.token.kind == tokenEnd && e.checkStyle(e.line) == nil {
		e.fail(lines.check(e.builder))
	}
	return sum
}

// writtenTerm reads a term of a sum. After a term that is only a number, it refuses one that could belong to it.
func (e *expression) writtenTerm(afterNumber bool) written {
	first := e.token
	coefficientsBefore := e.coefficients
	if afterNumber && first.kind == '[' {
		e.failf("the line starts with \"[\" after a lone number; keep a coefficient on the line of its term")
	}
	imaginaryPart := afterNumber && !first.newLine && e.imaginaryFollows()
	term := e.term()
	if imaginaryPart && term.operator {
		e.fail(textfile.Errorf(first.line, "a complex coefficient needs parentheses, as in (0.5+0j) X0"))
	}
	return written{
		operand:  term,
		first:    first,
		weighted: e.coefficients > coefficientsBefore,
		endsLine: e.token.newLine || e.token.kind == tokenEnd,
	}
}

// imaginaryFollows reports whether the current sign is followed by a number such as 2j.
func (e *expression) imaginaryFollows() bool {
	rest := strings.TrimLeft(e.text[e.at:], " \t")
	length := textfile.NumberLength(rest, true)
	return length > 0 && length < len(rest) && lower(rest[length]) == 'j'
}

// signs reads any run of + and −.
func (e *expression) signs() complex128 {
	sign := complex128(1)
	minuses := 0
	for e.token.isSign() {
		mark := e.next()
		if mark.kind != '-' {
			continue
		}
		sign = -sign
		minuses++
		if minuses > 2 || (e.token.newLine && (mark.newLine || minuses > 1)) {
			e.fail(textfile.Errorf(mark.line,
				"the dashes could be a rule or a sign; put one - on the line of its term"))
		}
	}
	return sign
}

// term reads the signs and factors of one term, and multiplies them out.
func (e *expression) term() operand {
	var p product
	p.run.Coefficient = e.signs()
	weighted := e.token.kind == tokenNumber || e.token.kind == '('
	e.factor(&p)
	for e.err == nil {
		t := &e.token
		switch {
		case t.isTimes():
			e.next()
			weighted = true
			if e.token.kind == '*' {
				e.failf("powers are not supported; write the product out")
			}
			p.run.Coefficient *= e.signs()
			e.factor(&p)
		case t.kind == '/':
			e.next()
			e.divide(&p)
		case t.kind == tokenNumber && !t.newLine:
			e.failf("the number %s follows a factor with no sign or * between; write terms as 0.5 X0 Z1", t.text)
		case !t.newLine && (t.kind == tokenWord || t.kind == '(' || t.kind == '['):
			e.factor(&p)
		default:
			if !weighted && p.operator && e.trailingNumber() {
				e.failf("the number at the end could be a coefficient or a constant; " +
					"put a coefficient first, or a space after the sign")
			}
			e.flush(&p)
			return p.operand
		}
	}
	return operand{}
}

// divide reads a divisor, and divides the product by it.
func (e *expression) divide(p *product) {
	divisor := e.scalar()
	if divisor == 0 {
		e.failf("division by zero")
		return
	}
	p.run.Coefficient /= divisor
}

// trailingNumber reports whether the line goes on like " -0.5" and then ends.
func (e *expression) trailingNumber() bool {
	if !e.token.isSign() || !e.token.spaced || e.token.newLine {
		return false
	}
	rest := e.text[e.at:]
	length := textfile.NumberLength(rest, true)
	rest = strings.TrimLeft(rest[length:], " \t")
	return length > 0 && (rest == "" || rest[0] == '\n' || rest[0] == '#')
}

// scalar reads a number, or arithmetic on numbers in parentheses.
func (e *expression) scalar() complex128 {
	var p product
	p.run.Coefficient = e.signs()
	e.factor(&p)
	if p.operator {
		e.failf("only a number can stand here")
	}
	return p.run.Coefficient
}

// factor reads one factor into a product.
func (e *expression) factor(p *product) {
	switch e.token.kind {
	case tokenNumber:
		e.coefficients++
		_, decimals, _ := strings.Cut(e.token.text, ".")
		if len(strings.TrimRight(decimals, "jJ")) == 3 {
			e.rounded++
		}
		p.run.Coefficient *= e.token.value
		e.next()
	case tokenWord:
		e.pauli(p)
	case '[':
		e.bracketed(p)
	case '(':
		e.next()
		inner := e.sum(nil, true)
		e.expect(')')
		e.multiply(p, inner)
	default:
		e.unexpected("a number or a Pauli factor such as X0")
	}
}
