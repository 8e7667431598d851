package answers

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/kronsketch/kronsketch/internal/textfile"
)

var (
	indexName     = regexp.MustCompile(`^(|queries|index|idx|id|i|k|n|no|nr|number|unnamed|row|query.*)$`)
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

func (s *sheet) layout() (l layout, err error) {
	width := len(s.rows[0].cells)
	alone := width == 1 && len(s.rows[len(s.rows)-1].cells) == 1
	if len(s.header) < max(1, width) || (alone && !indexName.MatchString(s.name(0))) {
		return s.plainLayout(width)
	}
	l = layout{-1, -1, -1}
	var named, others []int
	for column := range s.header {
		counts, inOrder := s.counts(column)
		switch name := s.name(column); {
		case errorName.MatchString(name):
		// A column that shuffles the queries outranks one that merely counts the rows.
		case (indexName.MatchString(name) && (name != "" || column == 0)) || (counts && len(s.rows) > 3):
			if _, earlierInOrder := s.counts(max(0, l.index)); l.index >= 0 && !earlierInOrder && !inOrder {
				return l, fmt.Errorf("both %s and %s number the queries; remove one", textfile.Excerpt(s.header[l.index]), textfile.Excerpt(s.header[column]))
			}
			if l.index < 0 || !counts || !inOrder {
				l.index = column
			}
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
		return l, fmt.Errorf("cannot tell which column of %s holds the answers; call it answer, or real and imag", textfile.Excerpt(strings.Join(s.header, ", ")))
	}
	l.re = named[0]
	for column, name := range s.header {
		if counts, _ := s.counts(column); !counts && column != l.re && column != l.im && name != "" {
			s.warn("the column %s is not used", textfile.Excerpt(name))
		}
	}
	return l, s.checkCommas(l)
}

// checkCommas refuses whole answers that are followed by what could be their decimals.
func (s *sheet) checkCommas(l layout) error {
	isWhole := func(cell string) bool { return cell != "" && strings.Trim(cell, "0123456789") == "" }
	if s.delimiter != ',' || l.re+1 == l.index || l.re+1 == l.im || slices.ContainsFunc(s.rows, func(r row) bool { return !isWhole(strings.TrimLeft(r.cell(l.re), "+-")) }) {
		return nil
	}
	if at := slices.IndexFunc(s.rows, func(r row) bool { return isWhole(r.cell(l.re + 1)) }); at >= 0 {
		r := s.rows[at]
		return textfile.Errorf(r.line, "%s,%s could be one number with a decimal comma; write the answers with a point", r.cell(l.re), r.cell(l.re+1))
	}
	return nil
}

// plainLayout is that of a table whose columns have no names.
func (s *sheet) plainLayout(width int) (layout, error) {
	l := layout{-1, 0, -1}
	if s.header == nil && len(s.rows) > 1 && slices.Equal(s.rows[0].cells, []string{"0"}) && strings.Contains(s.rows[1].cell(0), ".") {
		s.warn("the 0 on line %d is read as an answer; remove it if it is a header", s.rows[0].line)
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
