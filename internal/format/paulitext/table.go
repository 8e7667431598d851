package paulitext

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/kronsketch/kronsketch/internal/format/textfile"
	"github.com/kronsketch/kronsketch/internal/quantum/pauli"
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
	rolePauli: regexp.MustCompile(`^(pauli ?)?(paulis?|labels?|strings?|words?|terms?|operators?|ops?|name)$`),
	roleReal: regexp.MustCompile(`^((coeff?s?|coefficients?|weights?|values?|amplitude|strength|c)( ?(real|re))?|` +
		`(real|re)( ?(part|coeff?))?)( ?\(.*\))?$`),
	roleImaginary: regexp.MustCompile(`^((coeff?|coefficient) ?)?(imag|im|imaginary)( ?(part|coeff?))?$`),
}

var qubitsHeading = regexp.MustCompile(`^(?i:[ijkl]|(q|qubit|site|wire)s?[ _]?\w?|indices|positions?)$`)

var wordJoints = strings.NewReplacer("_", " ", ".", " ")

func rolesOf(names []string) []role {
	roles := make([]role, len(names))
	for i, name := range names {
		roles[i] = roleOf(name)
	}
	return roles
}

func roleOf(heading string) role {
	heading = strings.ToLower(strings.Trim(wordJoints.Replace(heading), " \t\"'"))
	for r, names := range roleNames {
		if names.MatchString(heading) {
			return r
		}
	}
	return roleOther
}

// isPauliCell reports whether a cell starts as a Pauli string does, and has no coefficient.
func isPauliCell(cell string) bool {
	return cell != "" && (cell[0] == '[' || isLabel(cell[:1])) && !strings.ContainsAny(cell, "+-.;|") &&
		!strings.EqualFold(cell[:min(len(cell), 3)], "inf")
}

func isNumberCell(cell string) bool {
	return strings.ContainsAny(cell, "0123456789") && strings.Trim(cell, "0123456789+-.,eEdDjJ()/ ") == ""
}

// table reads rows of a Pauli string and a coefficient, in either order.
type table struct {
	*builder
	*textfile.Table
	roles []role // They come from the header, if there is one.
	rows  int
}

// openTable looks for a header, or in the first rows for a Pauli cell beside number cells.
func (b *builder) openTable(body body) (*table, bool) {
	opening, headed := body.Opening, false
	if isHeader(opening.Heading.Text) && headerDelimiter(opening.Heading.Text) != ' ' {
		opening.Delimiter, headed = headerDelimiter(opening.Heading.Text), true
	}
	isValue := func(cell string) bool {
		return textfile.IsNumber(cell) || (isPauliCell(cell) && !strings.Contains(cell, ",")) ||
			(isNumberCell(cell) && strings.ContainsAny(cell, "(/") && !strings.Contains(cell, ","))
	}
	lines := textfile.ScanText(body.text, body.firstLine)
	t := &table{builder: b, Table: textfile.NewTable(lines, &b.Notes, opening, isValue)}
	return t, headed || slices.ContainsFunc(t.Sample[:min(len(t.Sample), 5)], t.isRow)
}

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

func (t *table) read(body body) error {
	if err := t.reserve(countRows(body.text, body.firstLine)); err != nil {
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

// readHeader finds the columns' roles by their names, or else leaves them to be told from each row.
func (t *table) readHeader() error {
	if len(t.Sample) > 1 && !t.isRow(t.Sample[0]) && t.readNumberedHeader() {
		return nil
	}
	names := t.Names()
	roles := rolesOf(names)
	if !isHeader(t.Heading.Text) && !t.completeRoles(names, roles) {
		t.Skip(t.Heading, "a title")
		return nil
	}
	for column, name := range names {
		switch r := roles[column]; {
		case r != roleOther && slices.Index(roles, r) < column:
			return textfile.Errorf(t.Heading.Number,
				"the column %s has the same meaning as an earlier one; remove one of them", textfile.Excerpt(name))
		case r == roleOther && qubitsHeading.MatchString(name):
			return textfile.Errorf(t.Heading.Number, "qubits cannot have a column of their own, %s; "+
				"put them in the Pauli string, as in Z0 Z1", textfile.Excerpt(name))
		case r == roleOther && (name != "" || (column > 0 && strings.Join(t.Column(column), "") != "")):
			t.SkipColumn(t.Heading, name)
		}
	}
	t.roles = roles
	return nil
}

// readNumberedHeader takes a first row such as 0,1 for the header of a data frame whose columns have no names.
func (t *table) readNumberedHeader() bool {
	names, next := t.Split(t.Sample[0]), t.Split(t.Sample[1])
	if len(names) != len(next) || len(names) < 2 {
		return false
	}
	indexed := names[0] == "" && textfile.CountsFrom(0, names[1:])
	if !indexed && !textfile.CountsFrom(0, names) {
		return false
	}
	t.TakeHeader()
	if at := slices.IndexFunc(next, isPauliCell); indexed && len(next) == 3 && at > 0 {
		t.roles = []role{roleOther, roleReal, roleReal}
		t.roles[at] = rolePauli
	}
	return true
}

// completeRoles gives roles to names that it does not know, by what the first row has below them. It reports
// whether the names are a header.
func (t *table) completeRoles(names []string, roles []role) bool {
	first := t.Split(t.Sample[0])
	if t.Delimiter == ' ' || len(names) != len(first) {
		return false
	}
	var numbers []int
	for column, cell := range first {
		switch {
		case roles[column] != roleOther:
		case isPauliCell(cell) && !slices.Contains(roles, rolePauli):
			roles[column] = rolePauli
		case isNumberCell(cell) && !textfile.IsIndexName(names[column]):
			numbers = append(numbers, column)
		}
	}
	if !slices.Contains(roles, rolePauli) || (len(numbers) > 1 && !slices.Contains(roles, roleReal)) {
		return false
	}
	if len(numbers) == 1 && !slices.Contains(roles, roleReal) {
		roles[numbers[0]] = roleReal
		t.Warnf("line %d: the column %s is taken as the coefficients; name it coeff if it is",
			t.Heading.Number, textfile.Excerpt(names[numbers[0]]))
	}
	return true
}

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
	if at == 1 && len(cells) > 2 && isNumberCell(cells[2]) && t.isRowNumber(cells[0]) {
		cells, at = cells[1:], 0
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

func (t *table) isRowNumber(cell string) bool {
	return cell == strconv.Itoa(t.rows) || cell == strconv.Itoa(t.rows+1)
}

func (t *table) splitByHeader(line textfile.Line, cells []string) (paulis string, parts []string, err error) {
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
	parts = []string{cell(roleReal)}
	if cell(roleImaginary) != "" {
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
	if value, isNumber, err := b.numbers.Real(text, line); isNumber {
		return complex(value, 0), err
	}
	if textfile.IsDate(text) {
		return 0, textfile.NotANumber(line, text)
	}
	e := b.newExpression(text, line)
	value := e.scalar()
	if e.accept('/') {
		value /= e.scalar()
	} else if e.token.kind == '+' || e.token.kind == '-' {
		part := e.scalar()
		value += part
		if real(part) != 0 {
			e.token.kind = tokenOther
		}
	}
	if e.err != nil || e.token.kind != tokenEnd {
		return 0, textfile.Errorf(line, "the coefficient %s is not a finite number such as -0.5 or (1+2j)", textfile.Excerpt(text))
	}
	return value, nil
}
