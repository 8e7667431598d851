package paulitext

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/kronsketch/kronsketch/internal/format/textfile"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/internal/vectors/pauli"
)

// termCounter is a layout's first pass over the bytes, which builds nothing and is many times faster than parsing.
// It refuses a text that is past a limit, and else says for how many terms to make room. It may count too few, since
// the parser checks the limits too.
type termCounter func(text string, firstLine int) (terms int, err error)

var errTooManyTerms = fmt.Errorf("the sum has more than the limit of %d terms", MaxTerms)

func tooManyTerms(line int) error { return fmt.Errorf("line %d: %w", line, errTooManyTerms) }

func tooDeep(line int) error {
	return textfile.Errorf(line, "brackets nest deeper than the limit of %d", MaxNesting)
}

func badQubit(qubit float64, line int) error {
	return textfile.Errorf(line, "the qubit %v is not a whole number from 0 to the limit of %d", qubit, MaxQubits-1)
}

// reserve makes room for the terms that a first pass counts.
func (b *builder) reserve(count termCounter, body body) error {
	// A short term takes about this much, here and in the sum that is made of it.
	const bytesPerTerm, worthChecking = 200, 100_000
	terms, err := count(body.text, body.firstLine)
	if err != nil {
		return err
	}
	if terms > worthChecking {
		if err := sysmem.Check(fmt.Sprintf("a sum of %d terms", terms), bytesPerTerm*float64(terms)); err != nil {
			return err
		}
	}
	b.Terms = make([]pauli.Term, 0, terms)
	return nil
}

// countRows counts the rows of a table that have a Pauli letter and a digit, as a header of numbers has not.
func countRows(text string, line int) (int, error) {
	rows := 0
	var letter, digit bool
	for i := 0; i < len(text); i++ {
		c := text[i]
		switch {
		case c == '\n':
			line++
			letter, digit = false, false
		case letter && digit, isCommentAt(text, i):
			i = lineEnd(text, i) - 1
		default:
			letter = letter || isPauliLetter(c)
			digit = digit || textfile.IsDigit(c)
			if letter && digit {
				rows++
			}
			if rows > MaxTerms {
				return 0, tooManyTerms(line)
			}
		}
	}
	return rows, nil
}

func isCommentAt(text string, at int) bool {
	c := text[at]
	return c == '#' || c == '%' || (c == '/' && at+1 < len(text) && text[at+1] == '/')
}

func lineEnd(text string, at int) int {
	if length := strings.IndexByte(text[at:], '\n'); length >= 0 {
		return at + length
	}
	return len(text)
}

// countTerms counts the stretches of an expression between signs and line ends. Inside brackets only those with a
// Pauli letter count, since (1+2j) is no sum of terms.
func countTerms(text string, line int) (int, error) {
	terms, depth := 0, 0
	counted := false // The current stretch has been counted.
	ended := false   // It has met a sign or a line end, after which only a product's sign could prolong it.
	joining := false // A product's sign has just been met, after which a sign or a line end ends nothing.
	for i := 0; i < len(text); i++ {
		c := text[i]
		starts := false // This byte could be the first of a term.
		switch {
		case c == ' ':
		case textfile.IsDigit(c):
			starts = depth == 0
			i += textfile.NumberLength(text[i:], false) - 1
		case isPauliLetter(c):
			starts = true
			if qubit := largeQubit(text[i+1:]); qubit >= MaxQubits {
				return 0, badQubit(qubit, line)
			}
		case c == '\n':
			line++
			ended = ended || (depth == 0 && !joining)
		case c == '+' || c == '-':
			ended = ended || !joining
		case isCommentAt(text, i):
			i = lineEnd(text, i) - 1
		case c == '*' || c == '@' || c == '/':
			ended, joining = false, true
		case c == '(' || c == '[':
			starts = depth == 0 && c == '['
			depth++
			if depth > MaxNesting {
				return 0, tooDeep(line)
			}
			counted = counted && !ended
			ended, joining = false, false
		case c == ')' || c == ']':
			depth--
			ended = false
		}
		if !starts {
			continue
		}
		if ended || !counted {
			terms++
			if terms > MaxTerms {
				return 0, tooManyTerms(line)
			}
		}
		counted, ended, joining = true, false, false
	}
	return terms, nil
}

// largeQubit returns the number at the start of what follows a Pauli letter, if it has over five digits, and else 0.
func largeQubit(text string) float64 {
	if text != "" && (text[0] == '_' || text[0] == '(') {
		text = text[1:]
	}
	digits := 0
	for digits < len(text) && textfile.IsDigit(text[digits]) {
		digits++
	}
	if digits <= 5 {
		return 0
	}
	qubit, _ := strconv.ParseFloat(text[:digits], 64) // One that overflows is infinite.
	return qubit
}

// countItems returns the most items that any collection of a literal has with a string or a map in them, as every
// term has. A list of plain numbers beside the sum may have any length.
func countItems(text string, line int) (int, error) {
	var open [MaxNesting + 1]int // These are the counts of the open collections.
	// The current items of the first counted collections have been counted.
	most, depth, counted := 0, 0, 0
	for i := 0; i < len(text); i++ {
		c := text[i]
		switch c {
		case '\n':
			line++
			if depth == 0 {
				counted = 0
			}
		case ',':
			counted = min(counted, depth)
		case ')', ']', '}':
			depth = max(0, depth-1)
			counted = min(counted, depth+1)
		case '#', '%', '/':
			i = lineEnd(text, i) - 1
		case '"', '\'', '{', '(', '[':
			// A string or a map counts for the current item of every collection around it.
			isList := c == '(' || c == '['
			for !isList && counted <= depth {
				open[counted]++
				most = max(most, open[counted])
				counted++
			}
			if most > MaxTerms {
				return 0, tooManyTerms(line)
			}
			if c == '"' || c == '\'' {
				i = stringEnd(text, i)
				continue
			}
			depth++
			if depth > MaxNesting {
				return 0, tooDeep(line)
			}
			open[depth] = 0
		}
	}
	return most, nil
}

// stringEnd returns the place of the quote that closes the one at the given place, or the end of the line.
func stringEnd(text string, at int) int {
	end := at + 1
	for end < len(text) && text[end] != text[at] && text[end] != '\n' {
		if text[end] == '\\' {
			end++
		}
		end++
	}
	return end
}
