package paulitext

import (
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/kronsketch/kronsketch/internal/format/textfile"
)

// isPauliCell reports whether a cell starts as a Pauli string does, and has no coefficient.
func isPauliCell(cell string) bool {
	return cell != "" && (cell[0] == '[' || isLabel(cell[:1])) && !strings.ContainsAny(cell, "+-.;|") &&
		!strings.EqualFold(cell[:min(len(cell), 3)], "inf")
}

// isNumberCell reports whether a cell has a digit, and only the signs of a number or a fraction.
func isNumberCell(cell string) bool {
	return strings.ContainsAny(cell, "0123456789") && strings.Trim(cell, "0123456789+-.,eEdDjJ()/ ") == ""
}

// table reads rows of a Pauli string and a coefficient, in either order.
type table struct {
	*builder
	*textfile.Table
	roles []role // They come from the header, if there is one.
	rows  int    // This many have been read.
}

// isValueCell reports whether a cell is one whole value, as it is when a row is split at the right delimiter.
func isValueCell(cell string) bool {
	if textfile.IsNumber(cell) {
		return true
	}
	isArithmetic := isNumberCell(cell) && strings.ContainsAny(cell, "(/")
	return (isPauliCell(cell) || isArithmetic) && !strings.Contains(cell, ",")
}

// readTable is the [layout] that has a header, or in its first rows a Pauli cell beside number cells.
func (b *builder) readTable(body body) error {
	const rowsJudged = 5
	opening := body.Opening
	headed := false
	if isHeader(opening.Heading.Text) {
		if delimiter := headerDelimiter(opening.Heading.Text); delimiter != ' ' {
			opening.Delimiter = delimiter
			headed = true
		}
	}
	lines := textfile.ScanText(body.text, body.firstLine)
	t := &table{builder: b, Table: textfile.NewTable(lines, &b.Notes, opening, isValueCell)}
	if !headed && !slices.ContainsFunc(t.Sample[:min(len(t.Sample), rowsJudged)], t.isRow) {
		return errOtherLayout
	}
	err := t.readRows(body)
	// Blanks also separate the factors of an expression, so without a header a failure is then only tentative.
	blanks := t.Delimiter == ' ' || t.Delimiter == '\t'
	if err != nil && blanks && t.roles == nil && !errors.Is(err, errTooManyTerms) {
		return tentativeError{err}
	}
	return err
}

// isRow reports whether a line is one Pauli cell beside number cells.
func (t *table) isRow(line textfile.Line) bool {
	if len(line.Text) > 4*MaxQubits {
		return false
	}
	cells := slices.DeleteFunc(t.Split(line), func(cell string) bool { return cell == "" })
	others := slices.DeleteFunc(slices.Clone(cells), isNumberCell)
	if len(others) != 1 || len(cells) < 2 || !isPauliCell(others[0]) {
		return false
	}
	if t.Delimiter != ' ' {
		return true
	}
	// X 0 is more likely a factor with a stray space than a row.
	return isLabel(cells[0]) && len(cells) == 2 && (len(cells[0]) > 1 || !textfile.IsWhole(cells[1]))
}

func (t *table) readRows(body body) error {
	if err := t.reserve(countRows, body); err != nil {
		return err
	}
	t.numbers.CommaExpected = t.Delimiter == ';'
	if err := t.readHeader(); err != nil {
		return err
	}
	for t.Next() {
		if t.Line.Text == t.Heading.Text { // Files were joined, each with its header.
			continue
		}
		if err := t.row(t.Line, t.Cells); err != nil {
			return err
		}
		t.rows++
	}
	return t.Err()
}

// row reads one row as a term.
func (t *table) row(line textfile.Line, cells []string) error {
	paulis, parts, err := t.split(line, cells)
	if err != nil {
		return err
	}
	if paulis == "" {
		t.hints.Repeatf(line.Number, "the row has no Pauli string and is read as a constant; "+
			"write [] if it is one, and remove it if it is a total")
	}
	term, err := t.pauliString(paulis, false, line.Number)
	if err != nil {
		return err
	}
	for i, part := range parts {
		digits := strings.Trim(part, "()")
		if part[0] == '(' && textfile.NumberLength(digits, true) == len(digits) {
			return textfile.Errorf(line.Number,
				"%s is ambiguous, since spreadsheets write negative numbers so; write -%s or %[2]s", part, digits)
		}
		value, err := t.numberText(part, line.Number)
		if err != nil {
			return err
		}
		switch {
		case i == 0:
			term.Coefficient = value
		case t.roles == nil && value != 0:
			return textfile.Errorf(line.Number, "%s has a second number; "+
				"for imaginary parts add the header label,real,imag, "+
				"and for decimal commas separate the cells by semicolons", textfile.Excerpt(line.Text))
		default:
			term.Coefficient += 1i * value
		}
	}
	return t.add(line.Number, term)
}

// split returns a row's Pauli string, and its coefficient in one or two parts.
func (t *table) split(line textfile.Line, cells []string) (paulis string, parts []string, err error) {
	if t.roles != nil {
		return t.splitByHeader(line, cells)
	}
	cells = slices.DeleteFunc(cells, func(cell string) bool { return cell == "" })
	at := slices.IndexFunc(cells, isPauliCell)
	if at == 1 && len(cells) > 2 && isNumberCell(cells[2]) && t.isRowNumber(cells[0]) {
		cells = cells[1:]
		at = 0
	}
	switch {
	case at < 0 && len(cells) == 1 && isNumberCell(cells[0]) && t.labelLine == 0:
		t.bareLine = line.Number
		return "", cells, nil
	case len(cells) < 2 || len(cells) > 3 || (at != 0 && at != len(cells)-1):
		return "", nil, textfile.Errorf(line.Number, "%s is not a Pauli string and its coefficient, as in ZX%c0.5",
			textfile.Excerpt(line.Text), t.Delimiter)
	}
	paulis = cells[at]
	return paulis, slices.Delete(cells, at, at+1), nil
}

// isRowNumber reports whether a cell counts the current row, from 0 or from 1.
func (t *table) isRowNumber(cell string) bool {
	return cell == strconv.Itoa(t.rows) || cell == strconv.Itoa(t.rows+1)
}

// splitByHeader is split for a table whose columns have roles.
func (t *table) splitByHeader(line textfile.Line, cells []string) (paulis string, parts []string, err error) {
	if len(cells) > len(t.roles) {
		return "", nil, textfile.Errorf(line.Number, "%s has more cells than the header; "+
			"with decimal commas, separate the cells by semicolons", textfile.Excerpt(line.Text))
	}
	cell := func(r role) string {
		if at := slices.Index(t.roles, r); at >= 0 && at < len(cells) {
			return cells[at]
		}
		return ""
	}
	if cell(roleReal) == "" {
		return "", nil, textfile.Errorf(line.Number, "%s has no coefficient", textfile.Excerpt(line.Text))
	}
	parts = []string{cell(roleReal)}
	if cell(roleImaginary) != "" {
		parts = append(parts, cell(roleImaginary))
	}
	if cell(rolePauli) == "" {
		t.bareLine = line.Number
	}
	return cell(rolePauli), parts, t.checkStyle(line.Number)
}
