package textfile

import (
	"fmt"
	"strings"
)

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

// Notes are the warnings about one file: all that its reader skipped or assumed.
type Notes struct {
	Warnings []string
	skipped  int // This counts the calls of Repeatf.
}

// mostSkips bounds the warnings of which a file can have any number, so that they never crowd out another kind.
const mostSkips = 10

// Warnf adds a warning that a file gets at most once.
func (n *Notes) Warnf(format string, args ...any) {
	n.Warnings = append(n.Warnings, fmt.Sprintf(format, args...))
}

// Repeatf adds a warning that a file may get for any number of its lines. Only the first few are kept.
func (n *Notes) Repeatf(line int, format string, args ...any) {
	n.skipped++
	if n.skipped <= mostSkips {
		n.Warnf("line %d: %s", line, fmt.Sprintf(format, args...))
	} else if n.skipped == mostSkips+1 {
		n.Warnf("further warnings of this kind are left out")
	}
}

// Skip says that a line was left out, and as what: "a title", for example.
func (n *Notes) Skip(line Line, as string) {
	if line.Text != "" {
		n.Repeatf(line.Number, "skipped %s as %s; start it with # to mark it as a comment", Excerpt(line.Text), as)
	}
}

// SkipColumn says that a column was left out.
func (n *Notes) SkipColumn(header Line, name string) {
	n.Repeatf(header.Number, "ignored the column %s", Excerpt(name))
}
