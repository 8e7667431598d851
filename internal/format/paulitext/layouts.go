package paulitext

import (
	"errors"
)

// layout recognises one way of writing a sum. If the text is written so, it returns the function that reads the
// terms into the builder. Whatever it does to the builder is undone if the text is not.
type layout func(b *builder, body body) (read func() error, recognised bool)

// layouts are tried in this order. To add one, write it in a file of its own and list it here, before the
// expression, which takes any text.
var layouts = []layout{
	(*builder).recogniseDialect,
	(*builder).recogniseLiteral,
	(*builder).recogniseAlternating,
	(*builder).recogniseTable,
	(*builder).recogniseExpression,
}

// tentativeError is the failure of a layout that may have mistaken the text, which a later layout may yet read.
type tentativeError struct{ cause error }

func (e tentativeError) Error() string { return e.cause.Error() }

// readBody reads the terms in the first layout that recognises them. If a later layout fails too, a tentative
// failure is the one to report, since it comes from the more particular reading.
func (b *builder) readBody(body body) error {
	untouched := *b
	var tentative tentativeError
	for _, recognise := range layouts {
		*b = untouched
		read, recognised := recognise(b, body)
		if !recognised {
			continue
		}
		err := read()
		if err == nil {
			return nil
		}
		if tentative.cause != nil {
			return tentative.cause
		}
		if !errors.As(err, &tentative) {
			return err
		}
	}
	return tentative.cause
}
