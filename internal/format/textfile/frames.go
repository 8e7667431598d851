package textfile

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
)

var (
	unnamedColumn = regexp.MustCompile(`^(?i:|unnamed: ?\d+(\.\d+)?|level_\d)$`)
	indexName     = regexp.MustCompile(`^(?i:#|(\pL+[ _.-])?(id|index|idx|no\.?|nr\.?)|rows?|row[ _.]?(id|n\pL+))$`)
	summaryNames  = []string{"total", "totals", "sum", "summe", "gesamt", "mean", "average", "count"}
)

// IsUnnamed reports whether a column's name is what a data frame writes for an index that has none.
func IsUnnamed(name string) bool { return len(name) < longestWord && unnamedColumn.MatchString(name) }

// IsIndexName reports whether a column's name says that it numbers the rows.
func IsIndexName(name string) bool {
	return IsUnnamed(name) || (len(name) < longestWord && indexName.MatchString(name))
}

// CountsFrom reports whether cells are the whole numbers from the given one on.
func CountsFrom(first int, cells []string) bool {
	for i, cell := range cells {
		if cell != strconv.Itoa(first+i) {
			return false
		}
	}
	return len(cells) > 0
}

// isFrameHeader reports whether cells are the header of a data frame that has an index and numbers its columns.
func isFrameHeader(cells []string) bool {
	return len(cells) > 1 && IsIndexName(cells[0]) && CountsFrom(0, cells[1:])
}

// isSummary reports whether a row's name is what a spreadsheet's user puts under the data.
func isSummary(name string) bool {
	if name == "" || name[0] <= '9' {
		return false
	}
	return slices.ContainsFunc(summaryNames, func(summary string) bool { return strings.EqualFold(name, summary) })
}

// IsCountRow reports whether a first row could give the size of the table below it: its rows, its rows and
// columns, or the rows, columns and entries of a sparse matrix.
func IsCountRow(first []string, rowsBelow int) bool {
	rows := strconv.Itoa(rowsBelow)
	switch {
	case rowsBelow < 2:
		return false
	case len(first) == 1:
		return first[0] == rows
	case len(first) == 2:
		return slices.Equal(first, []string{rows, "2"})
	}
	return len(first) == 3 && IsWhole(first[0]) && IsWhole(first[1]) && first[2] == rows
}
