// Package lowrank is the command that approximates a matrix by one of low rank.
package lowrank

import (
	"context"
	"errors"
	"fmt"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/matrices"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/sketching"
	"github.com/kronsketch/kronsketch/internal/format/matrixfile"
	"github.com/kronsketch/kronsketch/internal/random/sketches"
	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/lowrank"
)

// Command is "kronsketch lowrank".
var Command = cli.Command{
	Name:    "lowrank",
	Summary: "a low-rank approximation of a matrix, also of one larger than memory",
	Run:     run,
}

// job is what the flags ask for, and then the matrix that they name.
type job struct {
	sketching.Job
	opts       lowrank.Options
	method     string
	oversample int
	streaming  bool
	in         matrices.Input
}

func run(ctx context.Context, args []string, c *cli.Console) error {
	j := &job{Job: sketching.New("lowrank", intro, sketches.SparseStack, c)}
	j.defineFlags()
	if err := j.Parse(args); err != nil {
		return err
	}
	j.complete()
	if err := j.check(); err != nil {
		return err
	}
	mode := matrixfile.Whole
	if j.streaming {
		mode = matrixfile.Streamed
	}
	in, err := matrices.Open(c, j.Args()[0], mode)
	if err != nil {
		return err
	}
	defer in.Close()
	if most := min(in.Rows, in.Cols); j.opts.Rank > most {
		return in.Blame(fmt.Errorf("--rank %d is above the size of a %d×%d matrix; the most is %d",
			j.opts.Rank, in.Rows, in.Cols, most))
	}
	j.in = in
	if in.Complex || j.Family.IsComplex() {
		return runAs[complex128](ctx, j)
	}
	return runAs[float64](ctx, j)
}

// runAs runs the job over the field of T.
func runAs[T linalg.Scalar](ctx context.Context, j *job) error {
	result, err := approximate[T](ctx, j)
	if err != nil {
		return j.in.Blame(j.withAdvice(err))
	}
	d := newDocument(j, result)
	if err := j.Save(ctx, &d.Summary, d.figure, anyResult, factorFiles(j, result)); err != nil {
		return err
	}
	return d.views().Write(j.Console.Out, j.Format)
}

// withAdvice names the flag that avoids an error, if there is one.
func (j *job) withAdvice(err error) error {
	switch {
	case errors.Is(err, lowrank.ErrNotPSD):
		return fmt.Errorf("%w; use --method rsvd", err)
	case errors.Is(err, matrixfile.ErrTooLarge) && j.in.Streams() && !j.streaming:
		return fmt.Errorf("%w; use --stream", err)
	}
	return err
}
