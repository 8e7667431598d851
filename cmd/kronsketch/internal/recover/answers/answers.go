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

	"github.com/kronsketch/kronsketch/internal/format/matrixfile"
	"github.com/kronsketch/kronsketch/internal/format/npy"
	"github.com/kronsketch/kronsketch/internal/format/textfile"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
)

// Read returns the answers in the order of the queries. A table has one on each row, perhaps beside
// its query's number or in two parts; with a header, it may have other columns too.
func Read(r io.Reader) (values []complex128, warnings []string, err error) {
	tooLarge := textfile.CheckSize(r)
	buffered := bufio.NewReader(r)
	start, _ := buffered.Peek(len(npy.Magic)) // A failure comes again with the next read.
	if string(start) == npy.Magic {
		return readArray(buffered)
	}
	if tooLarge != nil {
		return nil, nil, tooLarge
	}
	text, err := textfile.Read(buffered)
	if err != nil {
		return nil, nil, err
	}
	if err := sysmem.Check("the table", bytesPerRow*float64(strings.Count(text, "\n"))); err != nil {
		return nil, nil, err
	}
	s := &sheet{}
	if err := s.split(text); err != nil {
		return nil, nil, err
	}
	values, err = s.values()
	if err != nil {
		return nil, nil, err
	}
	return values, s.Warnings, s.numbers.Check()
}

// bytesPerRow is about what a row takes until the answers are in order.
const bytesPerRow = 200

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
	textfile.Notes
	delimiter byte
	heading   textfile.Line
	header    []string
	rows      []row
	numbers   textfile.Numbers
}

// isOneColumn reports whether any commas are decimal marks, and do not part whole answers from their queries' numbers.
func isOneColumn(text string, t *textfile.Table) bool {
	first := t.Sample[0]
	if first.Text[0] != '"' && strings.Contains(strings.ReplaceAll(t.Heading.Text, ", ", ""), ",") {
		return false
	}
	var parted sheet
	rows := 0
	for lines := textfile.ScanText(text[first.Offset:], first.Number); lines.Scan(); {
		line := strings.Trim(lines.Line.Text, "\"\t")
		whole, _, hasComma := strings.Cut(line, ",")
		if !textfile.IsNumber(line) && (hasComma || rows == 0) {
			return false
		}
		if hasComma {
			parted.rows = append(parted.rows, row{cells: []string{whole}})
		}
		if line != "" {
			rows++
		}
	}
	if len(parted.rows) < max(2, rows) {
		return true
	}
	counts, _ := parted.counts(0)
	return !counts
}

func (s *sheet) split(text string) error {
	t := textfile.OpenTable(textfile.ScanText(text, 1), &s.Notes)
	if len(t.Sample) == 0 {
		return errors.New("it holds no answers")
	}
	if (t.Delimiter == ',' || t.Delimiter == ' ') && isOneColumn(text, t) {
		t.Delimiter = textfile.OneColumn
	}
	s.delimiter, s.heading, s.header = t.Delimiter, t.Heading, t.Names()
	s.numbers.CommaExpected = t.Delimiter == ';'
	if remark := t.RemarkNames(); len(s.header) == 0 && isHeader(remark) {
		s.header = remark
	}
	for t.Next() {
		s.rows = append(s.rows, row{t.Line.Number, slices.Clone(t.Cells)})
	}
	if err := t.Err(); err != nil {
		return err
	}
	if t.Gap > 0 {
		s.Warnf("line %d has only empty cells, and is skipped", t.Gap)
	}
	if first := s.rows[0]; len(s.rows) == 1 && len(first.cells) > 1 && len(s.header) == 0 { // One row of answers.
		s.rows = nil
		for _, cell := range first.cells {
			s.rows = append(s.rows, row{first.line, []string{cell}})
		}
	}
	return nil
}

func (r row) cell(column int) string {
	if column < len(r.cells) {
		return r.cells[column]
	}
	return ""
}

// order returns the query of each row, from a column that counts from 0 or from 1.
func (s *sheet) order(column int) ([]int, error) {
	var queries []int
	lines := map[int]int{}
	for i, r := range s.rows {
		value, isNumber, err := new(textfile.Numbers).Real(r.cell(column), r.line)
		queries = append(queries, int(min(max(value, -1), 1e15)))
		if !isNumber || err != nil || float64(queries[i]) != value || value < 0 {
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
	if err != nil {
		return nil, err
	}
	var order []int
	if l.index >= 0 {
		order, err = s.order(l.index)
		if err != nil {
			return nil, err
		}
	}
	values := make([]complex128, len(s.rows))
	for i, r := range s.rows {
		if len(r.cells) > max(1, len(s.header), l.re+1) {
			return nil, textfile.Errorf(r.line, "this row has %d cells and the header has %d", len(r.cells), len(s.header))
		}
		if order != nil {
			i = order[i]
		}
		for part, column := range [2]int{l.re, l.im} {
			if column < 0 {
				continue
			}
			value, isNumber, err := s.numbers.Complex(r.cell(column), r.line)
			if !isNumber || err != nil {
				return nil, cmp.Or(err, textfile.NotANumber(r.line, r.cell(column)))
			}
			values[i] += [2]complex128{1, 1i}[part] * value
		}
	}
	return values, nil
}
