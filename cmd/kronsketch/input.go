package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// input is a file or standard input, and its name in messages.
type input struct {
	io.Reader
	name  string
	close func()
}

// openInput opens a file, or standard input for "-".
func openInput(name string, c *console) (input, error) {
	if name == "-" {
		source := c.in
		if c.in = nil; source == nil {
			return input{}, usage("standard input can be read only once; name a file")
		}
		return input{source, "standard input", func() {}}, nil
	}
	file, err := os.Open(name)
	if err != nil {
		return input{}, usage("cannot read %s: %w", name, errors.Unwrap(err))
	}
	return input{file, name, func() { _ = file.Close() }}, nil // It is only read.
}

// captionName is an input's name without its folder.
func captionName(name string) string {
	if name == "-" {
		return "standard input"
	}
	return filepath.Base(name)
}

// blame puts the name before an error, which it counts as bad input.
func (in input) blame(err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return usage("cannot read %s: %w", in.name, pathErr.Err)
	}
	if err != nil {
		return badInput(fmt.Errorf("%s: %w", in.name, err))
	}
	return nil
}

// label puts the name before each warning.
func (in input) label(warnings []string) (labelled []string) {
	for _, warning := range warnings {
		labelled = append(labelled, in.name+": "+warning)
	}
	return labelled
}

// readInput shows read a whole input, and labels what it reports.
func readInput(name string, c *console, read func(io.Reader) (warnings []string, err error)) ([]string, error) {
	in, err := openInput(name, c)
	if err != nil {
		return nil, err
	}
	defer in.close()
	warnings, err := read(in.Reader)
	return in.label(warnings), in.blame(err)
}

// checkNotInput refuses an output that would replace one of the inputs.
func checkNotInput(output string, inputs ...string) error {
	target, missing := os.Stat(output)
	for _, name := range inputs {
		if source, err := os.Stat(name); missing == nil && err == nil && os.SameFile(target, source) {
			return usage("writing %s would replace the input %s; choose another name", output, name)
		}
	}
	return nil
}
