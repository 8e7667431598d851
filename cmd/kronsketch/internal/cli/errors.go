package cli

import (
	"context"
	"errors"
	"fmt"
)

// The exit codes that scripts rely on.
const (
	ExitDone        = 0
	ExitFailed      = 1
	ExitBadInput    = 2
	ExitInterrupted = 130
)

// ErrHelpShown ends a command that has printed its help. It is no failure, so the exit code is [ExitDone].
var ErrHelpShown = errors.New("the help was shown")

// usageError is a fault in the flags or the input.
type usageError struct{ error }

func (e usageError) Unwrap() error { return e.error }

// Usagef formats an error in the flags or the input, whose exit code is [ExitBadInput].
func Usagef(format string, args ...any) error {
	return usageError{fmt.Errorf(format, args...)}
}

// BadInput blames an error on the flags or the input, unless it is nil or the user interrupted.
func BadInput(err error) error {
	if err == nil || errors.Is(err, context.Canceled) {
		return err
	}
	return usageError{err}
}

// IsBadInput reports whether an error comes from [Usagef] or [BadInput].
func IsBadInput(err error) bool {
	_, found := errors.AsType[usageError](err)
	return found
}
