package paulitext

import (
	"regexp"
	"slices"
	"strings"

	"github.com/kronsketch/kronsketch/internal/format/textfile"
)

const (
	mostTitleLines = 8
	longestTitle   = 500
)

var (
	// lead matches what may come before the sum itself: OpenFermion's header, "H =" or "Hamiltonian:".
	lead         = regexp.MustCompile(`^\s*(?i:"?QubitOperator:"?[,;]*|[a-z_]\w*\s*=\s*)`)
	namedLead    = regexp.MustCompile(`^\s*(?i:h|((qubit|spin) )?hamiltonian|operator|observable):\s*`)
	literalStart = regexp.MustCompile(`^\s*(\{|\[\s*[\[({]|\(\s*\(?\s*['"]|(?i:SparsePauliOp|PauliSumOp)[.(])`)
	fermionLead  = regexp.MustCompile(
		`^[\s"]*(?i:(Fermion|Boson|Majorana|Interaction)Operator|(Fermionic|Bosonic|Majorana|Vibrational) ?Op)`)

	// These tell a title from an attempt at a term.
	wordPattern = regexp.MustCompile(`[\pL_][\pL\d_]*`)
	factorLike  = regexp.MustCompile(`^(?i:[IXYZ]_?\d+)+$`)
	syntaxWord  = regexp.MustCompile(`^(?i:nan|inf|infinity|qml|qp|cirq|np|wires|identity|pauli[xyz]|` +
		`linequbit|gridqubit|float64|complex128|q|j|[ed]\d*j?)$`)
	operatorSign          = regexp.MustCompile(`[*@\[{]|\b[IXYZixyz]\(`)
	endsInNumberCell      = regexp.MustCompile(`[,;|\t]"?([-+]?\d+[.,]\d+(?i:e[-+]?\d+)?|[-+]?\d{1,3})"?$`)
	startsWithCoefficient = regexp.MustCompile(`^([-+(]\s*\d|\d*\.\d+\s|\d+\s+\pL+_?\d)`)
	holdsTerm             = regexp.MustCompile(`\d\.\d+\)?[ *]*[\[(]?[XYZ][_(]?\d.*[-+]$`)
)

// body is the text from the first term on, and what came before it.
type body struct {
	textfile.Opening
	text      string
	firstLine int
}

// start returns as much of a text as shows its format, so that no pattern runs over a huge line.
func start(text string) string {
	text = strings.TrimLeft(text, " \t\n")
	return text[:min(len(text), 2*longestTitle)]
}

// leadOf returns what stands before the sum on its first line. Words after "Hamiltonian:" make the line a title.
func leadOf(line string) string {
	prefix := namedLead.FindString(line)
	rest := line[len(prefix):]
	if prefix == "" {
		return lead.FindString(line)
	}
	hasTerm := strings.Contains(rest, "[]") || slices.ContainsFunc(wordPattern.FindAllString(rest, -1), looksPauli)
	if !hasTerm || isTitle(rest) {
		return ""
	}
	return prefix
}

// skipPreamble passes over comments, titles, a table's header and "H =".
func (b *builder) skipPreamble(text string) (body, error) {
	lines := textfile.ScanText(text, 1)
	titles := 0
	isData := func(line, heading string) bool {
		titles++
		return titles > mostTitleLines || !isProse(strings.Trim(line, " \t"), heading)
	}
	for {
		opening := textfile.ReadOpening(lines, &b.Notes, isData)
		hasBody := lines.Scan()
		if !hasBody {
			return body{Opening: opening}, nil
		}
		line := lines.Line
		first := start(line.Text)
		prefix := leadOf(first)
		rest := first[len(prefix):]
		switch {
		case fermionLead.MatchString(rest):
			return body{}, errFermions
		case strings.TrimSpace(rest) != "":
			_, terms, _ := strings.Cut(text[line.Offset:], prefix)
			return body{Opening: opening, text: terms, firstLine: line.Number}, nil
		}
		b.Skip(opening.Heading, "a title")
	}
}

// isProse reports whether a line before the terms is a title, a setting or a header.
func isProse(line, heading string) bool {
	if len(line) > longestTitle {
		return false
	}
	prefix := leadOf(line)
	rest := line[len(prefix):]
	_, isDialect := findDialect(rest)
	switch {
	case rest == "", fermionLead.MatchString(rest), literalStart.MatchString(rest):
		return false
	case isDialect, holdsTerm.MatchString(line):
		return false
	case strings.HasSuffix(strings.TrimSpace(prefix), ":"):
		return false
	case isHeader(line):
		return true
	}
	return !isHeader(heading) && (isTitle(line) || isSetting(prefix, rest))
}

// isSetting tells "N = 12", which is no term, from "H = 0.5 X0".
func isSetting(prefix, rest string) bool {
	name, _, assigns := strings.Cut(prefix, "=")
	name = strings.TrimSpace(name)
	if !assigns || name == "H" || strings.HasPrefix(strings.ToLower(name), "ham") {
		return false
	}
	const mostWords = 50
	goesOn := strings.ContainsAny(rest, "([") || strings.ContainsAny(rest[len(rest)-1:], "+-*")
	return !goesOn && !slices.ContainsFunc(wordPattern.FindAllString(rest, mostWords), looksPauli)
}

// looksPauli also holds for a mistyped label, which must not pass for a title.
func looksPauli(word string) bool {
	letters := 0
	for _, c := range []byte(word) {
		if strings.IndexByte("IXYZixyz", c) >= 0 {
			letters++
		}
	}
	halfInCapitals := 2*letters == len(word) && word == strings.ToUpper(word)
	return factorLike.MatchString(word) || 2*letters > len(word) || halfInCapitals
}

// isTitle reports whether a line is prose, and no attempt at a term. It is a heuristic, which weighs ordinary
// words against those that look like Pauli strings.
func isTitle(line string) bool {
	if endsInNumberCell.MatchString(line) || startsWithCoefficient.MatchString(line) {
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
	if paulis > 0 || operatorSign.MatchString(line) {
		return !startsLikeTerm && prose > paulis && (prose >= 3 || !strings.ContainsAny(line, "0123456789*@["))
	}
	return prose >= 2 || (prose == 1 && !startsLikeTerm)
}
