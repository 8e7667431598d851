package paulitext

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/kronsketch/kronsketch/internal/pauli"
	"github.com/kronsketch/kronsketch/internal/textfile"
)

// role is what a column of a table holds.
type role int

const (
	roleOther role = iota
	rolePauli
	roleReal
	roleImaginary
)

var roleNames = map[role]*regexp.Regexp{
	rolePauli:     regexp.MustCompile(`^(pauli ?)?(paulis?|labels?|strings?|words?|terms?|operators?|ops?|name)$`),
	roleReal:      regexp.MustCompile(`^((coeff?s?|coefficients?|weights?|values?|amplitude|strength|c)( ?(real|re))?|(real|re)( ?(part|coeff?))?)( ?\(.*\))?$`),
	roleImaginary: regexp.MustCompile(`^((coeff?|coefficient) ?)?(imag|im|imaginary)( ?(part|coeff?))?$`),
}

var qubitsHeading = regexp.MustCompile(`^(?i:[ijkl]|(q|qubit|site|wire)s?[ _]?\w?|indices|positions?)$`)

func roleOf(heading string) role {
	heading = strings.ToLower(strings.Trim(strings.NewReplacer("_", " ", ".", " ").Replace(heading), " \t\"'"))
	for r, names := range roleNames {
		if names.MatchString(heading) {
			return r
		}
	}
	return roleOther
}

// isPauliCell reports whether a cell starts as a Pauli string does, and has no coefficient.
func isPauliCell(cell string) bool {
	return cell != "" && (cell[0] == '[' || isLabel(cell[:1])) && !strings.ContainsAny(cell, "+-.") &&
		!strings.HasPrefix(strings.ToLower(cell), "inf")
}

func isNumberCell(cell string) bool {
	return strings.ContainsAny(cell, "0123456789") && strings.Trim(cell, "0123456789+-.,eEdDjJ()/ ") == ""
}

// detectDelimiter looks in the first rows for a Pauli cell beside number cells.
func detectDelimiter(body string, header textfile.Line) (delimiter byte, found bool) {
	if at := strings.IndexAny(header.Text, ";|\t,"); at >= 0 {
		return header.Text[at], true
	}
	rows := 0
	for line := range textfile.Lines(body) {
		if rows++; rows > 5 || len(line.Text) > 4*MaxQubits {
			break
		}
		for _, delimiter := range []byte(";|\t, ") {
			cells := slices.DeleteFunc(textfile.Cells(nil, line.Text, delimiter), func(cell string) bool { return cell == "" })
			others := slices.DeleteFunc(slices.Clone(cells), isNumberCell)
			if len(others) != 1 || len(cells) < 2 || !isPauliCell(others[0]) {
				continue
			}
			if delimiter != ' ' || (isLabel(cells[0]) && len(cells) == 2 && (len(cells[0]) > 1 || strings.Trim(cells[1], "0123456789") != "")) {
				return delimiter, true
			}
		}
	}
	return 0, false
}

// table reads rows of a Pauli string and a coefficient, in either order.
type table struct {
	*builder
	delimiter byte
	roles     []role // From the header, if there is one.
	rows      int
}

func (b *builder) parseTable(body string, firstLine int, header textfile.Line, delimiter byte) error {
	t := table{builder: b, delimiter: delimiter}
	b.numbers.CommaExpected = delimiter == ';'
	for _, heading := range textfile.Cells(nil, header.Text, delimiter) {
		r := roleOf(heading)
		if r != roleOther && slices.Contains(t.roles, r) {
			return textfile.Errorf(header.Number, "the column %s has the same meaning as an earlier one; remove one of them", textfile.Excerpt(heading))
		}
		if qubitsHeading.MatchString(heading) {
			return textfile.Errorf(header.Number, "qubits cannot have a column of their own, %s; put them in the Pauli string, as in Z0 Z1", textfile.Excerpt(heading))
		}
		if t.roles = append(t.roles, r); r == roleOther && heading != "" {
			b.warn("line %d: ignored the column %s", header.Number, textfile.Excerpt(heading))
		}
	}
	// Leading blanks are gone from a line, and with them any empty first cells.
	var cells []string
	for line := range textfile.Lines(body) {
		line.Number += firstLine - 1
		if cells = textfile.Cells(cells, line.Text, delimiter); line.Text == header.Text {
			continue
		}
		if err := t.row(line, cells); err != nil {
			return err
		}
		t.rows++
	}
	return nil
}

