// Package answers reads the measured answers to a plan's queries, from a table or a NumPy array.
package answers

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"regexp"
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
	header   []string
	rows     []row
	numbers  textfile.Numbers
	warnings []string
}

func (s *sheet) warn(format string, args ...any) {
	s.warnings = append(s.warnings, fmt.Sprintf(format, args...))
}

// delimiterOf judges by the last line, which is no title.
func delimiterOf(lines []textfile.Line) byte {
	last := lines[len(lines)-1].Text
	for _, mark := range []byte(";\t|") {
		if strings.IndexByte(last, mark) >= 0 {
			return mark
		}
	}
	// One column has no delimiter, so its commas can be decimal marks.
	single, counted, first := true, true, -1
	for i, line := range lines {
		isNumber := textfile.IsNumber(strings.Trim(line.Text, `"`))
		if isNumber && first < 0 {
			first = i
			single = i == 0 || !strings.Contains(lines[i-1].Text, ",") || strings.HasPrefix(line.Text, `"`) || strings.Contains(lines[i-1].Text, ", ")
		}
		if first >= 0 {
			whole, _, _ := strings.Cut(line.Text, ",")
			single = single && (isNumber || !strings.Contains(line.Text, ","))
			counted = counted && strings.Contains(line.Text, ",") && (whole == fmt.Sprint(i-first) || whole == fmt.Sprint(i-first+1))
		}
	}
	switch {
	case first >= 0 && single && (!counted || first == len(lines)-1):
		return ';'
	case strings.Contains(last, ",") && !slices.ContainsFunc(textfile.Cells(nil, last, ','), func(cell string) bool {
		return strings.Contains(cell, " ") && !textfile.IsNumber(cell) && textfile.IsNumber(strings.Fields(cell)[0]) && textfile.IsNumber(strings.Fields(cell)[1])
	}):
		return ','
	}
	return ' '
}

func (s *sheet) split(lines []textfile.Line) error {
	if len(lines) == 0 {
		return errors.New("it holds no answers")
	}
	delimiter := delimiterOf(lines)
	s.numbers.CommaExpected = delimiter == ';'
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

var (
	indexName     = regexp.MustCompile(`^(|query|queries|index|idx|id|i|k|n|no|nr|number|unnamed|row|query (id|index|no|number))$`)
	imaginaryName = regexp.MustCompile(`\b(im|imag|imaginary)\b`)
	realName      = regexp.MustCompile(`\b(re|real)\b`)
	answerName    = regexp.MustCompile(`\b(answers?|values?|measured|measurements?|results?|energy|energies)\b`)
	errorName     = regexp.MustCompile(`\b(errors?|err|std|stderr|sigma|uncertainty|variance)\b`)
	notLetters    = regexp.MustCompile(`[^\pL]+`)
)

// layout is the columns to read, or −1.
type layout struct{ index, re, im int }

func (s *sheet) layout() (l layout, err error) {
	width := len(s.rows[0].cells)
	alone := width == 1 && len(s.rows[len(s.rows)-1].cells) == 1
	if len(s.header) < max(1, width) || (alone && !indexName.MatchString(s.name(0))) {
		return s.plainLayout(width)
	}
	l = layout{-1, -1, -1}
	var named, others []int
	for column := range s.header {
		switch name := s.name(column); {
		case errorName.MatchString(name):
		case indexName.MatchString(name) && l.index < 0 && (name != "" || column == 0):
			l.index = column
		case imaginaryName.MatchString(name) && l.im < 0:
			l.im = column
		case realName.MatchString(name) || answerName.MatchString(name):
			named = append(named, column)
		case s.header[column] != "":
			others = append(others, column)
		}
	}
	if len(named) == 0 {
		named = others
	}
	if len(named) != 1 {
		return l, fmt.Errorf("cannot tell which column of %s holds the answers; call it answer, or real and imag", textfile.Excerpt(strings.Join(s.header, ", ")))
	}
	l.re = named[0]
	for column, name := range s.header {
		if column != l.index && column != l.re && column != l.im && name != "" {
			s.warn("the column %s is not used", textfile.Excerpt(name))
		}
	}
	return l, nil
}

func (s *sheet) name(column int) string {
	if s.header[column] == "0" {
		return "value"
	}
	return strings.TrimSpace(notLetters.ReplaceAllString(strings.ToLower(s.header[column]), " "))
}

// plainLayout is that of a table whose columns have no names.
func (s *sheet) plainLayout(width int) (layout, error) {
	l := layout{-1, 0, -1}
	if _, err := s.order(0); width > 1 && err == nil {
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
