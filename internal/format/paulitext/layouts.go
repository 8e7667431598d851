package paulitext

import (
	"errors"
)

// layout reads the terms of one way of writing a sum into the builder, or returns [errOtherLayout]. Whatever it does
// to the builder is undone before the next is tried.
type layout func(b *builder, body body) error

var errOtherLayout = errors.New("the text has another layout")

// layouts are tried in this order. To add one, write it in a file of its own and list it here, before the
// expression, which takes any text.
var layouts = []layout{
	(*builder).readDialect,
	(*builder).readLiteral,
	(*builder).readAlternating,
	(*builder).readTable,
	(*builder).readExpression,
}

// tentativeError is the failure of a layout that may have mistaken the text, which a later layout may yet read.
type tentativeError struct{ cause error }

func (e tentativeError) Error() string { return e.cause.Error() }

// readBody reads the terms in the first layout that recognises them. If a later layout fails too, a tentative
// failure is the one to report, since it comes from the more particular reading.
func (b *builder) readBody(body body) error {
	untouched := *b
	var tentative tentativeError
	for _, read := range layouts {
		*b = untouched
		err := read(b, body)
		switch {
		case errors.Is(err, errOtherLayout):
		case err == nil:
			return nil
		case tentative.cause != nil:
			return tentative.cause
		case !errors.As(err, &tentative):
			return err
		}
	}
	return tentative.cause
}
