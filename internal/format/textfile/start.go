package textfile

import "strings"

// FirstLines returns up to so many of the first lines with content, each cut to a length that a pattern can run
// over quickly. A reader tells its format from them.
func FirstLines(text string, count int) (first []string) {
	const mostBytes = 1 << 20
	lines := ScanText(text[:min(len(text), mostBytes)], 1)
	for len(first) < count && lines.Scan() {
		if line := strings.TrimSpace(lines.Line.Text); line != "" {
			first = append(first, line[:min(len(line), longestWord)])
		}
	}
	return first
}

// Unwrap takes off what a spreadsheet puts around a line that it has kept in its first cell.
func Unwrap(line string) string { return strings.Trim(line, padding) }
