package answers

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/kronsketch/kronsketch/internal/format/textfile"
)

var (
	queryName     = regexp.MustCompile(`^(queries|query.*)$`)
	counterName   = regexp.MustCompile(`^(i|k|n|number)$`)
	imaginaryName = regexp.MustCompile(`\b(im|img|imag\pL*)(\PL|$)`)
	realName      = regexp.MustCompile(`\b(re|real)\b`)
	answerName    = regexp.MustCompile(`\b(answers?|values?|measured|measurements?|results?|energy|energies)\b`)
	errorName     = regexp.MustCompile(`\b(errors?|err|std|stderr|uncertainty|variance)\b`)
	notLetters    = regexp.MustCompile(`[^\pL]+`)
)

// layout is the columns to read, or −1.
type layout struct{ index, re, im int }

func (s *sheet) name(column int) string {
	if s.header[column] == "0" {
		return "value"
	}
	return strings.TrimSpace(notLetters.ReplaceAllString(strings.ToLower(s.header[column]), " "))
}

// counts reports whether a column holds the number of each query once, and whether in order.
func (s *sheet) counts(column int) (counts, inOrder bool) {
	order, err := s.order(column)
	return err == nil, slices.IsSorted(order)
}

// isHeader reports whether the words of a comment name the columns.
func isHeader(names []string) bool {
	return len(names) > 1 && slices.ContainsFunc(names, func(name string) bool {
		name = strings.ToLower(name)
		return imaginaryName.MatchString(name) || queryName.MatchString(name)
	})
}

// isIndexName reports whether a column is named as one that numbers the queries or the rows.
func (s *sheet) isIndexName(column int) bool {
	if s.header[column] == "" {
		return column == 0
	}
	name := s.name(column)
	return textfile.IsIndexName(s.header[column]) || textfile.IsIndexName(name) && name != "" ||
		queryName.MatchString(name) || counterName.MatchString(name)
}

func (s *sheet) layout() (layout, error) {
	width := len(s.rows[0].cells)
	alone := width == 1 && len(s.rows[len(s.rows)-1].cells) == 1
	if len(s.header) < max(1, width) || (alone && !s.isIndexName(0)) {
		if !alone || strings.ContainsAny(s.heading.Text, "0123456789") {
			s.Skip(s.heading, "a title")
		}
		return s.plainLayout(width)
	}
	l := layout{-1, -1, -1}
	var indexes, named, others []int
	for column := range s.header {
		counts, _ := s.counts(column)
		switch name := s.name(column); {
		case errorName.MatchString(name):
		case s.isIndexName(column) || (counts && len(s.rows) > 3):
			indexes = append(indexes, column)
		case imaginaryName.MatchString(name) && l.im < 0:
			l.im = column
		case realName.MatchString(name) || answerName.MatchString(name):
			named = append(named, column)
		case s.header[column] != "":
			others = append(others, column)
		}
	}
	if len(named) == 0 {
		named, others = others, nil
	}
	isNumeric := func(column int) bool { return textfile.IsNumber(s.rows[0].cell(column)) }
	if len(named) != 1 || (l.im < 0 && realName.MatchString(s.name(named[0])) && slices.ContainsFunc(others, isNumeric)) {
		return l, fmt.Errorf("cannot tell which column of %s holds the answers; call it answer, or real and imag",
			textfile.Excerpt(strings.Join(s.header, ", ")))
	}
	l.re = named[0]
	var err error
	l.index, err = s.chooseIndex(indexes)
	if err != nil {
		return l, err
	}
	for column, name := range s.header {
		if column == l.re || column == l.im || column == l.index {
			continue
		}
		if counts, _ := s.counts(column); !counts && (name != "" || s.rows[0].cell(column) != "") {
			s.SkipColumn(s.heading, name)
		}
	}
	return l, s.checkCommas(l)
}

// chooseIndex returns the column that numbers the queries, or −1. One that is named for the queries comes first,
// then one that shuffles them, and last one that merely counts the rows.
func (s *sheet) chooseIndex(columns []int) (int, error) {
	if len(columns) == 0 {
		return -1, nil
	}
	var shuffling []int
	chosen, byName := columns[0], false
	for _, column := range columns {
		counts, inOrder := s.counts(column)
		if counts && !inOrder {
			shuffling = append(shuffling, column)
		}
		isQuery := queryName.MatchString(s.name(column))
		if !byName && (isQuery || !counts || !inOrder) {
			chosen, byName = column, isQuery
		}
	}
	order, err := s.order(chosen)
	if err != nil {
		return -1, err
	}
	for _, column := range shuffling {
		other, _ := s.order(column) // It was counted above.
		name := textfile.Excerpt(s.header[column])
		switch {
		case column == chosen && !s.isIndexName(column):
			s.Warnf("the column %s is taken as the numbers of the queries; name it query if it is", name)
		case slices.Equal(other, order):
		case byName && (textfile.IsUnnamed(s.header[column]) || !s.isIndexName(column)):
			s.SkipColumn(s.heading, s.header[column])
		default:
			return -1, fmt.Errorf("both %s and %s number the queries; remove one", name, textfile.Excerpt(s.header[chosen]))
		}
	}
	return chosen, nil
}

// checkCommas refuses whole answers that are followed by what could be their decimals.
func (s *sheet) checkCommas(l layout) error {
	hasFraction := func(r row) bool { return !textfile.IsWhole(strings.TrimLeft(r.cell(l.re), "+-")) }
	if s.delimiter != ',' || l.re+1 == l.index || l.re+1 == l.im || slices.ContainsFunc(s.rows, hasFraction) {
		return nil
	}
	if at := slices.IndexFunc(s.rows, func(r row) bool { return textfile.IsWhole(r.cell(l.re + 1)) }); at >= 0 {
		r := s.rows[at]
		return textfile.Errorf(r.line, "%s,%s could be one number with a decimal comma; write the answers with a point", r.cell(l.re), r.cell(l.re+1))
	}
	return nil
}

// plainLayout is that of a table whose columns have no names.
func (s *sheet) plainLayout(width int) (layout, error) {
	l := layout{-1, 0, -1}
	if first := s.rows[0]; width == 1 && len(s.rows) > 1 && textfile.IsFraction(s.rows[1].cell(0)) {
		if first.cells[0] == "0" && len(s.header) == 0 {
			s.Warnf("the 0 on line %d is read as an answer; remove it if it is a header", first.line)
		} else if textfile.IsCountRow(first.cells, len(s.rows)-1) {
			s.Warnf("the %s on line %d is read as an answer; remove it if it counts them", first.cells[0], first.line)
		}
	}
	if counts, _ := s.counts(0); width > 1 && counts {
		l.index, l.re = 0, 1
	}
	if width > l.re+1 {
		return l, textfile.Errorf(s.rows[0].line, "a row has %d cells, and no header says what they are; add one such as real,imag or query,answer", width)
	}
	for _, r := range s.rows {
		if len(r.cells) > width {
			return l, textfile.Errorf(r.line, "this row has %d cells and the first has %d", len(r.cells), width)
		}
	}
	return l, nil
}
