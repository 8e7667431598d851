package paulitext

import (
	"regexp"
	"slices"
	"strings"

	"github.com/kronsketch/kronsketch/internal/format/textfile"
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

// headerDelimiter returns the delimiter of a line that names a table's columns.
func headerDelimiter(line string) byte {
	return textfile.Delimiter([]string{line}, func(cell string) bool { return roleOf(cell) != roleOther })
}

// isHeader reports whether a line names a column of Pauli strings and one of coefficients.
func isHeader(line string) bool {
	if line == "" {
		return false
	}
	delimiter := headerDelimiter(line)
	roles := rolesOf(textfile.Cells(nil, line, delimiter))
	if delimiter == ' ' && len(roles) > 3 {
		return false
	}
	return slices.Contains(roles, rolePauli) && slices.Contains(roles, roleReal)
}

// readHeader finds the columns' roles by their names, or else leaves them to be told from each row.
func (t *table) readHeader() error {
	if t.hasNumberedHeader() {
		t.readNumberedHeader()
		return nil
	}
	names := t.Names()
	roles := rolesOf(names)
	headed := isHeader(t.Heading.Text)
	if !headed {
		headed = t.completeRoles(names, roles)
	}
	if !headed {
		t.Skip(t.Heading, "a title")
		return nil
	}
	for column, name := range names {
		r := roles[column]
		switch {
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

// hasNumberedHeader reports whether the first row, such as 0,1, is the header of a data frame whose columns have
// no names.
func (t *table) hasNumberedHeader() bool {
	if len(t.Sample) < 2 || t.isRow(t.Sample[0]) {
		return false
	}
	names := t.Split(t.Sample[0])
	if len(names) < 2 || len(names) != len(t.Split(t.Sample[1])) {
		return false
	}
	if names[0] == "" { // This cell stands above the frame's index.
		names = names[1:]
	}
	return textfile.CountsFrom(0, names)
}

// readNumberedHeader passes such a header. Beside an index, the first row shows which column is which.
func (t *table) readNumberedHeader() {
	indexed := t.Split(t.Sample[0])[0] == ""
	t.TakeHeader()
	first := t.Split(t.Sample[0])
	at := slices.IndexFunc(first, isPauliCell)
	if indexed && len(first) == 3 && at > 0 {
		t.roles = []role{roleOther, roleReal, roleReal}
		t.roles[at] = rolePauli
	}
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
