package paulitext

import (
	"strings"
	"unicode/utf8"

	"github.com/kronsketch/kronsketch/internal/format/textfile"
)

type tokenKind byte

// A punctuation mark is its own kind.
const (
	tokenEnd tokenKind = iota
	tokenNumber
	tokenWord
	tokenString
	tokenEllipsis
	tokenOther
)

type token struct {
	kind      tokenKind
	text      string // A string's is without its quotes.
	value     complex128
	imaginary bool // A number ends in j.
	line      int
	newLine   bool // The token is the first of its line.
	spaced    bool // A blank comes before it.
}

func (t *token) isSign() bool { return t.kind == '+' || t.kind == '-' }

func (t *token) isTimes() bool { return t.kind == '*' || t.kind == '@' }

// lexer has one token of look-ahead. After an error it yields only tokenEnd, so
// a parser need check err only when it finishes.
type lexer struct {
	*builder
	text               string
	at                 int // This is the place in text just after the current token.
	line               int
	depth              int  // This many brackets are open.
	skipsRulesAndDates bool // Rules and dates may have lines of their own.
	literal            bool // Quotes make strings, and a comma is never a decimal mark.
	token              token
	err                error
}

func (b *builder) newLexer(text string, line int, literal bool) *lexer {
	l := &lexer{builder: b, text: text, line: line, literal: literal}
	l.next()
	return l
}

// fail keeps the first error, and ends the text. It does nothing with nil.
func (l *lexer) fail(err error) {
	if err == nil || l.err != nil {
		return
	}
	l.err = err
	l.at = len(l.text)
	l.token = token{line: l.token.line}
}

func (l *lexer) failf(format string, args ...any) {
	l.fail(textfile.Errorf(l.token.line, format, args...))
}

// unexpected fails on the current token.
func (l *lexer) unexpected(wanted string) {
	t := l.token
	switch {
	case t.kind == tokenEnd:
		l.failf("the text ends where %s should follow; is it cut short?", wanted)
	case t.kind == tokenEllipsis:
		l.failf("terms were left out at \"...\"; write the whole sum (in Qiskit, print op.to_list())")
	case t.kind == '^' && l.depth > 0:
		l.fail(errFermions)
	case t.kind == tokenWord && textfile.IsNumber(t.text):
		l.failf("%s is not a finite number", t.text)
	default:
		l.failf("found %s where %s should be", textfile.Excerpt(t.text), wanted)
	}
}

// expect passes a punctuation mark, and fails on any other token.
func (l *lexer) expect(kind tokenKind) {
	if l.token.kind != kind {
		l.unexpected(`"` + string(rune(kind)) + `"`)
		return
	}
	l.next()
}

func isLetter(c byte) bool { return c == '_' || (lower(c) >= 'a' && lower(c) <= 'z') }

// skipBlanks passes over spaces and comments. Outside literals it also passes what
// a spreadsheet adds to a column of terms: quotes around a line, and empty cells.
func (l *lexer) skipBlanks() (newLine bool) {
	newLine = l.at == 0
	for l.at < len(l.text) {
		rest := l.text[l.at:]
		c := rest[0]
		switch {
		case c == '\n':
			l.at++
			l.line++
			newLine = true
		case c == ' ', c == '\t', c == '"' && newLine && !l.literal:
			l.at++
		case c == '#', c == '%' && newLine, strings.HasPrefix(rest, "//"):
			l.at = lineEnd(l.text, l.at)
		case (c == ',' || c == ';' || c == '"' || c == '|') && !l.literal && l.depth == 0:
			after := strings.TrimLeft(rest, ",;|\" \t")
			if after != "" && after[0] != '\n' && after[0] != '#' {
				return newLine
			}
			l.at += len(rest) - len(after)
		case newLine && l.skipsRulesAndDates && (c == '_' || !isLetter(c)):
			skipped := l.skipRuleOrDate()
			if !skipped {
				return newLine
			}
		default:
			return newLine
		}
	}
	return newLine
}

