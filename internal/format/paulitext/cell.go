package paulitext

import (
	"github.com/kronsketch/kronsketch/internal/format/textfile"
	"github.com/kronsketch/kronsketch/internal/vectors/pauli"
)

// pauliString reads a cell or a key: a label, or numbered factors such as X0 Z1.
func (b *builder) pauliString(text string, zeroLeft bool, line int) (pauli.Term, error) {
	// A lone I is a label only beside other labels.
	if isLabel(text) && (len(text) > 1 || b.labelLine > 0 || upper(text[0]) != 'I') {
		return b.label(text, zeroLeft, line)
	}
	e := b.newExpression(text, line)
	var p product
	for e.token.kind == tokenWord || e.token.kind == '[' {
		e.factor(&p)
		if e.token.isTimes() {
			e.next()
		}
	}
	if e.token.kind != tokenEnd {
		e.unexpected("a Pauli string such as X0 Z1 or IXZ")
	}
	return pauli.Term{Coefficient: 1, Paulis: string(p.letters), Qubits: p.run.Qubits}, e.err
}

// numberText reads a cell or a string that holds one real or complex number.
func (b *builder) numberText(text string, line int) (complex128, error) {
	number, isNumber, err := b.numbers.Real(text, line)
	if isNumber {
		return complex(number, 0), err
	}
	if textfile.IsDate(text) {
		return 0, textfile.NotANumber(line, text)
	}
	e := b.newExpression(text, line)
	value := e.scalar()
	twoRealParts := false
	switch {
	case e.token.kind == '/':
		e.next()
		value /= e.scalar()
	case e.token.isSign():
		imaginaryPart := e.scalar()
		value += imaginaryPart
		twoRealParts = real(imaginaryPart) != 0
	}
	if e.err != nil || e.token.kind != tokenEnd || twoRealParts {
		return 0, textfile.Errorf(line,
			"the coefficient %s is not a finite number such as -0.5 or (1+2j)", textfile.Excerpt(text))
	}
	return value, nil
}
