package bondfile

import (
	"regexp"
	"slices"
	"strings"

	"github.com/kronsketch/kronsketch/internal/format/textfile"
)

// columns says where a row has its cells.
type columns struct {
	sites  [2]int
	weight int  // It may be noColumn.
	width  int  // No row may have more cells.
	named  bool // A header names them.
}

const (
	noColumn = -1
	// mostNames bounds the names of a header. A longer line is a title.
	mostNames = 100
)

var (
	weightName = regexp.MustCompile(
		`^(?i:j[_ ]?(\d+|[xyz]{1,2}|ij|ex|perp|par)?|w|weights?|couplings?|strength|exchange|value)( ?[(\[/].*)?$`)
	siteName = regexp.MustCompile(
		`^(?i:[abijuv]|(site|node|spin|qubit|atom|vertex|q|s)[ _]?\w|source|target|src|dst|from|to)$`)
	bondName = regexp.MustCompile(`^(?i:bonds?|edges?|links?|number|key)$`)
	// These numbers describe a bond, and are surely not its coupling.
	propertyName = regexp.MustCompile(
		`^(?i:dist.*|len.*|r|d?[xyz]|angle|type|kind|class|colou?r|label|shell|dir.*|note|comment|err.*|.*err(ors?)?)$`)
)

func isIndexName(name string) bool { return textfile.IsIndexName(name) || bondName.MatchString(name) }

// findColumns reads the header, or else judges by the cells.
func (r *reader) findColumns(table *textfile.Table) error {
	names, heading := headerNames(table)
	// A data frame whose columns have no names writes a cell for its index, and then 0, 1, 2.
	numbered := len(names) > 2 && textfile.CountsFrom(0, names[1:])
	if len(names) >= max(2, len(r.rows[0].cells)) && len(names) <= mostNames {
		if numbered && len(names) <= 4 {
			names = []string{"", "i", "j", "J"}[:len(names)]
		}
		found, err := r.readHeader(names, heading)
		if err != nil {
			return err
		}
		if found {
			return nil
		}
	}
	if len(names) != len(r.rows[0].cells) || slices.ContainsFunc(names, isUnknown) {
		r.Skip(table.Heading, "a title")
	}
	return r.guessColumns()
}

// headerNames returns the words that may name the columns, and their line, which may be a comment.
func headerNames(table *textfile.Table) ([]string, textfile.Line) {
	names := table.Split(table.Heading)
	if strings.HasPrefix(table.Heading.Text, `"`) { // R leaves out the name of its index.
		names = table.Names()
	}
	remark := table.RemarkNames()
	if len(names) == 0 && len(remark) > 2 && !slices.ContainsFunc(remark, isUnknown) {
		return remark, table.Remarks[len(table.Remarks)-1]
	}
	return names, table.Heading
}

// isUnknown reports whether a name says nothing of what its column holds.
func isUnknown(name string) bool {
	return !weightName.MatchString(name) && !siteName.MatchString(name) && !isIndexName(name)
}

// secondSite returns the column of the j that goes with i, where a J may be the coupling, or noColumn.
func secondSite(names []string) int {
	if slices.Contains(names, "I") && slices.Contains(names, "J") {
		return slices.Index(names, "J")
	}
	if !slices.Contains(names, "i") && !slices.Contains(names, "I") {
		return noColumn
	}
	if at := slices.Index(names, "j"); at >= 0 {
		return at
	}
	return slices.Index(names, "J")
}

// namedColumns lists the columns of a header by what their names say that they hold.
type namedColumns struct {
	sites, weights, indexes, others []int
}

func classify(names []string) namedColumns {
	var c namedColumns
	second := secondSite(names)
	for column, name := range names {
		switch {
		case column != second && weightName.MatchString(name):
			c.weights = append(c.weights, column)
		case siteName.MatchString(name):
			c.sites = append(c.sites, column)
		case isIndexName(name):
			c.indexes = append(c.indexes, column)
		default:
			c.others = append(c.others, column)
		}
	}
	return c
}

