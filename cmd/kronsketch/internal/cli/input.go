package cli

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/report"
)

// The name that stands for standard input, and what messages call it.
const (
	stdinArgument = "-"
	stdinName     = "standard input"
)

// Input is an open file or standard input.
type Input struct {
	Reader io.Reader
	Name   string   // Messages call it so.
	file   *os.File // It is nil for standard input.
}

// Open opens a file, or standard input for "-".
func (c *Console) Open(name string) (Input, error) {
	if name == stdinArgument && c.In == nil {
		return Input{}, Usagef("standard input can be read only once; name a file")
	}
	if name == stdinArgument {
		in := Input{Reader: c.In, Name: stdinName}
		c.In = nil
		return in, nil
	}
	file, err := os.Open(name)
	if err != nil {
		return Input{}, Usagef("cannot read %s: %w", name, errors.Unwrap(err))
	}
	return Input{Reader: file, Name: name, file: file}, nil
}

// Close closes the file, if there is one.
func (in Input) Close() {
	if in.file != nil {
		_ = in.file.Close() // It was only read.
	}
}

// Blame puts the input's name before an error, which it counts as bad input. It returns nil for nil.
func (in Input) Blame(err error) error {
	if err == nil {
		return nil
	}
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return Usagef("cannot read %s: %w", in.Name, pathErr.Err)
	}
	return BadInput(fmt.Errorf("%s: %w", in.Name, err))
}

// Label puts the input's name before each warning.
func (in Input) Label(warnings []string) []string { return report.Prefixed(in.Name+": ", warnings) }

// Read opens an input for a reader of its format, and puts its name before the warnings and the error.
func Read[V any](c *Console, name string, read func(io.Reader) (V, []string, error)) (V, []string, error) {
	var none V
	in, err := c.Open(name)
	if err != nil {
		return none, nil, err
	}
	defer in.Close()
	value, warnings, err := read(in.Reader)
	if err != nil {
		return none, nil, in.Blame(err)
	}
	return value, in.Label(warnings), nil
}

// CaptionName returns an input's name without its folder.
func CaptionName(name string) string {
	if name == stdinArgument {
		return stdinName
	}
	return filepath.Base(name)
}

// CheckNotInput refuses an output that would replace one of the inputs.
func CheckNotInput(output string, inputs ...string) error {
	written, _ := os.Stat(output) // A file that does not exist is the same as no other.
	for _, input := range inputs {
		if read, _ := os.Stat(input); os.SameFile(written, read) {
			return Usagef("writing %s would replace the input %s; choose another name", output, input)
		}
	}
	return nil
}
