package matrixfile

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/kronsketch/kronsketch/internal/sysmem"
	"github.com/kronsketch/kronsketch/internal/textfile"
)

// table reads rows of numbers, after any titles and a header, and beside any row labels.
type table struct {
	lines      *textfile.Scanner
	ahead      bool // The scanner is on a line that has not been looked at.
	numbers    textfile.Numbers
	delimiter  byte
	labelled   bool          // The first cell of each row is its name.
	firstName  textfile.Line // Set if only that it is no number shows the rows to have names.
	header     textfile.Line
	skipped    int
	width      int
	cells      []string
	row        []complex128
	unread     []complex128 // The end of row.
	rows       int
	complex    bool
	counting   int  // The first line, if it could be a header of column numbers.
	empty, gap int  // The last line of empty cells, and the first that lies between rows.
	pointless  bool // No line has a decimal point or a sign after its comma.
}

func (f *File) openTable(lines *textfile.Scanner, ahead bool, in input, streaming bool) error {
	if streaming && in.reopen == nil {
		return cmp.Or(lines.Err(), errors.New("a table has no header with its size, so it cannot be streamed from a pipe; name the file, or send .npy"))
	}
	t, kept := &table{lines: lines, ahead: ahead, pointless: true}, &keptValues{}
	for {
		if more, err := t.scan(); err != nil {
			return err
		} else if !more {
			break
		}
		// A lone 0 looks like a header only above numbers that are all written as floats.
		if t.rows == 1 && t.skipped == 0 && countsUp(t.cells) {
			t.counting = t.lines.Number
		} else if t.width == 1 && !strings.ContainsAny(t.cells[0], ".eE") {
			t.counting = 0
		}
		if !streaming {
			if err := kept.add(t.row); err != nil {
				return err
			}
		}
	}
	if t.rows == 0 || t.width == 0 {
		return errors.New("it holds no rows of numbers; give Matrix Market, .npy, .npz or CSV")
	}
	f.Rows, f.Cols, f.Complex, f.ByRows, f.text = t.rows, t.width, t.complex, true, kept
	t.explain(f)
	if streaming {
		again, err := in.reopen()
		if err != nil {
			return err
		}
		f.text = &table{lines: textfile.NewScanner(again)}
	}
	return t.numbers.Check()
}

func countsUp(cells []string) bool {
	for i, cell := range cells {
		if cell != fmt.Sprint(i) {
			return false
		}
	}
	return true
}

func (t *table) explain(f *File) {
	if t.skipped > 0 {
		f.warn("up to line %d, %s, the text is taken as a header", t.header.Number, textfile.Excerpt(t.header.Text))
	}
	if t.counting > 0 && t.rows > 1 {
		f.warn("line %d counts the columns and is read as a row of the matrix; remove it if it is a header", t.counting)
	}
	if t.gap > 0 {
		f.warn("line %d has only empty cells, and is skipped", t.gap)
	}
	if t.labelled {
		f.warn("the first column is taken as the rows' names")
	}
	if t.delimiter == ',' && t.width == 2 && t.pointless && !t.labelled && t.skipped == 0 {
		f.warn("it is read as two columns of whole numbers; if the commas are decimal marks, change them to points")
	}
}

// scan moves to the next row of numbers, and reports whether there is one.
func (t *table) scan() (bool, error) {
	for t.ahead || t.lines.Scan() {
		t.ahead = false
		text := textfile.Content(t.lines.Line)
		if comment := strings.ToLower(t.lines.Line); text == "" && (strings.Contains(comment, "%matrixmarket") || strings.HasPrefix(comment, "# type: sparse")) {
			return false, textfile.Errorf(t.lines.Number, "%s announces a sparse or Matrix Market file; save it as Matrix Market, with its header on the first line", textfile.Excerpt(t.lines.Line))
		}
		if text == "" {
			if t.rows > 0 && strings.Trim(t.lines.Line, " \t,;|\"") == "" {
				t.empty = t.lines.Number
			}
			continue
		}
		t.gap = cmp.Or(t.gap, t.empty)
		if t.rows == 0 && !t.begin(text) {
			t.header, t.skipped = textfile.Line{Number: t.lines.Number, Text: text}, t.skipped+1
			continue
		}
		t.rows++
		return true, t.parse(text)
	}
	return false, t.lines.Err()
}

