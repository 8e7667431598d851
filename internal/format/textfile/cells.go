package textfile

import (
	"math"
	"slices"
	"strings"
)

// OneColumn is the delimiter of a table that has none.
const OneColumn = '\n'

// Cells splits a row at a delimiter outside quotes and brackets, and appends the cells, trimmed and unquoted, to
// cells[:0]. Empty cells at the end are left out. A space stands for any run of blanks.
// Unlike encoding/csv it keeps (0.5 + 1j) and I([0, 1]) whole.
func Cells(cells []string, row string, delimiter byte) []string {
	cells = split(cells[:0], row, delimiter)
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells
}

// split is Cells with the empty cells at the end.
func split(cells []string, row string, delimiter byte) []string {
	start, depth, quoted := 0, 0, false
	for i := range len(row) {
		switch c := row[i]; {
		case c == '"':
			quoted = !quoted
		case quoted:
		case c == '(' || c == '[' || c == '{':
			depth++
		case c == ')' || c == ']' || c == '}':
			depth = max(0, depth-1)
		case depth == 0 && (c == delimiter || (delimiter == ' ' && c == '\t')):
			cells = appendCell(cells, row[start:i], delimiter)
			start = i + 1
		}
	}
	return appendCell(cells, row[start:], delimiter)
}

func appendCell(cells []string, cell string, delimiter byte) []string {
	if cell == "" && delimiter == ' ' {
		return cells
	}
	isOuter := func(c byte) bool { return c == ' ' || c == '\t' || c == '"' || c == '\'' }
	for cell != "" && isOuter(cell[0]) {
		cell = cell[1:]
	}
	for cell != "" && isOuter(cell[len(cell)-1]) {
		cell = cell[:len(cell)-1]
	}
	return append(cells, cell)
}

// longestSample is as much of a row as is needed to judge its layout. It holds the longest Pauli label.
const longestSample = 1 << 17

// Delimiter returns the mark that leaves the least of some rows outside the cells that isValue accepts.
// In a tie it prefers what cannot be part of a value: a semicolon, a bar, a tab, a comma, and last a space.
func Delimiter(rows []string, isValue func(cell string) bool) byte {
	best, least := byte(OneColumn), math.MaxInt
	var cells []string
	for _, mark := range []byte(marks + " " + string(OneColumn)) {
		unread, splits := 0, mark == OneColumn
		for _, row := range rows {
			cells = split(cells[:0], strings.Trim(row[:min(len(row), longestSample)], " \t"), mark)
			if len(row) > longestSample && len(cells) > 1 {
				cells[len(cells)-1] = "" // It was cut short.
			}
			// The space in "run 1,5" is part of a name, and leaves no number 1,5.
			inName := mark == ' ' && best != OneColumn && len(cells) > 0 && !isValue(cells[0])
			splits = splits || (len(cells) > 1 && !inName)
			for _, cell := range slices.DeleteFunc(cells, isValue) {
				unread += contentBytes(cell)
			}
		}
		if splits && unread < least {
			best, least = mark, unread
		}
	}
	return best
}

// contentBytes counts the bytes that no choice of delimiter would remove.
func contentBytes(cell string) (count int) {
	for i := range len(cell) {
		if strings.IndexByte(padding+"'", cell[i]) < 0 {
			count++
		}
	}
	return count
}
