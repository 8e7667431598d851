package matrixfile

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/kronsketch/kronsketch/internal/format/textfile"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
)

// table reads rows of numbers, after any titles and a header, and beside any columns that name the rows.
type table struct {
	*textfile.Table
	notes   textfile.Notes
	numbers textfile.Numbers
	names   []string
	labels  []int // These columns name the rows. They are in rising order.
	// firstName is set if only a word in the first row shows the rows to have names.
	firstName textfile.Line
	width     int
	rows      int
	row       []complex128
	unread    []complex128 // This is the end of row.
	complex   bool
	doubts    doubts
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
	if remark := t.RemarkNames(); len(t.names) == 0 && len(remark) > 1 && textfile.IsIndexName(remark[0]) {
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

func (f *File) openTable(lines *textfile.Scanner, in input, streaming bool) error {
	if streaming && in.reopen == nil {
		return cmp.Or(lines.Err(), errors.New(
			"a table has no header with its size, so it cannot be streamed from a pipe; name the file, or send .npy"))
	}
	t, kept := newTable(lines), &keptValues{}
	if err := t.checkRemarks(); err != nil {
		return err
	}
	for t.Next() {
		if err := t.parse(); err != nil {
			return err
		}
		t.doubts.observe(t)
		if streaming {
			continue
		}
		if err := kept.add(t.row); err != nil {
			return err
		}
	}
	if err := t.Err(); err != nil {
		return err
	}
	if t.rows == 0 || t.width == 0 {
		return errors.New("it holds no rows of numbers; give Matrix Market, .npy, .npz or CSV")
	}
	t.explain()
	if err := t.doubts.settle(t); err != nil {
		return err
	}
	f.Rows, f.Cols, f.Complex, f.ByRows = t.rows, t.width, t.complex, true
	f.text, f.Warnings = kept, t.notes.Warnings
	if streaming {
		again, err := in.reopen()
		if err != nil {
			return err
		}
		f.text = newTable(textfile.NewScanner(again))
	}
	return t.numbers.Check()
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
		if !isNumber || err != nil {
			return cmp.Or(err, textfile.NotANumber(t.Line.Number, cell))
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
		if !t.Next() {
			return 0, cmp.Or(t.Err(), errChanged)
		}
		if err := t.parse(); err != nil || len(t.row) == 0 {
			return 0, cmp.Or(err, errChanged)
		}
		t.unread = t.row
	}
	value := t.unread[0]
	t.unread = t.unread[1:]
	return value, nil
}

func (t *table) end() error {
	if t.Next() || len(t.unread) > 0 {
		return errChanged
	}
	return t.Err()
}

// keptValues holds a table's entries in pieces, so that growing never copies them.
type keptValues struct {
	pieces [][]complex128
}

func (k *keptValues) add(row []complex128) error {
	last := len(k.pieces) - 1
	if last < 0 || len(k.pieces[last])+len(row) > cap(k.pieces[last]) {
		room := max(len(row), 1<<min(22, 8+len(k.pieces)))
		// The matrix itself will take as much again.
		if err := sysmem.Check("the table", sysmem.Bytes[complex128](room, max(1, last-12))); err != nil {
			return err
		}
		k.pieces, last = append(k.pieces, make([]complex128, 0, room)), last+1
	}
	k.pieces[last] = append(k.pieces[last], row...)
	return nil
}

func (k *keptValues) next() (complex128, error) {
	value := k.pieces[0][0]
	k.pieces[0] = k.pieces[0][1:]
	if len(k.pieces[0]) == 0 {
		k.pieces[0], k.pieces = nil, k.pieces[1:]
	}
	return value, nil
}

func (k *keptValues) end() error { return nil }