// delimiterOf prefers the marks that cannot be part of a number.
func delimiterOf(text string) byte {
	isText := func(cell string) bool { return !textfile.IsNumber(cell) }
	for _, mark := range []byte(";|\t") {
		cells := textfile.Cells(nil, text+string(mark)+"x", mark)
		// Tabs may also just pad a row that is split by spaces or commas.
		if len(cells) > 2 && (mark != '\t' || !slices.ContainsFunc(cells[1:len(cells)-1], func(cell string) bool {
			return isText(cell) && strings.ContainsAny(cell, ", ") && textfile.StartsLikeNumber(cell)
		})) {
			return mark
		}
	}
	byComma := textfile.Cells(nil, text, ',')
	if !slices.ContainsFunc(byComma, isText) && (len(byComma) > 1 || !strings.Contains(text, " ")) {
		return ','
	}
	if bySpace := textfile.Cells(nil, text, ' '); !slices.ContainsFunc(bySpace, isText) || (len(byComma) == 1 && isText(text)) {
		return ' '
	}
	return ','
}

// begin learns the layout from a line before which there were no numbers, and reports whether it has some.
func (t *table) begin(text string) bool {
	t.delimiter = delimiterOf(text)
	cells := textfile.Cells(nil, text, t.delimiter)
	if len(cells) == 0 {
		return false
	}
	numbers := len(slices.DeleteFunc(slices.Clone(cells), func(cell string) bool { return !textfile.IsNumber(cell) }))
	// A data frame with an index starts its header with an empty cell, and may number its columns.
	if cells[0] == "" || cells[0] == "Unnamed: 0" {
		if numbers == 0 || countsUp(cells[1:]) {
			t.labelled = true
			return false
		}
		return true
	}
	switch {
	case textfile.StartsLikeNumber(cells[0]) || textfile.IsNumber(cells[0]):
	case numbers == len(cells)-1 && numbers > 0 && (t.delimiter != ' ' || numbers > 1):
		if !t.labelled {
			t.firstName = textfile.Line{Number: t.lines.Number, Text: cells[0]}
		}
		t.labelled = true
	case 2*numbers <= len(cells):
		return false
	}
	t.numbers.CommaExpected = t.delimiter == ';'
	return true
}

func (t *table) parse(text string) error {
	t.cells, t.row = textfile.Cells(t.cells, text, t.delimiter), t.row[:0]
	t.pointless = t.pointless && !strings.ContainsAny(text, ". ") && !strings.Contains(text, ",-")
	cells := t.cells
	if t.labelled && len(cells) > 0 {
		if t.firstName.Text != "" && textfile.IsNumber(cells[0]) {
			return textfile.NotANumber(t.firstName.Number, t.firstName.Text)
		}
		cells = cells[1:]
	}
	for _, cell := range cells {
		value, isNumber, err := t.numbers.Complex(cell, t.lines.Number)
		if !isNumber || err != nil {
			return cmp.Or(err, textfile.NotANumber(t.lines.Number, cell))
		}
		t.row, t.complex = append(t.row, value), t.complex || imag(value) != 0
	}
	if t.rows == 1 {
		t.width = len(t.row)
	}
	if len(t.row) != t.width {
		return textfile.Errorf(t.lines.Number, "this row has %d numbers and the first has %d; the file is truncated, or a cell is missing", len(t.row), t.width)
	}
	return nil
}

var errChanged = errors.New("the file changed while it was read")

func (t *table) next() (complex128, error) {
	if len(t.unread) == 0 {
		if more, err := t.scan(); !more || err != nil || len(t.row) == 0 {
			return 0, cmp.Or(err, errChanged)
		}
		t.unread = t.row
	}
	value := t.unread[0]
	t.unread = t.unread[1:]
	return value, nil
}

func (t *table) end() error {
	if more, err := t.scan(); more || err != nil || len(t.unread) > 0 {
		return cmp.Or(err, errChanged)
	}
	return nil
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
	if k.pieces[0] = k.pieces[0][1:]; len(k.pieces[0]) == 0 {
		k.pieces[0], k.pieces = nil, k.pieces[1:]
	}
	return value, nil
}

func (k *keptValues) end() error { return nil }
