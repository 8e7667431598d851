package answers

import (
	"fmt"
	"slices"
	"strings"

	"github.com/kronsketch/kronsketch/internal/format/textfile"
)

const noColumn = -1

// layout says which columns to read. Only re is never noColumn.
type layout struct {
	index  int // It numbers the queries.
	re, im int // They hold the answer, or its real and imaginary parts.
}

func (s *sheet) layout() (layout, error) {
	width := len(s.rows[0].cells)
	isSingleColumn := width == 1 && len(s.rows[len(s.rows)-1].cells) == 1
	namesEveryColumn := len(s.header) >= max(1, width)
	if namesEveryColumn && (!isSingleColumn || s.isIndexName(0)) {
		return s.namedLayout()
	}
	// Words above a single column are its name. With digits in them, they might have held data.
	if !isSingleColumn || strings.ContainsAny(s.heading.Text, "0123456789") {
		s.Skip(s.heading, "a title")
	}
	return s.plainLayout(width)
}

// roles sorts the columns by what their names and contents suggest. Error bars and unnamed columns have no role.
type roles struct {
	indexes   []int
	answers   []int // Their names say that they hold the answers or their real parts.
	others    []int
	imaginary int
}

func (s *sheet) roles() roles {
	const fewestRowsForIndex = 4 // Fewer answers could be 0, 1, 2 by chance.
	r := roles{imaginary: noColumn}
	for column := range s.header {
		name := s.name(column)
		switch {
		case errorName.MatchString(name):
		case s.isIndexName(column) || (len(s.rows) >= fewestRowsForIndex && s.numbersQueries(column)):
			r.indexes = append(r.indexes, column)
		case imaginaryName.MatchString(name) && r.imaginary == noColumn:
			r.imaginary = column
		case realName.MatchString(name) || answerName.MatchString(name):
			r.answers = append(r.answers, column)
		case s.header[column] != "":
			r.others = append(r.others, column)
		}
	}
	return r
}

// answerColumn returns the column of the answers, if only one can be meant.
func (s *sheet) answerColumn(r roles) (column int, isCertain bool) {
	if len(r.answers) == 0 && len(r.others) == 1 {
		return r.others[0], true
	}
	if len(r.answers) != 1 {
		return noColumn, false
	}
	column = r.answers[0]
	// Beside a real part, another column of numbers could be the imaginary part under an unknown name.
	lacksImaginary := r.imaginary == noColumn && realName.MatchString(s.name(column))
	isNumeric := func(other int) bool { return textfile.IsNumber(s.rows[0].cell(other)) }
	return column, !lacksImaginary || !slices.ContainsFunc(r.others, isNumeric)
}

// namedLayout is that of a table with a header.
func (s *sheet) namedLayout() (layout, error) {
	r := s.roles()
	answers, isCertain := s.answerColumn(r)
	if !isCertain {
		return layout{}, fmt.Errorf("cannot tell which column of %s holds the answers; "+
			"call it answer, or real and imag", textfile.Excerpt(strings.Join(s.header, ", ")))
	}
	index, err := s.chooseIndex(r.indexes)
	if err != nil {
		return layout{}, err
	}
	l := layout{index: index, re: answers, im: r.imaginary}
	s.warnOfUnreadColumns(l)
	return l, s.checkCommas(l)
}

func (s *sheet) warnOfUnreadColumns(l layout) {
	for column, name := range s.header {
		isRead := column == l.re || column == l.im || column == l.index
		isBlank := name == "" && s.rows[0].cell(column) == ""
		if !isRead && !isBlank && !s.numbersQueries(column) {
			s.SkipColumn(s.heading, name)
		}
	}
}

// checkCommas refuses whole answers that are followed by what could be their decimals.
func (s *sheet) checkCommas(l layout) error {
	next := l.re + 1
	hasFraction := func(r row) bool { return !textfile.IsWhole(strings.TrimLeft(r.cell(l.re), "+-")) }
	if s.delimiter != ',' || next == l.index || next == l.im || slices.ContainsFunc(s.rows, hasFraction) {
		return nil
	}
	for _, r := range s.rows {
		if textfile.IsWhole(r.cell(next)) {
			return textfile.Errorf(r.line, "%s,%s could be one number with a decimal comma; "+
				"write the answers with a point", r.cell(l.re), r.cell(next))
		}
	}
	return nil
}

// plainLayout is that of a table whose columns have no names: the answers, perhaps after their queries' numbers.
func (s *sheet) plainLayout(width int) (layout, error) {
	l := layout{index: noColumn, re: 0, im: noColumn}
	if width == 1 {
		s.warnOfDoubtfulFirstRow()
	}
	if width > 1 && s.numbersQueries(0) {
		l.index, l.re = 0, 1
	}
	if width > l.re+1 {
		return layout{}, textfile.Errorf(s.rows[0].line, "a row has %d cells, and no header says what they are; "+
			"add one such as real,imag or query,answer", width)
	}
	for _, r := range s.rows {
		if len(r.cells) > width {
			return layout{}, textfile.Errorf(r.line, "this row has %d cells and the first has %d", len(r.cells), width)
		}
	}
	return l, nil
}

// warnOfDoubtfulFirstRow looks at a whole number above a single column of fractions.
func (s *sheet) warnOfDoubtfulFirstRow() {
	if len(s.rows) < 2 || !textfile.IsFraction(s.rows[1].cell(0)) {
		return
	}
	first := s.rows[0]
	switch {
	case first.cells[0] == "0" && len(s.header) == 0:
		s.Warnf("the 0 on line %d is read as an answer; remove it if it is a header", first.line)
	case textfile.IsCountRow(first.cells, len(s.rows)-1):
		s.Warnf("the %s on line %d is read as an answer; remove it if it counts them", first.cells[0], first.line)
	}
}
