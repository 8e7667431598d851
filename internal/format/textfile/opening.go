package textfile

import (
	"regexp"
	"strings"
)

// delimiterTip matches the line "sep=;", by which a spreadsheet declares its delimiter.
var delimiterTip = regexp.MustCompile(`^(?i:"?sep=(.?)"?)[,;]*$`)

// IsRule reports whether a line is only drawn across the page, as ---, ===== and |:--|--:| are.
func IsRule(line string) bool {
	strokes := 0
	for _, r := range line {
		switch {
		case strings.ContainsRune("-=_*~━═", r):
			strokes++
		case !strings.ContainsRune(padding+"+:", r):
			return false
		}
	}
	return strokes >= 2
}

// SkipAside reports whether a line is a rule or a date, and if so says that it is skipped.
func (n *Notes) SkipAside(line Line) bool {
	switch {
	case IsRule(line.Text):
		if !strings.Contains(line.Text, "|") { // In a Markdown table it is part of the format.
			n.Skip(line, "a rule")
		}
	case IsDate(line.Text):
		n.Skip(line, "a date")
	default:
		return false
	}
	return true
}

const mostRemarks = 1000

// Opening is the preamble of a file: the comments, titles and header before its data.
type Opening struct {
	// Heading is the last line of words, if there is one. The reader takes it as a header, or skips it as a title.
	Heading Line
	// Remarks are the first comments and the last one, in which numpy.savetxt puts a header.
	Remarks []Line
	// Delimiter is what a spreadsheet's line "sep=;" declares, or 0.
	Delimiter byte
}

// ReadOpening passes over comments, rules, dates and titles, and stops before the first line that isData accepts.
// That function also sees the line of words before, if there is one.
func ReadOpening(lines *Scanner, notes *Notes, isData func(line, heading string) bool) Opening {
	var opening Opening
	for lines.Scan() {
		line := lines.Line
		if line.Text == "" {
			kept := min(len(opening.Remarks), mostRemarks) // Beyond that, each takes the place of the one before.
			opening.Remarks = append(opening.Remarks[:kept], line)
			continue
		}
		if tip := delimiterTip.FindStringSubmatch(line.Text[:min(len(line.Text), longestWord)]); tip != nil {
			if len(tip[1]) == 1 && strings.Contains(marks, tip[1]) {
				opening.Delimiter = tip[1][0]
			}
			continue
		}
		skipped := notes.SkipAside(line)
		if skipped {
			continue
		}
		if isData(line.Text, opening.Heading.Text) {
			lines.Unscan()
			return opening
		}
		notes.Skip(opening.Heading, "a title")
		opening.Heading = line
	}
	return opening
}

var proseWord = regexp.MustCompile(`^\pL{3,}\W?$`)

// IsRow tells the first row of a table of numbers from a title or a header. A damaged row counts as a row,
// so that it is refused and not skipped.
func IsRow(line, heading string) bool {
	delimiter := Delimiter([]string{line}, IsNumber)
	cells := Cells(nil, line[:min(len(line), longestSample)], delimiter)
	if isFrameHeader(cells) {
		return cells[0] == "" // It may be a row beside an empty column, which only the next rows show.
	}
	for len(cells) > 0 && cells[0] == "" {
		cells = cells[1:]
	}
	if len(cells) == 0 {
		return true
	}
	var numbers, words int
	for _, cell := range cells {
		if IsNumber(cell) {
			numbers++
		} else if len(cell) < longestWord && proseWord.MatchString(cell) {
			words++
		}
	}
	spaced := delimiter == ' ' || delimiter == OneColumn
	fitsHeading := heading != "" && len(Cells(nil, heading, delimiter)) == len(cells)
	switch {
	case spaced && words > numbers && !IsFraction(cells[0]): // As in "2 coupled rings".
		return fitsHeading && IsNumber(cells[0]) && numbers > 1
	case StartsLikeNumber(cells[0]) || IsNumber(cells[0]):
		return numbers > 0 || !isProse(line)
	case spaced:
		return numbers > 1 && 2*numbers > len(cells)
	}
	return numbers > 0 && (fitsHeading || numbers == len(cells)-1 || 2*numbers > len(cells))
}

// isProse reports whether a line that starts with a digit is words, as "4x4 lattice" is and "1.5 volts" is not.
func isProse(line string) bool {
	words := strings.Fields(line[:min(len(line), longestWord)])
	if len(words) < 2 || IsFraction(words[0]) || !proseWord.MatchString(words[1]) {
		return false
	}
	return !IsNumber(words[0]) || len(words) > 2
}
