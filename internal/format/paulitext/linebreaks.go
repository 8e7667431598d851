package paulitext

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"

	"github.com/kronsketch/kronsketch/internal/format/textfile"
)

// written is a term and how it stands in the text.
type written struct {
	operand
	first    token
	weighted bool // It has a coefficient.
	endsLine bool
}

// isLoneNumber reports whether the term is a number with a line of its own.
func (w written) isLoneNumber() bool { return !w.operator && w.first.newLine && w.endsLine }

// lineBreaks watches how a sum's terms fall on lines. A new line starts a new term, so a term that an editor or a
// mail program broke in two would pass for two terms, of which the second has no coefficient.
type lineBreaks struct {
	last       written
	opening    written // This is the first term.
	count      int
	unweighted int  // This many Pauli strings have no coefficient.
	joined     bool // Some line has two terms, or the signs stand between the lines.
	firstBare  int  // This is the line of the first term that is only a number.
	// loneNumbers is the first two lines that hold only a number.
	loneNumbers []int
	// afterNumber and afterFactors are the strings with no sign and no coefficient that could go on from the line
	// before.
	afterNumber, afterFactors suspects
}

// suspects counts the terms that could be the second half of a broken one.
type suspects struct{ count, firstLine int }

func (s *suspects) add(line int) {
	s.count++
	s.firstLine = cmp.Or(s.firstLine, line)
}

// observe takes note of the next term.
func (l *lineBreaks) observe(term written) {
	line := term.first.line
	if !term.operator {
		l.firstBare = cmp.Or(l.firstBare, line)
	}
	if term.isLoneNumber() && len(l.loneNumbers) < 2 {
		l.loneNumbers = append(l.loneNumbers, line)
	}
	unweighted := term.operator && !term.weighted
	if unweighted {
		l.unweighted++
	}
	switch {
	case l.count == 0:
		l.opening = term
	case term.first.isSign():
		l.joined = l.joined || term.first.kind == '+' || !term.first.newLine
	case unweighted && !l.last.operator:
		l.afterNumber.add(line)
	case unweighted && (l.last.weighted || !l.last.first.newLine) && couldContinue(l.last, term):
		l.afterFactors.add(line)
	}
	l.last = term
	l.count++
}

// couldContinue reports whether a string could be the rest of the term before it, which no writer gives a qubit twice.
func couldContinue(before, after written) bool {
	if before.label || len(before.terms) != 1 || len(after.terms) != 1 || len(after.terms[0].Qubits) == 0 {
		return false
	}
	qubits := before.terms[0].Qubits
	return len(qubits) > 0 && !slices.Contains(qubits, after.terms[0].Qubits[0])
}

// check refuses a sum in which a broken term is the likelier reading, and notes one in which it is possible.
func (l *lineBreaks) check(b *builder) error {
	const doubt = "this could be the rest of the term on the line before; join the lines, or start this one with + or 1"
	// Where every other term has a coefficient, one that has none has probably lost it.
	suspectCount := l.afterNumber.count + l.afterFactors.count
	onlySuspects := suspectCount == l.unweighted
	switch {
	case l.afterNumber.count > 1, l.afterNumber.count == 1 && (onlySuspects || len(l.loneNumbers) > 1):
		return textfile.Errorf(l.afterNumber.firstLine, doubt)
	case l.afterFactors.count > 0 && onlySuspects && l.joined:
		return textfile.Errorf(l.afterFactors.firstLine, doubt)
	case suspectCount > 0:
		line := cmp.Or(l.afterNumber.firstLine, l.afterFactors.firstLine)
		b.hints.Warnf("line %d is read as a term of its own, with the coefficient 1, but %s", line, doubt)
	}
	if len(l.loneNumbers) > 1 {
		b.Warnf("lines %d and %d hold only a number, and count as constants; "+
			"a coefficient belongs on the line of its term", l.loneNumbers[0], l.loneNumbers[1])
	}
	return l.checkOpeningNumber(b)
}

// compactDate matches a year, or a date such as 20240131.
var compactDate = regexp.MustCompile(`^(19|20)\d\d([01]\d[0-3]\d)?$`)

// checkOpeningNumber refuses a first line that is a whole date, and notes one that could be a count or a year.
// A constant may well look like those, and Sum.String writes it so.
func (l *lineBreaks) checkOpeningNumber(b *builder) error {
	const advice = "remove it if it is a count or a date, and else write %[1]s.0"
	if l.count < 3 || !l.opening.isLoneNumber() {
		return nil
	}
	first := l.opening.first
	isDate := compactDate.MatchString(first.text)
	counts := first.text == strconv.Itoa(l.count-1) || first.text == strconv.Itoa(b.Qubits)
	switch {
	case isDate && len(first.text) > len("2024"):
		return textfile.Errorf(first.line, "%s could be a constant; "+advice, first.text)
	case isDate || counts:
		b.hints.Repeatf(first.line, "%s is read as a constant; "+advice, first.text)
	}
	return nil
}
