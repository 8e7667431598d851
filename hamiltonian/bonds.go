package hamiltonian

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/kronsketch/kronsketch/internal/textfile"
)

// ReadBonds reads a graph from rows of "i, j" or "i, j, weight", with sites from 0.
// Commas, semicolons, tabs or spaces separate the cells, and title or header rows
// may come first. The warnings name whatever it skipped or had to assume.
func ReadBonds(r io.Reader) (lattice Lattice, warnings []string, err error) {
	text, err := textfile.Read(r)
	if err != nil {
		return Lattice{}, nil, err
	}
	reader := bondReader{listed: map[[2]int]listedBond{}}
	for line := range textfile.Lines(text) {
		if err := reader.read(line); err != nil {
			return Lattice{}, nil, err
		}
	}
	if len(reader.lattice.Bonds) == 0 {
		return Lattice{}, nil, errors.New("there are no bonds; write rows of i, j or i, j, J")
	}
	if err := cmp.Or(reader.numbers.Check(), reader.checkFirstRow()); err != nil {
		return Lattice{}, nil, err
	}
	return reader.lattice, reader.finalWarnings(), nil
}

type listedBond struct {
	weight float64
	line   int
}

type bondReader struct {
	lattice      Lattice
	listed       map[[2]int]listedBond
	numbers      textfile.Numbers
	warnings     []string
	repeats      []int // Lines.
	indent       int   // Empty cells before the first site.
	firstCells   int
	firstIsShort bool  // It has no J, and a later row has.
	rowNumber    bool  // The first column counts rows, as pandas writes it.
	order        []int // Where the header puts i, j and the weight, if it names them.
	width        int   // Of the header.
	blankWeight  int   // The first line with no J under a heading for it.
}

var (
	// A row of data starts with two numbers, perhaps quoted or in brackets.
	bondStart  = regexp.MustCompile(`^[\s,;"'(\[]*[-+]?[\d.]+["']?[\s,;|]+["']?[-+]?\d`)
	weightName = regexp.MustCompile(`^(J1?|(?i:w|weight|coupling|strength|exchange|value|j_?ij))$`)
	siteName   = regexp.MustCompile(`^(?i:[ij]|(site|node)[ _]?\w|source|target|from|to)$`)
)

// bondCells returns a row's cells after any empty ones, and how many those are.
func bondCells(row string) (cells []string, indent int, delimiter byte) {
	row = strings.TrimRight(strings.TrimLeft(row, "([ "), ")], ")
	for _, delimiter = range []byte(";|\t, ") {
		cells = textfile.Cells(nil, row, delimiter)
		// In "0 1 0,5" the comma is a decimal mark.
		if len(cells) > 1 && (delimiter != ',' || !bondStart.MatchString(cells[0]) || !strings.Contains(cells[0], " ")) {
			break
		}
	}
	for len(cells) > 0 && cells[0] == "" {
		cells, indent = cells[1:], indent+1
	}
	return cells, indent, delimiter
}

func (r *bondReader) read(line textfile.Line) error {
	cells, indent, delimiter := bondCells(line.Text)
	numeric := func(cell string) bool { return textfile.NumberLength(strings.TrimLeft(cell, "+-"), true) > 0 }
	if count := len(slices.DeleteFunc(slices.Clone(cells), numeric)); len(r.listed) == 0 && count > len(cells)/2 && !bondStart.MatchString(line.Text) {
		r.readHeading(line, cells, count < len(cells))
		r.indent = indent
		return nil
	}
	if len(r.listed) == 0 {
		r.rowNumber, r.indent = r.indent == indent+1, indent
	} else if indent != r.indent {
		return textfile.Errorf(line.Number, "%s does not start in the same column as the rows before it; is a site missing?", textfile.Excerpt(line.Text))
	}
	if r.rowNumber && len(cells) > 2 {
		cells = cells[1:]
	}
	if r.order != nil && len(cells) <= r.width {
		named := make([]string, len(r.order))
		for i, at := range r.order {
			if at < len(cells) {
				named[i] = cells[at]
			}
		}
		if cells = named; named[len(named)-1] == "" && len(named) == 3 {
			cells, r.blankWeight = named[:2], cmp.Or(r.blankWeight, line.Number)
		}
	}
	if len(cells) < 2 || len(cells) > 3 {
		return textfile.Errorf(line.Number, "%s has %d cells; a bond is i, j or i, j, J (with decimal commas, separate the cells by semicolons)",
			textfile.Excerpt(line.Text), len(cells))
	}
	if len(r.listed) == 0 {
		r.firstCells = len(cells)
	}
	r.firstIsShort = r.firstIsShort || len(cells) > r.firstCells
	r.numbers.CommaExpected = r.numbers.CommaExpected || delimiter == ';'
	values := [3]float64{2: 1}
	for i, cell := range cells {
		var err error
		if values[i], err = r.number(cell, line.Number); err != nil {
			return err
		}
		if i < 2 && (values[i] < 0 || values[i] >= maxQubits || values[i] != float64(int(values[i]))) {
			return textfile.Errorf(line.Number, "the site %s is not a whole number from 0 to %d", textfile.Excerpt(cell), maxQubits-1)
		}
	}
	return r.add(Bond{int(min(values[0], values[1])), int(max(values[0], values[1])), values[2]}, line.Number)
}