// withTwoSites finds the sites by elimination, unless just two names say so. It reports whether that succeeds.
func (c namedColumns) withTwoSites(width int) (namedColumns, bool) {
	if len(c.sites) == 2 {
		return c, true
	}
	candidates := slices.Concat(c.sites, c.others)
	slices.Sort(candidates)
	switch {
	case len(candidates) == 2 && width > 2:
		c.sites, c.others = candidates, nil
	case len(candidates) == 3 && len(c.weights) == 0 && len(c.indexes) > 0:
		c.sites, c.others = candidates[:2], candidates[2:]
	case len(candidates) < 2 && width > 2 && len(c.weights) == 1 && len(candidates)+len(c.indexes) == 2:
		// The sites are named like indexes, as in "id 1, id 2, J".
		c.sites = slices.Concat(candidates, c.indexes)
		c.others, c.indexes = nil, nil
	default:
		return c, false
	}
	return c, true
}

// readHeader reports whether the names say which columns hold the sites.
func (r *reader) readHeader(names []string, heading textfile.Line) (bool, error) {
	named, found := classify(names).withTwoSites(len(names))
	if !found {
		return false, nil
	}
	r.columns = columns{sites: [2]int(named.sites), weight: noColumn, width: len(names), named: true}
	if err := r.chooseWeight(named, names, heading); err != nil {
		return false, err
	}
	for _, column := range slices.Concat(named.indexes, named.others) {
		isFrameIndex := column == 0 && names[column] == ""
		if column != r.columns.weight && !isFrameIndex && r.holdsAnything(column) {
			r.SkipColumn(heading, names[column])
		}
	}
	return true, nil
}

// chooseWeight takes for J the column that is named so, or else the one other column of numbers.
func (r *reader) chooseWeight(named namedColumns, names []string, heading textfile.Line) error {
	weights := named.weights
	sure := len(weights) > 0
	if !sure {
		for _, column := range named.others {
			if !propertyName.MatchString(names[column]) && r.holdsNumbers(column) && !r.isCounterBefore(column) {
				weights = append(weights, column)
			}
		}
	}
	if len(weights) > 1 {
		return textfile.Errorf(heading.Number, "both %s and %s could be the coupling, and a bond has one; "+
			"keep one and name it J, or write the Hamiltonian as a Pauli sum",
			textfile.Excerpt(names[weights[0]]), textfile.Excerpt(names[weights[1]]))
	}
	if len(weights) == 1 {
		r.columns.weight = weights[0]
		r.noteWeightName(names[weights[0]], heading, sure)
	}
	return nil
}

// componentName matches the name of one part of a coupling, such as Jz or J2.
var componentName = regexp.MustCompile(`^(?i:j[_ ]?([xyz]|perp|par|[2-9]))`)

func (r *reader) noteWeightName(name string, heading textfile.Line, sure bool) {
	if !sure || componentName.MatchString(name) {
		r.Warnf("line %d: the column %s is taken as J, which multiplies the whole coupling of a bond; "+
			"name it J if it is", heading.Number, textfile.Excerpt(name))
	}
}

func (r *reader) holdsAnything(column int) bool {
	return slices.ContainsFunc(r.rows, func(row row) bool { return row.cell(column) != "" })
}

func (r *reader) holdsNumbers(column int) bool {
	return slices.ContainsFunc(r.rows, func(row row) bool { return textfile.StartsLikeNumber(row.cell(column)) })
}

// isCounterBefore reports whether a column stands before the sites and counts the rows.
func (r *reader) isCounterBefore(column int) bool {
	cells := r.column(column)
	return column < r.columns.sites[0] && len(cells) > 1 &&
		(textfile.CountsFrom(0, cells) || textfile.CountsFrom(1, cells))
}

func (r *reader) column(column int) []string {
	cells := make([]string, len(r.rows))
	for i, row := range r.rows {
		cells[i] = row.cell(column)
	}
	return cells
}
