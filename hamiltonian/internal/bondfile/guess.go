package bondfile

import (
	"slices"
	"strconv"
	"strings"

	"github.com/kronsketch/kronsketch/internal/format/textfile"
)

// guessColumns takes a table without a header for i, j, J, unless its cells say otherwise.
func (r *reader) guessColumns() error {
	r.columns = columns{sites: [2]int{0, 1}, weight: 2, width: 3}
	if r.mayStartWithFrameHeader() {
		return textfile.Errorf(r.rows[0].Number, "%s could be the header that pandas gives columns without names, "+
			"or a bond; replace it with a header such as i,j,J, or if it is a bond put that above it",
			textfile.Excerpt(r.rows[0].Text))
	}
	if slices.ContainsFunc(r.rows, func(row row) bool { return len(row.cells) != 3 }) {
		return nil
	}
	first := r.column(0)
	second := r.column(1)
	third := r.column(2)
	if !all(third, textfile.IsWhole) {
		return nil // The third column cannot hold sites.
	}
	switch {
	case all(first, isCoupling) && all(second, textfile.IsWhole):
		r.columns.sites, r.columns.weight = [2]int{1, 2}, 0
		r.Warnf("the first column is taken as J, since only the other two are written as sites; add the header J,i,j")
	case all(second, isCoupling) && all(first, textfile.IsWhole):
		r.columns.sites, r.columns.weight = [2]int{0, 2}, 1
		r.Warnf("the second column is taken as J, since only the other two are written as sites; add the header i,J,j")
	case len(r.rows) >= 2 && isGraph(second, third):
		return r.checkFirstColumn(first, second, third)
	}
	return nil
}

// mayStartWithFrameHeader reports whether the first row counts the columns, and the others set it apart:
// they all end in a fraction, or one of them gives the bond 0–1 its J.
func (r *reader) mayStartWithFrameHeader() bool {
	first, rest := r.rows[0].cells, r.rows[1:]
	if len(first) < 2 || len(first) > 3 || !textfile.CountsFrom(0, first) {
		return false
	}
	repeats := func(later row) bool {
		pair := strings.TrimSuffix(later.cell(0), ".0") + " " + strings.TrimSuffix(later.cell(1), ".0")
		isWayBack := pair == "1 0" && later.cell(2) == "2" // A list may hold each bond in both directions.
		return len(first) == 3 && (pair == "0 1" || pair == "1 0") && !isWayBack
	}
	lastCells := r.column(len(first) - 1)[1:]
	return slices.ContainsFunc(rest, repeats) || (len(rest) > 1 && all(lastCells, textfile.IsFraction))
}

// checkFirstColumn judges a table whose last two columns could be the sites. The first may then number the bonds,
// or be a constant coupling.
func (r *reader) checkFirstColumn(first, second, third []string) error {
	countsRows := textfile.CountsFrom(1, first)
	hasSiteZero := slices.Contains(third, "0") || slices.Contains(second, "0")
	if countsRows && len(first) > 2 && hasSiteZero {
		return textfile.Errorf(r.rows[0].Number, "the first column could number the bonds or hold a site; "+
			"add a header such as bond,i,j or i,j,J")
	}
	if countsRows || isConstant(first) {
		r.Warnf("the columns are read as i, j, J, though the last two could be the sites; add a header to say which")
	}
	return nil
}

func isConstant(cells []string) bool {
	return all(cells, func(cell string) bool { return cell == cells[0] })
}

func all(cells []string, test func(string) bool) bool {
	return !slices.ContainsFunc(cells, func(cell string) bool { return !test(cell) })
}

// isCoupling reports whether a cell is a number with a sign or a point, which nobody gives a site alone.
func isCoupling(cell string) bool { return textfile.IsNumber(cell) && !textfile.IsWhole(cell) }

// isGraph reports whether two columns could be the ends of distinct bonds, and the second is no constant coupling.
func isGraph(from, to []string) bool {
	seen := map[[2]string]bool{}
	for i := range from {
		pair := [2]string{min(from[i], to[i]), max(from[i], to[i])}
		if from[i] == to[i] || seen[pair] {
			return false
		}
		seen[pair] = true
	}
	return !isConstant(to)
}

// checkCountRow refuses a first row that counts the sites and bonds, as in Gset files.
func (r *reader) checkCountRow() error {
	first, rest := r.rows[0], r.rows[1:]
	if len(rest) < 2 || len(first.cells) < 2 {
		return nil
	}
	lowest, highest := r.siteRange(rest)
	shorter := len(first.cells) < len(rest[0].cells)
	counts := func(sites, bonds string) bool {
		fromOne := sites == strconv.Itoa(highest) && (shorter || lowest == 1)
		return bonds == strconv.Itoa(len(rest)) && (fromOne || sites == strconv.Itoa(highest+1))
	}
	couldCount := shorter || (len(first.cells) == 2 && !r.columns.named)
	sitesThenBonds := counts(first.cells[0], first.cells[1])
	bondsThenSites := shorter && counts(first.cells[1], first.cells[0])
	if couldCount && (sitesThenBonds || bondsThenSites) {
		return textfile.Errorf(first.Number,
			"the row could count the sites and bonds; remove it, or if it is a bond put it after the next row")
	}
	return nil
}

// siteRange returns the lowest and the highest site of some rows.
func (r *reader) siteRange(rows []row) (lowest, highest int) {
	lowest = r.maxSites
	for _, row := range rows {
		for _, column := range r.columns.sites {
			site, _ := strconv.Atoi(row.cell(column)) // What is no site is refused later.
			lowest = min(lowest, site)
			highest = max(highest, site)
		}
	}
	return lowest, highest
}
