package textfile

import (
	"math"
	"strings"
)

// OneColumn is the delimiter of a table that has none.
const OneColumn = '\n'

// longestSample is as much of a row as is needed to judge its layout. It holds the longest Pauli label.
const longestSample = 1 << 17

// Delimiter returns the mark that leaves the least of some rows outside the cells that isValue accepts.
// In a tie it prefers what cannot be part of a value: a semicolon, a bar, a tab, a comma, and last a space.
//
// Every reader detects its delimiter here. They differ only in what they take for a value.
func Delimiter(rows []string, isValue func(cell string) bool) byte {
	best := byte(OneColumn)
	leastUnread := math.MaxInt
	var cells []string
	for _, mark := range []byte(marks + " " + string(OneColumn)) {
		unread := 0
		splits := mark == OneColumn
		for _, row := range rows {
			cells = splitSample(cells[:0], row, mark)
			// The space in "run 1,5" is part of a name, and leaves no number 1,5.
			inName := mark == ' ' && best != OneColumn && len(cells) > 0 && !isValue(cells[0])
			splits = splits || (len(cells) > 1 && !inName)
			for _, cell := range cells {
				if !isValue(cell) {
					unread += contentBytes(cell)
				}
			}
		}
		if splits && unread < leastUnread {
			best, leastUnread = mark, unread
		}
	}
	return best
}

// splitSample appends the cells at the start of a row. A cell that is cut short becomes empty.
func splitSample(cells []string, row string, mark byte) []string {
	sample := strings.Trim(row[:min(len(row), longestSample)], " \t")
	cells = split(cells, sample, mark)
	if len(row) > longestSample && len(cells) > 1 {
		cells[len(cells)-1] = ""
	}
	return cells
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