func (r *bondReader) readHeading(line textfile.Line, cells []string, hasNumber bool) {
	if hasNumber && len(r.warnings) < 5 {
		r.warnings = append(r.warnings, fmt.Sprintf("line %d: skipped %s as a title", line.Number, textfile.Excerpt(line.Text)))
	}
	weight := -1 // The last match, since I, J, J names the second site first.
	for at, heading := range cells {
		if len(cells) > 2 && (weightName.MatchString(heading) || (heading == "j" && slices.Index(cells, "j") < at)) {
			weight = at
		}
	}
	var sites, others []int
	for at, heading := range cells {
		if at != weight && siteName.MatchString(heading) {
			sites = append(sites, at)
		} else if at != weight {
			others = append(others, at)
		}
	}
	if len(cells) == 3 && weight >= 0 {
		sites, others = slices.Concat(sites, others), nil
	}
	if r.order, r.width = nil, len(cells); len(sites) != 2 {
		return
	}
	if r.order = sites; weight >= 0 {
		r.order = append(r.order, weight)
	}
	for _, at := range others {
		r.warnings = append(r.warnings, fmt.Sprintf("line %d: ignored the column %s; a column of couplings is named J", line.Number, textfile.Excerpt(cells[at])))
	}
}

// checkFirstRow refuses a first row that counts the sites and bonds, as in Gset files.
func (r *bondReader) checkFirstRow() error {
	first, rest := r.lattice.Bonds[0], r.lattice.Bonds[1:]
	highest := 0
	for _, bond := range rest {
		highest = max(highest, bond.To)
	}
	for _, counts := range [][2]int{{first.From, first.To}, {first.To, first.From}} {
		if r.firstIsShort && counts[1] == len(rest) && len(rest) > 1 && (counts[0] == highest || counts[0] == highest+1) {
			return textfile.Errorf(r.listed[[2]int{first.From, first.To}].line,
				"the row could count the sites and bonds; remove it, or give it a J like the other rows")
		}
	}
	return nil
}

func (r *bondReader) number(cell string, line int) (float64, error) {
	digits, negative := strings.CutPrefix(strings.TrimPrefix(cell, "+"), "-")
	if digits == "" || textfile.NumberLength(digits, true) != len(digits) {
		return 0, textfile.Errorf(line, "%s is not a number; a bond is i, j or i, j, J", textfile.Excerpt(cell))
	}
	value, err := r.numbers.Value(digits, line)
	if negative {
		value = -value
	}
	return value, err
}

func (r *bondReader) add(bond Bond, line int) error {
	if bond.From == bond.To {
		return textfile.Errorf(line, "the bond joins site %d to itself; remove it", bond.From)
	}
	pair := [2]int{bond.From, bond.To}
	if earlier, repeated := r.listed[pair]; repeated {
		if earlier.weight != bond.Weight {
			return textfile.Errorf(line, "the bond (%d, %d) has J = %v here and J = %v on line %d; list it once",
				bond.From, bond.To, bond.Weight, earlier.weight, earlier.line)
		}
		r.repeats = append(r.repeats, line)
		return nil
	}
	r.listed[pair] = listedBond{bond.Weight, line}
	r.lattice.Bonds, r.lattice.Sites = append(r.lattice.Bonds, bond), max(r.lattice.Sites, pair[1]+1)
	return nil
}

func (r *bondReader) finalWarnings() []string {
	if len(r.repeats) > 0 {
		r.warnings = append(r.warnings, fmt.Sprintf("line %d repeats a bond (%d such lines in all); each pair counts once", r.repeats[0], len(r.repeats)))
	}
	if r.blankWeight > 0 {
		r.warnings = append(r.warnings, fmt.Sprintf("line %d has no J, and a bond without one gets J = 1", r.blankWeight))
	}
	bonded := make([]bool, r.lattice.Sites)
	for pair := range r.listed {
		bonded[pair[0]], bonded[pair[1]] = true, true
	}
	if site := slices.Index(bonded, false); site >= 0 {
		r.warnings = append(r.warnings, fmt.Sprintf("site %d has no bond and counts as a free spin; sites are numbered from 0", site))
	}
	return r.warnings
}
