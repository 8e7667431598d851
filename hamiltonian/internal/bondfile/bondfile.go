// Package bondfile reads a graph from a table of bonds.
package bondfile

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/kronsketch/kronsketch/internal/format/textfile"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
)

// Bond joins two sites, of which From is the lower.
type Bond struct {
	From, To int
	Weight   float64
}

// Graph is the bonds of a file, each pair once, and what the reader skipped or had to assume.
type Graph struct {
	Sites    int
	Bonds    []Bond
	Warnings []string
}

// row is a line of the table, split into cells.
type row struct {
	textfile.Line
	cells     []string
	endsEmpty bool // An empty cell follows the cells.
}

// cell returns the cell in a column, or "" if the row has none there.
func (r row) cell(column int) string {
	if column >= 0 && column < len(r.cells) {
		return r.cells[column]
	}
	return ""
}

// reader holds the rows of one file, and what has been learnt about them.
type reader struct {
	textfile.Notes
	numbers  textfile.Numbers
	maxSites int
	rows     []row
	columns  columns
	// unweighted is the first line with no J, and weighted the first with one.
	unweighted, weighted int
}

// Read reads at most maxBonds rows, whose sites are below maxSites.
func Read(in io.Reader, maxSites, maxBonds int) (Graph, error) {
	text, err := textfile.Read(in)
	if err != nil {
		return Graph{}, err
	}
	if err := checkLength(text, maxBonds); err != nil {
		return Graph{}, err
	}
	r := &reader{maxSites: maxSites}
	lines := textfile.ScanText(withoutBrackets(text), 1)
	table := textfile.OpenTable(lines, &r.Notes)
	if err := r.readRows(table); err != nil {
		return Graph{}, err
	}
	if err := r.findColumns(table); err != nil {
		return Graph{}, err
	}
	return r.graph()
}

// checkLength refuses too many rows before any is kept.
func checkLength(text string, maxBonds int) error {
	const bytesPerRow = 300
	rows := 0
	for line := range strings.Lines(text) {
		if startsWithDigit(line) {
			rows++
		}
		if rows > maxBonds {
			return fmt.Errorf("there are more than the limit of %d bonds", maxBonds)
		}
	}
	return sysmem.Check(fmt.Sprintf("a file of %d bonds", rows), bytesPerRow*float64(rows))
}

// startsWithDigit reports whether a line has a digit after any blanks, quotes, brackets and empty cells.
func startsWithDigit(line string) bool {
	first := 0
	for first < len(line) && strings.IndexByte(" \t\"([,;|", line[first]) >= 0 {
		first++
	}
	return first < len(line) && textfile.IsDigit(line[first])
}

// withoutBrackets makes rows of a Python list that has one tuple on each line.
func withoutBrackets(text string) string {
	if !strings.ContainsAny(text, "([") {
		return text
	}
	var plain strings.Builder
	number := 1
	lines := textfile.ScanText(text, 1)
	for lines.Scan() {
		// Blank lines are put back, so that messages give the file's own line numbers.
		plain.WriteString(strings.Repeat("\n", lines.Line.Number-number))
		number = lines.Line.Number
		line := lines.Line.Text
		startsWithBracket := strings.IndexAny(strings.TrimLeft(line, "\t"), "([]") == 0
		if startsWithBracket {
			line = strings.TrimLeft(line, "([ \t")
			line = strings.TrimRight(line, ")], ")
		}
		plain.WriteString(line + lines.Line.Comment)
	}
	return plain.String()
}

// readRows keeps every row, since the meaning of a column may show only in the last.
func (r *reader) readRows(table *textfile.Table) error {
	const mostCells = 1000
	r.numbers.CommaExpected = table.Delimiter == ';'
	for table.Next() {
		if len(table.Cells) > mostCells {
			return wrongWidth(table.Line, len(table.Cells))
		}
		next := row{table.Line, slices.Clone(table.Cells), table.EndsEmpty()}
		// Rows that were typed by hand need not agree on a delimiter.
		if len(next.cells) == 1 || strings.HasSuffix(next.cell(0), ",") {
			delimiter := textfile.Delimiter([]string{next.Text}, textfile.IsNumber)
			next.cells = textfile.Cells(nil, next.Text, delimiter)
		}
		r.rows = append(r.rows, next)
	}
	if err := table.Err(); err != nil {
		return err
	}
	if len(r.rows) == 0 {
		return errors.New("there are no bonds; write rows of i, j or i, j, J")
	}
	return nil
}

func wrongWidth(line textfile.Line, cells int) error {
	return textfile.Errorf(line.Number, "%s has %d cells; a bond is i, j or i, j, J, and other columns need a header "+
		"(with decimal commas, separate the cells by semicolons)", textfile.Excerpt(line.Text), cells)
}
