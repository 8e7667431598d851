// Package answers reads the measured answers to a plan's queries, from a table or a NumPy array.
package answers

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/kronsketch/kronsketch/internal/matrixfile"
	"github.com/kronsketch/kronsketch/internal/npy"
	"github.com/kronsketch/kronsketch/internal/textfile"
)

// Read returns the answers in the order of the queries. A table has one on each row, perhaps beside
// its query's number or in two parts; with a header, it may have other columns too.
func Read(r io.Reader) (values []complex128, warnings []string, err error) {
	buffered := bufio.NewReader(r)
	if start, _ := buffered.Peek(len(npy.Magic)); string(start) == npy.Magic { // A failure comes again with the next read.
		return readArray(buffered)
	}
	text, err := textfile.Read(buffered)
	if err != nil {
		return nil, nil, err
	}
	s := &sheet{}
	if err := s.split(slices.Collect(textfile.Lines(text))); err != nil {
		return nil, nil, err
	}
	if s.header == nil && strings.HasPrefix(text, "#") { // As numpy.savetxt writes a header.
		first, _, _ := strings.Cut(text[1:], "\n")
		names := textfile.Cells(nil, strings.TrimSpace(first), s.delimiter)
		if len(names) == len(s.rows[0].cells) && slices.ContainsFunc(names, func(name string) bool { return imaginaryName.MatchString(strings.ToLower(name)) }) {
			s.header = names
		}
	}
	if values, err = s.values(); err == nil {
		err = s.numbers.Check()
	}
	return values, s.warnings, err
}

func readArray(r io.Reader) ([]complex128, []string, error) {
	f, err := matrixfile.Open(r, matrixfile.Whole)
	if err != nil {
		return nil, nil, err
	}
	if min(f.Rows, f.Cols) != 1 {
		return nil, nil, fmt.Errorf("the array is %d×%d; save a vector with one answer for each query", f.Rows, f.Cols)
	}
	a, err := matrixfile.LoadDense[complex128](f)
	if err != nil {
		return nil, nil, err
	}
	if f.Rows == 1 {
		a = a.T()
	}
	return a.Col(0), f.Warnings, nil
}

type row struct {
	line  int
	cells []string
}

type sheet struct {
	delimiter byte
	header    []string
	rows      []row
	numbers   textfile.Numbers
	warnings  []string
}

func (s *sheet) warn(format string, args ...any) {
	s.warnings = append(s.warnings, fmt.Sprintf(format, args...))
}

// oneColumn is the delimiter of a table that has none.
const oneColumn = '\n'

// delimiterOf judges by the last line, which is no title.
func delimiterOf(lines []textfile.Line) byte {
	last := lines[len(lines)-1].Text
	for _, mark := range []byte(";\t|") {
		if strings.IndexByte(last, mark) >= 0 {
			return mark
		}
	}
	if isOneColumn(lines) {
		return oneColumn
	}
	isTwoNumbers := func(cell string) bool {
		words := strings.Fields(cell)
		return len(words) > 1 && !textfile.IsNumber(cell) && textfile.IsNumber(words[0]) && textfile.IsNumber(words[1])
	}
	if strings.Contains(last, ",") && !slices.ContainsFunc(textfile.Cells(nil, last, ','), isTwoNumbers) {
		return ','
	}
	return ' '
}

// isOneColumn reports whether any commas are decimal marks, and do not part whole answers from their queries' numbers.
func isOneColumn(lines []textfile.Line) bool {
	isNumber := func(line textfile.Line) bool { return textfile.IsNumber(strings.Trim(line.Text, `"`)) }
	first := slices.IndexFunc(lines, isNumber)
	if first < 0 {
		return false
	}
	if header := lines[max(0, first-1)].Text; first > 0 && lines[first].Text[0] != '"' && strings.Contains(strings.ReplaceAll(header, ", ", ""), ",") {
		return false
	}
	var parted sheet
	for _, line := range lines[first:] {
		if !isNumber(line) && strings.Contains(line.Text, ",") {
			return false
		}
		if whole, _, found := strings.Cut(line.Text, ","); found {
			parted.rows = append(parted.rows, row{cells: []string{whole}})
		}
	}
	if len(parted.rows) < max(2, len(lines)-first) {
		return true
	}
	counts, _ := parted.counts(0)
	return !counts
}

