package matrixfile

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/kronsketch/kronsketch/internal/format/textfile"
)

// table reads rows of numbers, after any titles and a header, and beside any columns that name the rows.
type table struct {
	*textfile.Table
	notes   textfile.Notes
	numbers textfile.Numbers
	names   []string
	labels  []int // These columns name the rows. They are in rising order.
	// firstName is set if only a word in the first row shows the rows to have names.
	firstName   textfile.Line
	width       int          // Every row has this many numbers.
	rows        int          // This many have been parsed.
	row         []complex128 // These are the numbers of the current row.
	unread      []complex128 // This is the end of row.
	complex     bool         // Some entry has an imaginary part.
	ambiguities ambiguities
}

func newTable(lines *textfile.Scanner) *table {
	t := &table{}
	t.Table = textfile.OpenTable(lines, &t.notes)
	t.numbers.CommaExpected = t.Delimiter == ';'
	if len(t.Sample) > 0 {
		t.findLabels()
	}
	return t
}

// findLabels looks for an index by its name, and for a first column of words or dates.
func (t *table) findLabels() {
	first := t.Split(t.Sample[0])
	t.names = t.Names()
	remark := t.RemarkNames()
	if len(t.names) == 0 && len(remark) > 1 && textfile.IsIndexName(remark[0]) {
		t.names = remark
	}
	if len(first) < 2 {
		return
	}
	for column, name := range t.names {
		unnamed := textfile.IsUnnamed(name) && column == len(t.labels) && column < len(first)-1
		// An index holds no fractions, as a column of the current Id or of the gas NO does.
		named := name != "" && len(t.names) == len(first) && textfile.IsIndexName(name) &&
			!textfile.IsFraction(first[column]) && len(t.labels) < mostLabels &&
			!slices.ContainsFunc(t.Column(column), textfile.IsFraction)
		if unnamed || named {
			t.labels = append(t.labels, column)
		}
	}
	if len(t.labels) == len(first) {
		t.labels = nil
	}
	isName := first[0] != "" && !textfile.IsNumber(first[0]) && !textfile.StartsLikeNumber(first[0])
	if !slices.Contains(t.labels, 0) && (isName || textfile.IsDate(first[0])) {
		t.labels = slices.Insert(t.labels, 0, 0)
		t.firstName = textfile.Line{Number: t.Sample[0].Number, Text: first[0]}
	}
}

// mostLabels bounds the columns that are taken for an index by their names.
const mostLabels = 8

// openTable reads a table through, to learn its size. It keeps the entries, or to stream them opens the file again.
func (f *File) openTable(in input) error {
	streaming := f.mode == Streamed
	if streaming && in.file == nil {
		return cmp.Or(in.lines.Err(), errors.New(
			"a table has no header with its size, so it cannot be streamed from a pipe; name the file, or send .npy"))
	}
	t := newTable(in.lines)
	kept, err := t.readThrough(!streaming)
	if err != nil {
		return err
	}
	f.Rows, f.Cols = t.rows, t.width
	f.Complex = t.complex
	f.ByRows = true
	f.Warnings = t.notes.Warnings
	var values textValues = kept
	if streaming {
		again, err := in.reopen()
		if err != nil {
			return err
		}
		values = newTable(textfile.NewScanner(again))
	}
	f.asReal = textReader[float64](values)
	f.asComplex = textReader[complex128](values)
	return t.numbers.Check()
}

// readThrough checks every row, and returns the entries if it is to keep them.
func (t *table) readThrough(keep bool) (*keptValues, error) {
	if err := t.checkRemarks(); err != nil {
		return nil, err
	}
	kept := &keptValues{}
	for t.Next() {
		if err := t.parse(); err != nil {
			return nil, err
		}
		t.ambiguities.observe(t)
		if !keep {
			continue
		}
		if err := kept.add(t.row); err != nil {
			return nil, err
		}
	}
	if err := t.Err(); err != nil {
		return nil, err
	}
	if t.rows == 0 || t.width == 0 {
		return nil, errors.New("it holds no rows of numbers; give Matrix Market, .npy, .npz or CSV")
	}
	t.explain()
	if err := t.ambiguities.resolve(t); err != nil {
		return nil, err
	}
	return kept, nil
}

// checkRemarks refuses a sparse matrix whose header passed for a comment, and whose rows would pass for a table.
func (t *table) checkRemarks() error {
	for _, line := range t.Remarks {
		comment := strings.ToLower(line.Comment)
		if strings.Contains(comment, "%matrixmarket") || strings.HasPrefix(comment, "# type: sparse") {
			return textfile.Errorf(line.Number, "%s announces a sparse or Matrix Market file; "+
				"save it as Matrix Market, with its header on the first line", textfile.Excerpt(line.Comment))
		}
	}
	return nil
}

// explain says what was left out.
func (t *table) explain() {
	t.notes.Skip(t.Heading, "a header")
	if t.Gap > 0 {
		t.notes.Warnf("line %d has only empty cells, and is skipped", t.Gap)
	}
	for _, column := range t.labels {
		if column == 0 {
			t.notes.Warnf("the first column is taken as the rows' names")
		} else {
			t.notes.Repeatf(t.Sample[0].Number, "column %d is taken as the rows' names", column+1)
		}
	}
}

// parse converts the current row.
func (t *table) parse() error {
	t.rows++
	if t.firstName.Text != "" && len(t.Cells) > 0 && textfile.IsNumber(t.Cells[0]) {
		return textfile.NotANumber(t.firstName.Number, t.firstName.Text)
	}
	t.row = slices.Grow(t.row[:0], len(t.Cells))
	labels := t.labels
	for column, cell := range t.Cells {
		if len(labels) > 0 && labels[0] == column {
			labels = labels[1:]
			continue
		}
		value, isNumber, err := t.numbers.Complex(cell, t.Line.Number)
		if err != nil {
			return err
		}
		if !isNumber {
			return textfile.NotANumber(t.Line.Number, cell)
		}
		t.row = append(t.row, value)
		t.complex = t.complex || imag(value) != 0
	}
	if t.rows == 1 {
		t.width = len(t.row)
	}
	if len(t.row) != t.width {
		return textfile.Errorf(t.Line.Number,
			"this row has %d numbers and the first has %d; the file is truncated, or a cell is missing",
			len(t.row), t.width)
	}
	return nil
}

var errChanged = errors.New("the file changed while it was read")

func (t *table) next() (complex128, error) {
	if len(t.unread) == 0 {
		if err := t.readAgain(); err != nil {
			return 0, err
		}
	}
	value := t.unread[0]
	t.unread = t.unread[1:]
	return value, nil
}

// readAgain parses the next row of the second pass, which the first has shown to be there.
func (t *table) readAgain() error {
	found := t.Next()
	if !found {
		return cmp.Or(t.Err(), errChanged)
	}
	if err := t.parse(); err != nil {
		return err
	}
	if len(t.row) == 0 {
		return errChanged
	}
	t.unread = t.row
	return nil
}

func (t *table) end() error {
	moreRows := t.Next()
	if moreRows || len(t.unread) > 0 {
		return errChanged
	}
	return t.Err()
}
