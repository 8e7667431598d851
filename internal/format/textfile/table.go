package textfile

import (
	"cmp"
	"math"
	"slices"
	"strings"
)

// Table reads rows of cells, one at a time. It leaves out the empty columns before the first.
type Table struct {
	Opening
	// Sample is the first rows, by which a reader may judge the layout before it calls Next.
	Sample []Line
	// Line and Cells are the current row. Next reuses Cells.
	Line  Line
	Cells []string
	// Gap is the first line of empty cells that lies between two rows, or 0.
	Gap int

	lines  *Scanner
	notes  *Notes
	margin int      // This many columns are empty in the sample and the header.
	rows   int      // Next has yielded this many.
	buffer []string // This is Cells with its margin.
	err    error
}

const (
	sampleRows = 20
	// fewestFractions is how many fractions it takes to show that a row of 0, 1, 2 above them is a header.
	fewestFractions = 6
)

// OpenTable reads a table of numbers up to its first row.
func OpenTable(lines *Scanner, notes *Notes) *Table {
	opening := ReadOpening(lines, notes, IsRow)
	t := NewTable(lines, notes, opening, IsNumber)
	if len(t.Sample) == 0 {
		return t
	}
	if isFrameHeader(t.Split(t.Sample[0])) || (t.Heading.Text == "" && t.countsColumns()) {
		t.TakeHeader()
	}
	return t
}

// NewTable starts a table after its opening. It finds the delimiter, unless the opening has one.
func NewTable(lines *Scanner, notes *Notes, opening Opening, isValue func(cell string) bool) *Table {
	t := &Table{Opening: opening, lines: lines, notes: notes}
	var texts []string
	size := 0
	for len(t.Sample) < sampleRows && size < longestSample {
		found := t.scan()
		if !found {
			break
		}
		t.Sample = append(t.Sample, lines.Line)
		texts = append(texts, lines.Line.Text)
		size += len(lines.Line.Text)
	}
	if t.Delimiter == 0 {
		t.Delimiter = Delimiter(texts, isValue)
	}
	t.margin = t.commonMargin()
	return t
}

// commonMargin counts the columns that are empty at the start of every row of the sample, and of any header.
func (t *Table) commonMargin() int {
	if len(t.Sample) == 0 {
		return 0
	}
	margin := math.MaxInt
	for _, line := range t.Sample {
		margin = min(margin, t.emptyColumns(line.Text))
	}
	// A header starts in the first column of the table, wherever a title does.
	headingMargin := t.emptyColumns(t.Heading.Text)
	headingCells := len(Cells(nil, t.Heading.Text, t.Delimiter)) - headingMargin
	if headingCells > 1 {
		margin = min(margin, headingMargin)
	}
	return margin
}

// emptyColumns counts the empty cells before a row's first.
func (t *Table) emptyColumns(row string) int {
	cells := Cells(nil, row[:min(len(row), longestWord)], t.Delimiter)
	return max(0, slices.IndexFunc(cells, func(cell string) bool { return cell != "" }))
}

// countsColumns reports whether the first row is the header 0, 1, 2 of a data frame of fractions.
func (t *Table) countsColumns() bool {
	if len(t.Sample) < 2 || !strings.HasPrefix(t.Sample[0].Text, "0") {
		return false
	}
	first := t.Split(t.Sample[0])
	if len(first) < 2 || !CountsFrom(0, first) {
		return false
	}
	fractions := 0
	for _, line := range t.Sample[1:] {
		for _, cell := range t.Split(line) {
			if !IsFraction(cell) {
				return false
			}
			fractions++
		}
	}
	return fractions >= fewestFractions
}

// TakeHeader makes the first row the heading. It must come before Next.
func (t *Table) TakeHeader() {
	t.notes.Skip(t.Heading, "a title")
	t.Heading, t.Sample = t.Sample[0], t.Sample[1:]
}

// Split returns the cells of the heading or of a row of the sample.
func (t *Table) Split(line Line) []string {
	cells := Cells(nil, line.Text, t.Delimiter)
	return cells[min(t.margin, t.emptyColumns(line.Text)):]
}

