package answers

import (
	"errors"
	"slices"
	"strings"

	"github.com/kronsketch/kronsketch/internal/format/textfile"
)

// sheet is a table that has been split into cells, and the warnings about it.
type sheet struct {
	textfile.Notes
	delimiter byte
	heading   textfile.Line // This is the last line of words before the rows: a header or a title.
	header    []string      // These are the columns' names, if there are any.
	rows      []row
	numbers   textfile.Numbers
}

type row struct {
	line  int
	cells []string
}

// cell returns "" beyond the end of the row.
func (r row) cell(column int) string {
	if column < len(r.cells) {
		return r.cells[column]
	}
	return ""
}

// split finds the header and the rows.
func (s *sheet) split(text string) error {
	t := textfile.OpenTable(textfile.ScanText(text, 1), &s.Notes)
	if len(t.Sample) == 0 {
		return errors.New("it holds no answers")
	}
	if (t.Delimiter == ',' || t.Delimiter == ' ') && isOneColumn(text, t) {
		t.Delimiter = textfile.OneColumn
	}
	s.delimiter = t.Delimiter
	s.numbers.CommaExpected = t.Delimiter == ';'
	s.heading = t.Heading
	s.header = t.Names()
	remark := t.RemarkNames()
	if len(s.header) == 0 && isHeader(remark) {
		s.header = remark
	}
	for t.Next() {
		s.rows = append(s.rows, row{line: t.Line.Number, cells: slices.Clone(t.Cells)})
	}
	if err := t.Err(); err != nil {
		return err
	}
	if t.Gap > 0 {
		s.Warnf("line %d has only empty cells, and is skipped", t.Gap)
	}
	if len(s.rows) == 1 && len(s.rows[0].cells) > 1 && len(s.header) == 0 {
		only := s.rows[0] // Each cell of a single row of answers gets a row of its own.
		s.rows = nil
		for _, cell := range only.cells {
			s.rows = append(s.rows, row{line: only.line, cells: []string{cell}})
		}
	}
	return nil
}

// isOneColumn reports whether any commas are decimal marks, and do not part whole answers from their queries' numbers.
func isOneColumn(text string, t *textfile.Table) bool {
	first := t.Sample[0]
	headingHasCells := strings.Contains(strings.ReplaceAll(t.Heading.Text, ", ", ""), ",")
	if headingHasCells && first.Text[0] != '"' {
		return false
	}
	var beforeCommas sheet
	rows := 0
	lines := textfile.ScanText(text[first.Offset:], first.Number)
	for lines.Scan() {
		line := strings.Trim(lines.Line.Text, "\"\t")
		before, _, hasComma := strings.Cut(line, ",")
		if !textfile.IsNumber(line) && (hasComma || rows == 0) {
			return false
		}
		if hasComma {
			beforeCommas.rows = append(beforeCommas.rows, row{cells: []string{before}})
		}
		if line != "" {
			rows++
		}
	}
	// The commas part cells only if every row has one, and what stands before them numbers the queries.
	if len(beforeCommas.rows) < max(2, rows) {
		return true
	}
	return !beforeCommas.numbersQueries(0)
}

// values returns the answers in the order of the queries.
func (s *sheet) values() ([]complex128, error) {
	l, err := s.layout()
	if err != nil {
		return nil, err
	}
	var order []int
	if l.index != noColumn {
		order, err = s.order(l.index)
		if err != nil {
			return nil, err
		}
	}
	values := make([]complex128, len(s.rows))
	for i, r := range s.rows {
		query := i
		if order != nil {
			query = order[i]
		}
		values[query], err = s.answer(r, l)
		if err != nil {
			return nil, err
		}
	}
	return values, nil
}

func (s *sheet) answer(r row, l layout) (complex128, error) {
	if len(r.cells) > max(1, len(s.header), l.re+1) {
		return 0, textfile.Errorf(r.line, "this row has %d cells and the header has %d", len(r.cells), len(s.header))
	}
	answer, err := s.number(r, l.re)
	if err != nil {
		return 0, err
	}
	answer += 0 // This turns −0 into 0.
	if l.im == noColumn {
		return answer, nil
	}
	imaginary, err := s.number(r, l.im)
	if err != nil {
		return 0, err
	}
	return answer + 1i*imaginary, nil
}

func (s *sheet) number(r row, column int) (complex128, error) {
	value, isNumber, err := s.numbers.Complex(r.cell(column), r.line)
	if err != nil {
		return 0, err
	}
	if !isNumber {
		return 0, textfile.NotANumber(r.line, r.cell(column))
	}
	return value, nil
}
