// Package input checks the operators of a call, and tells the errors that a user can avoid from failures of the work.
package input

import (
	"errors"
	"fmt"
)

// ErrInvalid matches every error that [Invalid] has marked.
var ErrInvalid = errors.New("invalid input")

type inputError struct{ error }

// Invalid marks an error as one of the input. It keeps nil as it is.
func Invalid(err error) error {
	if err == nil {
		return nil
	}
	return inputError{err}
}

// Invalidf formats an error of the input.
func Invalidf(format string, args ...any) error { return Invalid(fmt.Errorf(format, args...)) }

func (inputError) Is(target error) bool { return target == ErrInvalid }

func (e inputError) Unwrap() error { return e.error }