// Column returns a column of the sample, with "" for a missing cell.
func (t *Table) Column(column int) []string {
	cells := make([]string, len(t.Sample))
	for i, line := range t.Sample {
		if row := t.Split(line); column < len(row) {
			cells[i] = row[column]
		}
	}
	return cells
}

// Names returns the cells of the heading. R and pandas may write no cell at all above a column that counts the
// rows; that column gets the name "".
func (t *Table) Names() []string {
	names := t.Split(t.Heading)
	if len(names) == 0 || len(t.Sample) < 2 || len(t.Split(t.Sample[0])) != len(names)+1 {
		return names
	}
	// Any title splits at spaces, so there it takes quotes or the names 0, 1, 2 to make a header.
	if t.Delimiter == ' ' && t.Heading.Text[0] != '"' && !CountsFrom(0, names) {
		return names
	}
	// The extra cell may also be the decimals after a comma.
	if t.Delimiter == ',' && !slices.ContainsFunc(t.Column(len(names)), IsFraction) {
		return names
	}
	first := t.Column(0)
	if len(names) > 1 && !IsIndexName(names[0]) && (CountsFrom(0, first) || CountsFrom(1, first)) {
		return slices.Insert(names, 0, "")
	}
	return names
}

// RemarkNames returns the cells of the last comment before the rows, if it has as many as the first row.
// They may be a header, or any other words.
func (t *Table) RemarkNames() []string {
	if len(t.Remarks) == 0 || len(t.Sample) == 0 {
		return nil
	}
	remark := strings.TrimLeft(t.Remarks[len(t.Remarks)-1].Comment, "#%/ ")
	names := Cells(nil, remark, t.Delimiter)
	// numpy.savetxt writes a header as it was typed, so its names may have commas or spaces whatever the rows have.
	if t.Delimiter == ' ' && strings.Contains(remark, ",") {
		names = Cells(nil, remark, ',')
	} else if len(names) == 1 {
		names = Cells(nil, remark, ' ')
	}
	if len(names) != len(t.Split(t.Sample[0])) {
		return nil
	}
	return names
}

// scan moves the scanner to the next line with cells.
func (t *Table) scan() bool {
	empty := 0
	for t.lines.Scan() {
		line := t.lines.Line
		switch {
		case line.Text == "" && line.Comment == "":
			empty = line.Number
		case line.Text == "":
		case IsRule(line.Text) && t.isWide():
			t.notes.SkipAside(line)
		default:
			if t.Gap == 0 {
				t.Gap = empty
			}
			return true
		}
	}
	return false
}

// isWide reports whether the rows have several cells. In a single column, dashes may stand for a missing value.
func (t *Table) isWide() bool {
	if len(t.Sample) == 0 {
		return false
	}
	first := t.Sample[0].Text
	return !IsNumber(strings.Trim(first[:min(len(first), longestWord)], padding)) || strings.Contains(first, ",")
}

// Next moves to the next row, and reports whether there is one.
func (t *Table) Next() bool {
	if t.err != nil {
		return false
	}
	if t.rows < len(t.Sample) {
		t.Line = t.Sample[t.rows]
	} else {
		found := t.scan()
		if !found {
			return false
		}
		t.Line = t.lines.Line
	}
	t.rows++
	t.buffer = Cells(t.buffer, t.Line.Text, t.Delimiter)
	margin := min(t.margin, len(t.buffer))
	if slices.ContainsFunc(t.buffer[:margin], func(cell string) bool { return cell != "" }) {
		t.err = Errorf(t.Line.Number, "%s starts in an earlier column than the rows before it", Excerpt(t.Line.Text))
		return false
	}
	t.Cells = t.buffer[margin:]
	if t.rows > 1 && len(t.Cells) > 1 && isSummary(t.Cells[0]) {
		t.err = Errorf(t.Line.Number, "the row %s seems to sum up the others; remove it, or if it is data rename it",
			Excerpt(t.Cells[0]))
		return false
	}
	return true
}

// EndsEmpty reports whether an empty cell follows the current row's cells.
func (t *Table) EndsEmpty() bool {
	return len(split(nil, t.Line.Text, t.Delimiter)) > len(t.buffer)
}

// Err returns what stopped Next before the end of the input.
func (t *Table) Err() error { return cmp.Or(t.err, t.lines.Err()) }
