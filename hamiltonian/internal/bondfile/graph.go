package bondfile

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/kronsketch/kronsketch/internal/format/textfile"
)

// graph turns the rows into bonds, and keeps each pair of sites once.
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
		earlier, repeated := listed[pair]
		switch {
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
	if err := r.checkFreeSpins(&g); err != nil {
		return Graph{}, err
	}
	g.Warnings = r.Warnings
	return g, nil
}

// checkMissingWeights refuses an empty cell among couplings, and warns of a row that ends before its coupling.
func (r *reader) checkMissingWeights() error {
	expectsWeights := r.columns.weight != noColumn && (r.weighted != 0 || r.columns.named)
	if r.unweighted == 0 || !expectsWeights {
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

// checkFreeSpins warns of sites that nothing couples, and drops the bonds if none has a weight.
// It refuses a file that lacks only site 0.
func (r *reader) checkFreeSpins(g *Graph) error {
	if !slices.ContainsFunc(g.Bonds, func(bond Bond) bool { return bond.Weight != 0 }) {
		r.Warnf("every J is 0, so all %d sites are free spins", g.Sites)
		g.Bonds = nil // The models take bonds that all weigh 0 for a mistake.
		return nil
	}
	bonded := make([]bool, g.Sites)
	for _, bond := range g.Bonds {
		bonded[bond.From], bonded[bond.To] = true, true
	}
	if !bonded[0] && !slices.Contains(bonded[1:], false) {
		return errors.New("site 0 has no bond, so the rows seem to count from 1; " +
			"number the sites from 0, or if site 0 is a free spin, add a bond from 0 to 1 with J = 0")
	}
	if site := slices.Index(bonded, false); site >= 0 {
		r.Warnf("site %d has no bond and counts as a free spin; sites are numbered from 0", site)
	}
	return nil
}

// bond reads one row.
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
	if err != nil {
		return Bond{}, err
	}
	return Bond{min(sites[0], sites[1]), max(sites[0], sites[1]), weight}, nil
}

// weight returns a row's coupling, which is 1 if it has none.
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
