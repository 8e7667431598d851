package paulitext

import (
	"strings"

	"github.com/kronsketch/kronsketch/internal/format/textfile"
)

// readAlternating is the [layout] in which each label has a line, and its coefficient the next. It fails
// tentatively, since a lone I beside a number may start an expression.
func (b *builder) readAlternating(body body) error {
	first := textfile.FirstLines(body.text, 2)
	if len(first) < 2 || !isLabel(textfile.Unwrap(first[0])) || !textfile.IsNumber(textfile.Unwrap(first[1])) {
		return errOtherLayout
	}
	b.Skip(body.Heading, "a title")
	var label textfile.Line
	for lines := textfile.ScanText(body.text, body.firstLine); lines.Scan(); {
		line := lines.Line
		line.Text = textfile.Unwrap(line.Text)
		switch {
		case line.Text == "" || b.SkipAside(line):
		case label.Text == "":
			label = line
		default:
			if err := b.addLabelled(label, line); err != nil {
				return tentativeError{err}
			}
			label = textfile.Line{}
		}
	}
	if label.Text != "" {
		return tentativeError{textfile.Errorf(label.Number, "no coefficient follows on the next line")}
	}
	return nil
}

func (b *builder) addLabelled(label, coefficient textfile.Line) error {
	term, err := b.label(strings.TrimSpace(label.Text), false, label.Number)
	if err != nil {
		return err
	}
	term.Coefficient, err = b.numberText(coefficient.Text, coefficient.Number)
	if err != nil {
		return err
	}
	return b.add(label.Number, term)
}
