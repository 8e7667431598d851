// Package lowrank is the command that approximates a matrix by one of low rank.
package lowrank

import (
	"context"
	"errors"
	"fmt"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/matrices"
	"github.com/kronsketch/kronsketch/internal/format/matrixfile"
	"github.com/kronsketch/kronsketch/internal/system/atomicfile"
	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/lowrank"
)

// Command is "kronsketch lowrank".
var Command = cli.Command{
	Name:    "lowrank",
	Summary: "a low-rank approximation of a matrix, also of one larger than memory",
	Run:     run,
}

// job is a checked request, with its matrix open.
type job struct {
	*flags
	in matrices.Input
}

func run(ctx context.Context, args []string, c *cli.Console) error {
	f := newFlags()
	if err := f.sketch.Parse(f.Flags, args, c.Out); err != nil {
		return err
	}
	f.complete()
	if err := f.check(); err != nil {
		return err
	}
	mode := matrixfile.Whole
	if f.streaming {
		mode = matrixfile.Streamed
	}
	in, err := matrices.Open(c, f.Args()[0], mode)
	if err != nil {
		return err
	}
	defer in.Close()
	if most := min(in.Rows, in.Cols); f.opts.Rank > most {
		return in.Blame(fmt.Errorf("--rank %d is above the size of a %d×%d matrix; the most is %d",
			f.opts.Rank, in.Rows, in.Cols, most))
	}
	j := job{flags: f, in: in}
	if in.Complex || f.sketch.Family.IsComplex() {
		return runAs[complex128](ctx, j, c)
	}
	return runAs[float64](ctx, j, c)
}

// runAs runs the job over the field of T.
func runAs[T linalg.Scalar](ctx context.Context, j job, c *cli.Console) error {
	result, err := approximate[T](ctx, j, c)
	if err != nil {
		return j.in.Blame(j.withAdvice(err))
	}
	d := newDocument(j, result)
	files := factorFiles(j, result)
	d.Warn(matrices.StaleFiles(j.out, anyResult, j.outNames()))
	if j.plot != "" {
		plot, warnings, err := d.figure().File(j.plot)
		if err != nil {
			return err
		}
		d.Warn(warnings...)
		files = append(files, plot)
	}
	c.Warn(d.Warnings)
	if err := atomicfile.WriteInto(ctx, j.out, files...); err != nil {
		return err
	}
	return d.views().Write(c.Out, j.Format)
}

// withAdvice names the flag that avoids an error, if there is one.
func (j job) withAdvice(err error) error {
	switch {
	case errors.Is(err, lowrank.ErrNotPSD):
		return fmt.Errorf("%w; use --method rsvd", err)
	case errors.Is(err, matrixfile.ErrTooLarge) && j.in.Streams() && !j.streaming:
		return fmt.Errorf("%w; use --stream", err)
	}
	return err
}
