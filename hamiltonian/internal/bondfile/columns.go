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
	weight int // It is −1 if there is none.
	width  int
	named  bool // A header names them.
}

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
	names, heading := table.Split(table.Heading), table.Heading
	if strings.HasPrefix(heading.Text, `"`) { // R leaves out the name of its index.
		names = table.Names()
	}
	remark := table.RemarkNames()
	if len(names) == 0 && len(remark) > 2 && !slices.ContainsFunc(remark, isUnknown) {
		names, heading = remark, table.Remarks[len(table.Remarks)-1]
	}
	if r.startsWithNumberedHeader() {
		r.Skip(r.rows[0].Line, "a header")
		r.rows = r.rows[1:]
	}
	numbered := len(names) > 2 && textfile.CountsFrom(0, names[1:])
	if len(names) >= max(2, len(r.rows[0].cells)) && len(names) <= mostNames {
		if numbered && len(names) <= 4 {
			names = []string{"", "i", "j", "J"}[:len(names)]
		}
		found, err := r.readHeader(names, heading)
		if found || err != nil {
			return err
		}
	}
	if len(names) != len(r.rows[0].cells) || slices.ContainsFunc(names, isUnknown) {
		r.Skip(table.Heading, "a title")
	}
	return r.guessColumns()
}

const mostNames = 100

func isUnknown(name string) bool {
	return !weightName.MatchString(name) && !siteName.MatchString(name) && !isIndexName(name)
}

// startsWithNumberedHeader reports whether the first row is a data frame's 0, 1, 2. It would also be a bond,
// but not if a later row joins the same sites.
func (r *reader) startsWithNumberedHeader() bool {
	first := r.rows[0].cells
	return len(first) == 3 && textfile.CountsFrom(0, first) && slices.ContainsFunc(r.rows[1:], func(later row) bool {
		pair := later.cell(0) + " " + later.cell(1)
		return (pair == "0 1" || pair == "1 0") && textfile.IsFraction(later.cell(2))
	})
}

// secondSite returns the column of the j that goes with i, where a J may be the coupling, or −1.
func secondSite(names []string) int {
	if slices.Contains(names, "I") && slices.Contains(names, "J") {
		return slices.Index(names, "J")
	}
	if !slices.Contains(names, "i") && !slices.Contains(names, "I") {
		return -1
	}
	if at := slices.Index(names, "j"); at >= 0 {
		return at
	}
	return slices.Index(names, "J")
}

// readHeader reports whether the names say which columns hold the sites.
func (r *reader) readHeader(names []string, heading textfile.Line) (bool, error) {
	var sites, weights, indexes, others []int
	second := secondSite(names)
	for column, name := range names {
		switch {
		case column != second && weightName.MatchString(name):
			weights = append(weights, column)
		case siteName.MatchString(name):
			sites = append(sites, column)
		case isIndexName(name):
			indexes = append(indexes, column)
		default:
			others = append(others, column)
		}
	}
	switch unnamed := slices.Sorted(slices.Values(slices.Concat(sites, others))); {
	case len(sites) == 2:
	case len(unnamed) == 2 && len(names) > 2:
		sites, others = unnamed, nil
	case len(unnamed) == 3 && len(weights) == 0 && len(indexes) > 0:
		sites, others = unnamed[:2], unnamed[2:]
	case len(unnamed) < 2 && len(names) > 2 && len(weights) == 1 && len(unnamed)+len(indexes) == 2:
		sites, others, indexes = slices.Concat(unnamed, indexes), nil, nil // As in "id 1, id 2, J".
	default:
		return false, nil
	}
	r.columns = columns{sites: [2]int(sites), weight: -1, width: len(names), named: true}
	sure := len(weights) > 0
	if !sure {
		weights = slices.DeleteFunc(slices.Clone(others), func(column int) bool {
			return propertyName.MatchString(names[column]) || !r.holdsNumbers(column) || r.isCounterBefore(column)
		})
	}
	if len(weights) > 1 {
		return false, textfile.Errorf(heading.Number, "both %s and %s could be the coupling, and a bond has one; "+
			"keep one and name it J, or write the Hamiltonian as a Pauli sum",
			textfile.Excerpt(names[weights[0]]), textfile.Excerpt(names[weights[1]]))
	}
	if len(weights) == 1 {
		r.columns.weight = weights[0]
		r.noteWeightName(names[weights[0]], heading, sure)
	}
	for _, column := range slices.Concat(indexes, others) {
		isFrameIndex := column == 0 && names[column] == ""
		if column != r.columns.weight && !isFrameIndex && r.holdsAnything(column) {
			r.SkipColumn(heading, names[column])
		}
	}
	return true, nil
}

var componentName = regexp.MustCompile(`^(?i:j[_ ]?([xyz]|perp|par|[2-9]))`)

func (r *reader) noteWeightName(name string, heading textfile.Line, sure bool) {
	if !sure || componentName.MatchString(name) {
		r.Warnf("line %d: the column %s is taken as J, which multiplies the whole coupling of a bond; name it J if it is",
			heading.Number, textfile.Excerpt(name))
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

var attribute = regexp.MustCompile(`^['"]+(.*?)['"]+: *(?:np\.\w+\((.*)\)|(.*))$`)

const errAttribute = "%s is not a bond's attributes, as in {'weight': 1.5}"

// weightAttribute returns the coupling among NetworkX's attributes of an edge, or "".
func (r *reader) weightAttribute(cell string, line textfile.Line) (string, error) {
	inner, closed := strings.CutSuffix(cell[1:], "}")
	if !closed {
		return "", textfile.Errorf(line.Number, errAttribute, textfile.Excerpt(cell))
	}
	var weight string
	for _, entry := range textfile.Cells(nil, inner, ',') {
		parts := attribute.FindStringSubmatch("'" + entry) // Cells has taken the first quote.
		if parts == nil {
			return "", textfile.Errorf(line.Number, errAttribute, textfile.Excerpt(cell))
		}
		name, value := parts[1], parts[2]+parts[3]
		isWeight := weightName.MatchString(name)
		switch {
		case isWeight && weight == "":
			weight = value
		case isWeight || (textfile.IsNumber(value) && !propertyName.MatchString(name)):
			return "", textfile.Errorf(line.Number, "the attribute %s could be the coupling; keep one, and name it weight",
				textfile.Excerpt(name))
		default:
			r.Repeatf(line.Number, "ignored the attribute %s", textfile.Excerpt(name))
		}
	}
	return weight, nil
}
