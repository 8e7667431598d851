package chart

import (
	"cmp"
	"context"
	"fmt"
	"runtime"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/internal/system/atomicfile"
)

// CheckOutput refuses a --plot that could not be written, or that would replace one of the inputs.
func CheckOutput(f *cli.Flags, name string, inputs ...string) error {
	if !f.Given("plot") {
		return nil
	}
	if err := cmp.Or(checkName(name), atomicfile.Check(name)); err != nil {
		return cli.Usagef("--plot: %w", err)
	}
	return cli.CheckNotInput(name, inputs...)
}

// File draws the figure before any file is created. The warnings say what the picture could not show.
func (f Figure) File(name string) (file atomicfile.File, warnings []string, err error) {
	runtime.GC() // The finished job's arrays may fill all the memory that is allowed.
	picture, err := f.Render(name)
	if err != nil {
		return file, nil, fmt.Errorf("cannot draw %s: %w", name, err)
	}
	return atomicfile.Holding(name, picture), f.Warnings(name), nil
}

// Write draws the figure to its file. It shows the warnings, and returns them for the JSON document even if the
// file could not be written.
func (f Figure) Write(ctx context.Context, c *cli.Console, name string) (warnings []string, err error) {
	file, warnings, err := f.File(name)
	if err != nil {
		return nil, err
	}
	c.Warn(warnings)
	return warnings, atomicfile.WriteAll(ctx, file)
}
