package matrixfile

import (
	"slices"
	"strconv"
	"strings"

	"github.com/kronsketch/kronsketch/internal/format/textfile"
)

// ambiguities gathers the signs that a row or a column of numbers is a header or an index, and no part of the matrix.
type ambiguities struct {
	firstRow     []string // It is kept only if it could count the rows.
	firstIndex   int      // If the first column counts the rows, it does so from this number.
	countsAcross bool     // The first row is 0, 1, 2 and so on.
	countsDown   bool     // The first column counts the rows.
	wholeBelow   bool     // Some row after the first ends in a number that is not written as a fraction.
	fractions    bool     // Some row has a decimal point.
	splitsSurely bool     // Some comma cannot be a decimal mark.
}

// observe takes note of the table's current row.
func (d *ambiguities) observe(t *table) {
	if t.rows == 1 {
		d.countsAcross = textfile.CountsFrom(0, t.Cells)
		d.countsDown = len(t.Cells) > 1 && (t.Cells[0] == "0" || t.Cells[0] == "1")
		if d.countsDown && t.Cells[0] == "1" {
			d.firstIndex = 1
		}
		if len(t.Cells) <= 3 {
			d.firstRow = slices.Clone(t.Cells)
		}
	} else if len(t.Cells) > 0 {
		d.countsDown = d.countsDown && t.Cells[0] == strconv.Itoa(d.firstIndex+t.rows-1)
		d.wholeBelow = d.wholeBelow || !strings.ContainsAny(t.Cells[len(t.Cells)-1], ".,eE")
	}
	d.fractions = d.fractions || strings.Contains(t.Line.Text, ".")
	d.splitsSurely = d.splitsSurely || d.fractions ||
		strings.Contains(t.Line.Text, " ") || strings.Contains(t.Line.Text, ",-")
}

// resolve warns of each ambiguity, or refuses the table if the other reading is the likelier one.
func (d *ambiguities) resolve(t *table) error {
	if len(t.labels) > 0 {
		return nil
	}
	line := t.Sample[0].Number
	named := len(t.names) == t.width
	if textfile.IsCountRow(d.firstRow, t.rows-1) && !named {
		if !d.wholeBelow && t.rows > 3 {
			return textfile.Errorf(line, "%s could count the rows below it; remove it, or write it with decimal points",
				textfile.Excerpt(t.Sample[0].Text))
		}
		if d.fractions {
			t.notes.Warnf("line %d could count the rows and is read as a row of the matrix; remove it if it does", line)
		}
	}
	// Two columns start with 0, 1 by chance, and a header would seldom leave a table square.
	if d.countsAcross && t.rows > 3 && !named && t.width > 2 && t.rows != t.width {
		return textfile.Errorf(line, "%s could be a header that counts the columns; "+
			"remove it, or write it with decimal points", textfile.Excerpt(t.Sample[0].Text))
	}
	if d.countsAcross && t.rows > 1 && !named && (t.width > 1 || !d.wholeBelow) {
		t.notes.Warnf("line %d counts the columns and is read as a row of the matrix; "+
			"remove it if it is a header", line)
	}
	// A data frame that is printed has no name above its index, but a title may have as many words by chance.
	if d.countsDown && t.rows > 2 && t.Delimiter == ' ' && len(t.names) == t.width-1 {
		return textfile.Errorf(t.Heading.Number, "%s could be a title, or a header that leaves the first column as "+
			"an index; start it with # for a title, or with id for a header", textfile.Excerpt(t.Heading.Text))
	}
	if d.countsDown && t.rows > 2 && (d.fractions || t.Heading.Text != "") {
		t.notes.Warnf("the first column counts the rows and is read as part of the matrix; " +
			"if it is an index, name it id")
	}
	if t.Delimiter == ',' && t.width == 2 && !d.splitsSurely && !named {
		t.notes.Warnf("it is read as two columns of whole numbers; " +
			"if the commas are decimal marks, change them to points")
	}
	return nil
}