// skipRuleOrDate passes over the rest of the line if it is a rule or a date.
func (l *lexer) skipRuleOrDate() bool {
	line, _, _ := strings.Cut(l.text[l.at:min(len(l.text), l.at+longestTitle)], "\n")
	line, _, _ = strings.Cut(line, "#")
	skipped := l.SkipAside(textfile.Line{Number: l.line, Text: strings.TrimSpace(line)})
	if skipped {
		l.at += len(line)
	}
	return skipped
}

// next moves on, and returns the token that it leaves.
func (l *lexer) next() token {
	left, start := l.token, l.at
	newLine := l.skipBlanks()
	if l.at == len(l.text) {
		l.token = token{line: max(left.line, 1)}
		return left
	}
	l.token = token{line: l.line, newLine: newLine, spaced: l.at > start}
	rest := l.text[l.at:]
	length := 1
	c := rest[0]
	commaIsDecimal := !l.literal && l.depth == 0
	digits := textfile.NumberLength(rest, commaIsDecimal)
	switch {
	case digits > 0 && !l.literal && textfile.StartsWithDate(rest):
		l.failf("a date stands among the terms; remove it, or give it a line of its own")
	case digits > 0:
		length = l.scanNumber(rest, digits)
	case isLetter(c):
		for length < len(rest) && (isLetter(rest[length]) || textfile.IsDigit(rest[length])) {
			length++
		}
		l.token.kind = tokenWord
	case l.literal && (c == '"' || c == '\''):
		l.scanString(rest)
		return left
	case strings.HasPrefix(rest, "..."), strings.HasPrefix(rest, "…"):
		l.token.kind = tokenEllipsis
		length = 3 // Both spellings have three bytes.
	case c >= utf8.RuneSelf || c < ' ':
		_, length = utf8.DecodeRuneInString(rest)
		l.token.kind = tokenOther
	default:
		l.token.kind = tokenKind(c)
		l.trackDepth(c)
	}
	if l.err != nil {
		return left
	}
	l.token.text = rest[:length]
	l.at += length
	return left
}

func (l *lexer) trackDepth(c byte) {
	switch c {
	case '(', '[', '{':
		l.depth++
		if l.depth > MaxNesting {
			l.fail(tooDeep(l.line))
		}
	case ')', ']', '}':
		l.depth--
	}
}

// scanNumber makes the token of a number of that length at the start of rest. It returns the length with any j.
func (l *lexer) scanNumber(rest string, length int) int {
	number := rest[:length]
	value, err := l.numbers.Value(number, l.line)
	if err != nil {
		l.fail(err)
		return length
	}
	l.token.kind = tokenNumber
	l.token.value = complex(value, 0)
	var suffix [2]byte
	copy(suffix[:], rest[length:])
	oneLetter := !isLetter(suffix[1]) && !textfile.IsDigit(suffix[1]) && suffix[1] != '('
	switch {
	case lower(suffix[0]) == 'j', string(suffix[:]) == "i)" && l.depth > 0: // CUDA-Q prints (1+0i).
		l.token.value = complex(0, value)
		l.token.imaginary = true
		return length + 1
	case suffix[0] == 'i' && oneLetter:
		l.failf("%si is ambiguous; write %[1]sj for an imaginary number or %[1]s I for the identity", number)
	case number == "0" && suffix[0] == 'x' && l.literal:
		l.failf("hexadecimal numbers are not supported")
	}
	return length
}

// scanString makes the token of the quoted string at the start of rest, and moves past it.
func (l *lexer) scanString(rest string) {
	end := stringEnd(rest, 0)
	if end >= len(rest) || rest[end] == '\n' {
		l.failf("a quote is not closed; is the text cut short?")
		return
	}
	l.token.kind = tokenString
	l.token.text = rest[1:end]
	l.at += end + 1
}
