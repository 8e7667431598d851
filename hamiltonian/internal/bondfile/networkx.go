package bondfile

import (
	"regexp"
	"strings"

	"github.com/kronsketch/kronsketch/internal/format/textfile"
)

// attribute matches one entry of a Python dictionary: its name, and its value with or without NumPy's wrapper.
var attribute = regexp.MustCompile(`^['"]+(.*?)['"]+: *(?:np\.\w+\((.*)\)|(.*))$`)

const notAttributes = "%s is not a bond's attributes, as in {'weight': 1.5}"

// weightAttribute returns the coupling among NetworkX's attributes of an edge, or "".
func (r *reader) weightAttribute(cell string, line textfile.Line) (string, error) {
	inner, closed := strings.CutSuffix(cell[1:], "}")
	if !closed {
		return "", textfile.Errorf(line.Number, notAttributes, textfile.Excerpt(cell))
	}
	var weight string
	for _, entry := range textfile.Cells(nil, inner, ',') {
		parts := attribute.FindStringSubmatch("'" + entry) // Cells has taken the first quote.
		if parts == nil {
			return "", textfile.Errorf(line.Number, notAttributes, textfile.Excerpt(cell))
		}
		name, value := parts[1], parts[2]+parts[3]
		isWeight := weightName.MatchString(name)
		switch {
		case isWeight && weight == "":
			weight = value
		case isWeight || (textfile.IsNumber(value) && !propertyName.MatchString(name)):
			return "", textfile.Errorf(line.Number,
				"the attribute %s could be the coupling; keep one, and name it weight", textfile.Excerpt(name))
		default:
			r.Repeatf(line.Number, "ignored the attribute %s", textfile.Excerpt(name))
		}
	}
	return weight, nil
}
