package textfile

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
	start, depth := 0, 0
	quoted := false
	for i := range len(row) {
		c := row[i]
		switch {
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
