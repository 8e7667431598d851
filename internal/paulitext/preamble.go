package paulitext

import (
	"regexp"
	"slices"
	"strings"

	"github.com/kronsketch/kronsketch/internal/textfile"
)

const mostTitleLines = 8

var (
	wordPattern           = regexp.MustCompile(`[\pL_][\pL\d_]*`)
	factorLike            = regexp.MustCompile(`^(?i:[IXYZ]_?\d+)+$`)
	syntaxWord            = regexp.MustCompile(`^(?i:nan|inf|infinity|qml|qp|cirq|np|wires|identity|pauli[xyz]|linequbit|gridqubit|float64|complex128|q|j|[ed]\d*j?)$`)
	operatorSign          = regexp.MustCompile(`[*@\[{]|\b[IXYZixyz]\(`)
	separatorTip          = regexp.MustCompile(`^(?i:"?sep=.?"?)$`)
	endsInNumberCell      = regexp.MustCompile(`[,;|\t]"?([-+]?\d+[.,]\d+(?i:e[-+]?\d+)?|[-+]?\d{1,3})"?$`)
	startsWithCoefficient = regexp.MustCompile(`^([-+(]\s*\d|\d*\.\d+\s|\d+\s+\pL+_?\d)`)
	headerCell            = regexp.MustCompile(`[,;|\t]+`)
)

// skipPreamble passes over comments, titles, a table's header and "H =". It
// returns the rest, the number of its first line, and the header if there is one.
func (b *builder) skipPreamble(text string) (body string, firstLine int, header textfile.Line) {
	titles := 0
	for line := range textfile.Lines(text) {
		body, firstLine = text[line.Offset:], line.Number
		prefix := lead.FindString(line.Text)
		rest := line.Text[len(prefix):]
		switch {
		case separatorTip.MatchString(line.Text), rest == "":
		case fermionLead.MatchString(rest), literalStart.MatchString(rest):
			return body[strings.Index(body, prefix)+len(prefix):], firstLine, header
		case isHeader(line.Text):
			header = line
		case titles < mostTitleLines && header.Text == "" && (isTitle(line.Text) || isSetting(prefix, rest)):
			titles++
			b.warn("line %d: skipped %s as a title; start it with # to mark it as a comment", line.Number, textfile.Excerpt(line.Text))
		default:
			return body[strings.Index(body, prefix)+len(prefix):], firstLine, header
		}
	}
	return "", firstLine, header
}

// isSetting tells "N = 12", which is no term, from "H = 0.5 X0".
func isSetting(prefix, rest string) bool {
	name, _, assigns := strings.Cut(prefix, "=")
	name = strings.TrimSpace(name)
	return assigns && name != "H" && !strings.HasPrefix(strings.ToLower(name), "ham") &&
		!strings.ContainsAny(rest, "([") && !strings.ContainsAny(rest[len(rest)-1:], "+-*") && !slices.ContainsFunc(wordPattern.FindAllString(rest, 50), looksPauli)
}

// looksPauli also holds for a mistyped label, which must not pass for a title.
func looksPauli(word string) bool {
	letters := 0
	for _, c := range []byte(word) {
		if strings.IndexByte("IXYZixyz", c) >= 0 {
			letters++
		}
	}
	return factorLike.MatchString(word) || 2*letters > len(word) || (2*letters == len(word) && word == strings.ToUpper(word))
}

// isTitle reports whether a line is prose, and no attempt at a term.
func isTitle(line string) bool {
	if len(line) > 500 || endsInNumberCell.MatchString(line) {
		return false
	}
	var prose, paulis int
	for _, word := range wordPattern.FindAllString(lead.ReplaceAllString(line, ""), -1) {
		switch {
		case looksPauli(word):
			paulis++
		case len(word) >= 3 && !syntaxWord.MatchString(word):
			prose++
		}
	}
	startsLikeTerm := strings.ContainsRune("0123456789+-.(", rune(line[0]))
	if startsWithCoefficient.MatchString(line) {
		return false
	}
	if paulis > 0 || operatorSign.MatchString(line) {
		return !startsLikeTerm && prose > paulis && (prose >= 3 || !strings.ContainsAny(line, "0123456789*@["))
	}
	return prose >= 2 || (prose == 1 && !startsLikeTerm)
}

// isHeader reports whether a line names a table's columns.
func isHeader(line string) bool {
	if len(line) > 500 {
		return false
	}
	cells := headerCell.Split(line, -1)
	if len(cells) == 1 {
		if cells = strings.Fields(line); len(cells) > 3 {
			return false
		}
	}
	roles := make([]role, len(cells))
	for i, cell := range cells {
		roles[i] = roleOf(cell)
	}
	return slices.Contains(roles, rolePauli) && slices.Contains(roles, roleReal)
}