func (s *sheet) split(lines []textfile.Line) error {
	if len(lines) == 0 {
		return errors.New("it holds no answers")
	}
	delimiter := delimiterOf(lines)
	s.delimiter, s.numbers.CommaExpected = delimiter, delimiter == ';'
	for i, line := range lines {
		cells := textfile.Cells(nil, line.Text, delimiter)
		numbers := len(slices.DeleteFunc(slices.Clone(cells), func(cell string) bool { return !textfile.IsNumber(cell) }))
		isTitle := numbers == 0 || (delimiter == ' ' && !textfile.IsNumber(cells[0]))
		switch {
		case len(s.rows) > 0 || !isTitle && !isFrameHeader(cells):
			s.rows = append(s.rows, row{line.Number, cells})
		case len(cells) > 0 && textfile.StartsLikeNumber(cells[0]):
			return textfile.NotANumber(line.Number, cells[0])
		default:
			if s.header = cells; i > 0 && !strings.HasPrefix(lines[i-1].Text, "sep=") {
				s.warn("line %d, %s, is skipped as a title", lines[i-1].Number, textfile.Excerpt(lines[i-1].Text))
			}
		}
	}
	if len(s.rows) == 0 {
		return errors.New("it holds no answers")
	}
	if first := s.rows[0]; len(s.rows) == 1 && len(first.cells) > 1 && s.header == nil { // One row of answers.
		s.rows = nil
		for _, cell := range first.cells {
			s.rows = append(s.rows, row{first.line, []string{cell}})
		}
	}
	return nil
}

// isFrameHeader knows the header of a data frame whose one column has no name.
func isFrameHeader(cells []string) bool { return slices.Equal(cells, []string{"", "0"}) }

func (r row) cell(column int) string {
	if column < len(r.cells) {
		return r.cells[column]
	}
	return ""
}

// order returns the query of each row, from a column that counts from 0 or from 1.
func (s *sheet) order(column int) ([]int, error) {
	queries, lines := make([]int, len(s.rows)), map[int]int{}
	for i, r := range s.rows {
		value, isNumber, err := new(textfile.Numbers).Real(r.cell(column), r.line)
		if queries[i] = int(min(max(value, -1), 1e15)); !isNumber || err != nil || float64(queries[i]) != value || value < 0 {
			return nil, textfile.Errorf(r.line, "%s is not the number of a query", textfile.Excerpt(r.cell(column)))
		}
		if earlier, repeated := lines[queries[i]]; repeated {
			return nil, textfile.Errorf(r.line, "query %d is answered on line %d too", queries[i], earlier)
		}
		lines[queries[i]] = r.line
	}
	first := min(1, slices.Min(queries))
	for i := range queries {
		if _, found := lines[first+i]; !found {
			return nil, fmt.Errorf("query %d has no answer", first+i)
		}
		queries[i] -= first
	}
	return queries, nil
}

func (s *sheet) values() ([]complex128, error) {
	l, err := s.layout()
	var order []int
	if err == nil && l.index >= 0 {
		order, err = s.order(l.index)
	}
	if err != nil {
		return nil, err
	}
	values := make([]complex128, len(s.rows))
	for i, r := range s.rows {
		if len(r.cells) > max(1, len(s.header), l.re+1) {
			return nil, textfile.Errorf(r.line, "this row has %d cells and the header has %d", len(r.cells), len(s.header))
		}
		if order != nil {
			i = order[i]
		}
		for column, unit := range map[int]complex128{l.re: 1, l.im: 1i} {
			if column < 0 {
				continue
			}
			value, isNumber, err := s.numbers.Complex(r.cell(column), r.line)
			if !isNumber || err != nil {
				return nil, cmp.Or(err, textfile.NotANumber(r.line, r.cell(column)))
			}
			values[i] += unit * value
		}
	}
	return values, nil
}
