// Package bondfile reads a graph from a table of bonds.
package bondfile

import (
	"cmp"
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

type row struct {
	textfile.Line
	cells     []string
	endsEmpty bool // An empty cell follows the cells.
}

func (r row) cell(column int) string {
	if column >= 0 && column < len(r.cells) {
		return r.cells[column]
	}
	return ""
}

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
	table := textfile.OpenTable(textfile.ScanText(withoutBrackets(text), 1), &r.Notes)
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
		first := 0
		for first < len(line) && strings.IndexByte(" \t\"([,;|", line[first]) >= 0 {
			first++
		}
		if first < len(line) && textfile.IsDigit(line[first]) {
			rows++
		}
		if rows > maxBonds {
			return fmt.Errorf("there are more than the limit of %d bonds", maxBonds)
		}
	}
	return sysmem.Check(fmt.Sprintf("a file of %d bonds", rows), bytesPerRow*float64(rows))
}

// withoutBrackets makes rows of a Python list that has one tuple on each line.
func withoutBrackets(text string) string {
	if !strings.ContainsAny(text, "([") {
		return text
	}
	var plain strings.Builder
	number := 1
	for lines := textfile.ScanText(text, 1); lines.Scan(); {
		plain.WriteString(strings.Repeat("\n", lines.Line.Number-number))
		number = lines.Line.Number
		line := lines.Line.Text
		if strings.IndexAny(strings.TrimLeft(line, "\t"), "([]") == 0 {
			line = strings.TrimRight(strings.TrimLeft(line, "([ \t"), ")], ")
		}
		plain.WriteString(line + lines.Line.Comment)
	}
	return plain.String()
}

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

func (r *reader) graph() (Graph, error) {
	if err := r.checkCountRow(); err != nil {
		return Graph{}, err
	}
	type listing struct {
		weight float64
		line   int
	}
	var g Graph
	var repeats, firstRepeat int
	listed := make(map[[2]int]listing, len(r.rows))
	for _, row := range r.rows {
		bond, err := r.bond(row)
		if err != nil {
			return Graph{}, err
		}
		pair := [2]int{bond.From, bond.To}
		switch earlier, repeated := listed[pair]; {
		case !repeated:
			listed[pair] = listing{bond.Weight, row.Number}
			g.Bonds = append(g.Bonds, bond)
			g.Sites = max(g.Sites, bond.To+1)
		case earlier.weight != bond.Weight:
			return Graph{}, textfile.Errorf(row.Number, "the bond (%d, %d) has J = %v here and J = %v on line %d; "+
				"list it once", bond.From, bond.To, bond.Weight, earlier.weight, earlier.line)
		default:
			repeats++
			firstRepeat = cmp.Or(firstRepeat, row.Number)
		}
	}
	if err := r.numbers.Check(); err != nil {
		return Graph{}, err
	}
	if repeats > 0 {
		r.Warnf("line %d repeats a bond (%d such lines in all); each pair counts once", firstRepeat, repeats)
	}
	if err := r.checkMissingWeights(); err != nil {
		return Graph{}, err
	}
	r.noteFreeSpins(&g)
	g.Warnings = r.Warnings
	return g, nil
}

// checkMissingWeights refuses an empty cell among couplings, and warns of a row that ends before its coupling.
func (r *reader) checkMissingWeights() error {
	if r.unweighted == 0 || (r.weighted == 0 && !r.columns.named) || r.columns.weight < 0 {
		return nil
	}
	for _, row := range r.rows {
		if row.cell(r.columns.weight) == "" && (row.endsEmpty || r.columns.weight < len(row.cells)) {
			return textfile.Errorf(row.Number, "the cell for J is empty; give the bond its coupling, or remove the row")
		}
	}
	r.Warnf("line %d has no J, and a bond without one gets J = 1", r.unweighted)
	return nil
}

func (r *reader) noteFreeSpins(g *Graph) {
	if !slices.ContainsFunc(g.Bonds, func(bond Bond) bool { return bond.Weight != 0 }) {
		r.Warnf("every J is 0, so all %d sites are free spins", g.Sites)
		g.Bonds = nil // The models take bonds that all weigh 0 for a mistake.
		return
	}
	bonded := make([]bool, g.Sites)
	for _, bond := range g.Bonds {
		bonded[bond.From], bonded[bond.To] = true, true
	}
	if site := slices.Index(bonded, false); site >= 0 {
		r.Warnf("site %d has no bond and counts as a free spin; sites are numbered from 0", site)
	}
}

func (r *reader) bond(row row) (Bond, error) {
	if len(row.cells) < 2 || len(row.cells) > r.columns.width {
		return Bond{}, wrongWidth(row.Line, len(row.cells))
	}
	var sites [2]int
	for end, column := range r.columns.sites {
		site, err := r.number(row.cell(column), row.Number)
		if err != nil {
			return Bond{}, err
		}
		if site < 0 || site >= float64(r.maxSites) || site != float64(int(site)) {
			return Bond{}, textfile.Errorf(row.Number, "the site %s is not a whole number from 0 to %d",
				textfile.Excerpt(row.cell(column)), r.maxSites-1)
		}
		sites[end] = int(site)
	}
	if sites[0] == sites[1] {
		return Bond{}, textfile.Errorf(row.Number, "the bond joins site %d to itself; remove it, "+
			"or name the columns with a header such as i,j,J", sites[0])
	}
	weight, err := r.weight(row)
	return Bond{min(sites[0], sites[1]), max(sites[0], sites[1]), weight}, err
}

func (r *reader) weight(row row) (float64, error) {
	cell := row.cell(r.columns.weight)
	if strings.HasPrefix(cell, "{") {
		var err error
		cell, err = r.weightAttribute(cell, row.Line)
		if err != nil {
			return 0, err
		}
	}
	if cell == "" {
		r.unweighted = cmp.Or(r.unweighted, row.Number)
		return 1, nil
	}
	r.weighted = cmp.Or(r.weighted, row.Number)
	return r.number(cell, row.Number)
}

func (r *reader) number(cell string, line int) (float64, error) {
	value, isNumber, err := r.numbers.Real(cell, line)
	if !isNumber {
		return 0, textfile.Errorf(line, "%s is not a number; a bond is i, j or i, j, J", textfile.Excerpt(cell))
	}
	return value, err
}