func (t *table) row(line textfile.Line, cells []string) error {
	paulis, parts, err := t.split(line, cells)
	if err != nil {
		return err
	}
	term, err := t.pauliString(paulis, false, line.Number)
	if err != nil {
		return err
	}
	for i, part := range parts {
		if digits := strings.Trim(part, "()"); part[0] == '(' && textfile.NumberLength(digits, true) == len(digits) {
			return textfile.Errorf(line.Number, "%s is ambiguous, since spreadsheets write negative numbers so; write -%s or %[2]s", part, digits)
		}
		value, err := t.numberText(part, line.Number)
		if err != nil {
			return err
		}
		switch {
		case i == 0:
			term.Coefficient = value
		case t.roles == nil && value != 0:
			return textfile.Errorf(line.Number, "%s has a second number; for imaginary parts add the header label,real,imag, "+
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
	if at == 1 && len(cells) > 2 && (cells[0] == strconv.Itoa(t.rows) || cells[0] == strconv.Itoa(t.rows+1)) && isNumberCell(cells[2]) {
		cells, at = cells[1:], 0 // A row number.
	}
	switch {
	case at < 0 && len(cells) == 1 && isNumberCell(cells[0]) && t.labelLine == 0:
		t.bareLine = line.Number
		return "", cells, nil
	case len(cells) < 2 || len(cells) > 3 || (at != 0 && at != len(cells)-1):
		return "", nil, textfile.Errorf(line.Number, "%s is not a Pauli string and its coefficient, as in ZX%c0.5",
			textfile.Excerpt(line.Text), t.delimiter)
	}
	paulis = cells[at]
	return paulis, slices.Delete(cells, at, at+1), nil
}

func (t *table) splitByHeader(line textfile.Line, cells []string) (paulis string, parts []string, err error) {
	if t.delimiter == '\t' && t.rows == 0 && len(cells) == len(t.roles)+1 && cells[0] == "0" {
		t.roles = slices.Insert(t.roles, 0, roleOther) // The row numbers' empty heading was trimmed.
	}
	if len(cells) > len(t.roles) {
		return "", nil, textfile.Errorf(line.Number, "%s has more cells than the header; with decimal commas, separate the cells by semicolons",
			textfile.Excerpt(line.Text))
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
	if parts = []string{cell(roleReal)}; cell(roleImaginary) != "" {
		parts = append(parts, cell(roleImaginary))
	}
	if cell(rolePauli) == "" {
		t.bareLine = line.Number
	}
	return cell(rolePauli), parts, t.checkStyle(line.Number)
}

// pauliString reads a cell or a key: a label, or numbered factors such as X0 Z1.
func (b *builder) pauliString(text string, zeroLeft bool, line int) (pauli.Term, error) {
	if isLabel(text) && (len(text) > 1 || b.labelLine > 0 || text[0]&^0x20 != 'I') {
		return b.label(text, zeroLeft, line)
	}
	e := b.newExpression(text, line)
	var p product
	for e.token.kind == tokenWord || e.token.kind == '[' {
		e.factor(&p)
		_ = e.accept('*') || e.accept('@')
	}
	if e.token.kind != tokenEnd {
		e.unexpected("a Pauli string such as X0 Z1 or IXZ")
	}
	return pauli.Term{Coefficient: 1, Paulis: string(p.letters), Qubits: p.run.Qubits}, e.err
}

// numberText reads a cell or a string that holds one real or complex number.
func (b *builder) numberText(text string, line int) (complex128, error) {
	e := b.newExpression(text, line)
	value := e.scalar()
	if e.accept('/') {
		value /= e.scalar()
	} else if e.token.kind == '+' || e.token.kind == '-' {
		part := e.scalar()
		if value += part; real(part) != 0 {
			e.token.kind = tokenOther
		}
	}
	if e.err != nil || e.token.kind != tokenEnd {
		return 0, textfile.Errorf(line, "the coefficient %s is not a finite number such as -0.5 or (1+2j)", textfile.Excerpt(text))
	}
	return value, nil
}
