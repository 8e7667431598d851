package textfile

import (
	"fmt"
	"iter"
	"strings"
)

// Line is a line that holds something, without its comment and outer spaces.
type Line struct {
	Number int // From 1.
	Offset int // Of the line's first byte in the text.
	Text   string
}

// Errorf returns an error that names a line.
func Errorf(line int, format string, args ...any) error {
	return fmt.Errorf("line %d: %s", line, fmt.Sprintf(format, args...))
}

// Excerpt quotes the start of a user's text for a message.
func Excerpt(text string) string {
	const most = 40
	if len(text) > most {
		text = strings.ToValidUTF8(text[:most], "") + "…"
	}
	return fmt.Sprintf("%q", text)
}

// Content returns a line without its comment, or "" if it is blank or a spreadsheet's empty
// row. A comment starts at # or //, or is a line that starts with %.
func Content(line string) string {
	line, _, _ = strings.Cut(line, "#")
	line, _, _ = strings.Cut(line, "//")
	if line = strings.Trim(line, " \n"); strings.Trim(line, " \t,;|\"") == "" || strings.TrimLeft(line, " \t")[0] == '%' {
		return ""
	}
	return line
}

// Lines yields the lines that have some [Content].
func Lines(text string) iter.Seq[Line] {
	return func(yield func(Line) bool) {
		number, offset := 0, 0
		for raw := range strings.Lines(text) {
			number++
			line := Line{number, offset, strings.Trim(Content(raw), " \t")}
			offset += len(raw)
			if line.Text != "" && !yield(line) {
				return
			}
		}
	}
}

// Cells splits a row at a delimiter outside quotes and brackets, and appends the
// cells, trimmed and unquoted, to cells[:0]. A space stands for any run of blanks.
// Unlike encoding/csv it keeps (0.5 + 1j) and I([0, 1]) whole.
func Cells(cells []string, row string, delimiter byte) []string {
	cells = cells[:0]
	start, depth, quoted := 0, 0, false
	for i := 0; i <= len(row); i++ {
		c := delimiter
		if i < len(row) {
			c = row[i]
		}
		switch {
		case c == '"':
			quoted = !quoted
		case c == '(' || c == '[':
			depth++
		case c == ')' || c == ']':
			depth--
		case i == len(row) || (!quoted && depth == 0 && (c == delimiter || (delimiter == ' ' && c == '\t'))):
			if cell := strings.Trim(row[start:i], " \t\"'"); cell != "" || delimiter != ' ' {
				cells = append(cells, cell)
			}
			start = i + 1
		}
	}
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells
}
