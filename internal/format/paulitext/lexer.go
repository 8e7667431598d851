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
	imaginary bool
	line      int
	newLine   bool // The token is the first of its line.
	spaced    bool // A blank comes before it.
}

// lexer has one token of look-ahead. After an error it yields only tokenEnd, so
// a parser need check err only when it finishes.
type lexer struct {
	*builder
	text    string
	at      int
	line    int
	depth   int  // Of open brackets.
	asides  bool // Rules and dates may have lines of their own.
	literal bool // Quotes make strings, and a comma is never a decimal mark.
	token   token
	err     error
}

func (b *builder) newLexer(text string, line int, literal bool) *lexer {
	l := &lexer{builder: b, text: text, line: line, literal: literal}
	l.next()
	return l
}

func (l *lexer) fail(err error) {
	if l.err == nil && err != nil {
		l.err, l.at, l.token = err, len(l.text), token{line: l.token.line}
	}
}

func (l *lexer) failf(format string, args ...any) {
	l.fail(textfile.Errorf(l.token.line, format, args...))
}

// unexpected fails on the current token.
func (l *lexer) unexpected(wanted string) {
	switch t := l.token; {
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

func (l *lexer) accept(kind tokenKind) bool {
	if l.token.kind != kind {
		return false
	}
	l.next()
	return true
}

func (l *lexer) expect(kind tokenKind) {
	if !l.accept(kind) {
		l.unexpected(`"` + string(rune(kind)) + `"`)
	}
}

func isLetter(c byte) bool { return c == '_' || (c|0x20 >= 'a' && c|0x20 <= 'z') }

// skipBlanks passes over spaces and comments. Outside literals it also passes what
// a spreadsheet adds to a column of terms: quotes around a line, and empty cells.
func (l *lexer) skipBlanks() (newLine bool) {
	newLine = l.at == 0
	for l.at < len(l.text) {
		rest := l.text[l.at:]
		switch c := rest[0]; {
		case c == '\n':
			l.at, l.line, newLine = l.at+1, l.line+1, true
		case c == ' ', c == '\t', c == '"' && newLine && !l.literal:
			l.at++
		case c == '#', c == '%' && newLine, strings.HasPrefix(rest, "//"):
			comment, _, _ := strings.Cut(rest, "\n")
			l.at += len(comment)
		case (c == ',' || c == ';' || c == '"' || c == '|') && !l.literal && l.depth == 0:
			after := strings.TrimLeft(rest, ",;|\" \t")
			if after != "" && after[0] != '\n' && after[0] != '#' {
				return newLine
			}
			l.at += len(rest) - len(after)
		case !newLine || !l.asides || isLetter(c) && c != '_' || !l.skipAside():
			return newLine
		}
	}
	return newLine
}

// skipAside passes over the rest of the line if it is a rule or a date.
func (l *lexer) skipAside() bool {
	line, _, _ := strings.Cut(l.text[l.at:min(len(l.text), l.at+longestTitle)], "\n")
	line, _, _ = strings.Cut(line, "#")
	if !l.SkipAside(textfile.Line{Number: l.line, Text: strings.TrimSpace(line)}) {
		return false
	}
	l.at += len(line)
	return true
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
	switch c, digits := rest[0], textfile.NumberLength(rest, !l.literal && l.depth == 0); {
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
		l.token.kind, length = tokenEllipsis, 3
	case c >= utf8.RuneSelf || c < ' ':
		_, length = utf8.DecodeRuneInString(rest)
		l.token.kind = tokenOther
	default:
		l.token.kind = tokenKind(c)
		l.trackDepth(c)
	}
	if l.err == nil {
		l.token.text, l.at = rest[:length], l.at+length
	}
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

func (l *lexer) scanNumber(rest string, length int) int {
	value, err := l.numbers.Value(rest[:length], l.line)
	l.token.kind, l.token.value = tokenNumber, complex(value, 0)
	var suffix [2]byte
	copy(suffix[:], rest[length:])
	alone := !isLetter(suffix[1]) && !textfile.IsDigit(suffix[1]) && suffix[1] != '('
	switch {
	case err != nil:
		l.fail(err)
	case suffix[0]|0x20 == 'j':
		l.token.value, l.token.imaginary = complex(0, value), true
		return length + 1
	case suffix[0] == 'i' && alone:
		l.failf("%si is ambiguous; write %[1]sj for an imaginary number or %[1]s I for the identity", rest[:length])
	case rest[:length] == "0" && suffix[0] == 'x' && l.literal:
		l.failf("hexadecimal numbers are not supported")
	}
	return length
}

func (l *lexer) scanString(rest string) {
	for i := 1; i < len(rest) && rest[i] != '\n'; i++ {
		switch rest[i] {
		case '\\':
			i++
		case rest[0]:
			l.token.kind, l.token.text, l.at = tokenString, rest[1:i], l.at+i+1
			return
		}
	}
	l.failf("a quote is not closed; is the text cut short?")
}
