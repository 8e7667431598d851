// Package lstsq is the command that solves a least-squares problem from a sketch.
package lstsq

import (
	"context"
	"errors"
	"slices"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/matrices"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/sketching"
	"github.com/kronsketch/kronsketch/internal/format/matrixfile"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/random/sketches"
	"github.com/kronsketch/kronsketch/internal/system/atomicfile"
	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/lowrank"
)

// Command is "kronsketch lstsq".
var Command = cli.Command{Name: "lstsq", Summary: "a least-squares solution from a sketch", Run: run}

const intro = `Find the X that makes ‖A·X − B‖ least, by iterating with a sketch of A as the preconditioner.
--refine=false solves only the sketch, whose residual is typically within 15% of the least.

Usage: kronsketch lstsq A B [flags]

` + matrices.Help + `
Examples:
  kronsketch lstsq A.mtx B.mtx --out X.npy
  kronsketch lstsq design.npy response.csv --out X.npy --format json
`

// job is what the flags ask for, and then the matrices that they name.
type job struct {
	sketching.Job
	refine bool
	size   int
	a, b   matrices.Input
}

func (j *job) defineFlags() {
	group := j.Group("Results")
	group.StringVar(&j.Out, "out", "", "write X to `FILE`, a NumPy array")

	group = j.Group("Method")
	group.BoolVar(&j.refine, "refine", true, "iterate to the least residual; --refine=false solves only the sketch")
	group.IntVar(&j.size, "sketch-size", 0, "compress A to `P` rows (default 4 times its columns, and at least 1000)")
	j.AddSketch(group)
}

func (j *job) check() error {
	switch {
	case len(j.Args()) != 2:
		return cli.Usagef("give two matrix files, A and B, not %d; %s", len(j.Args()), j.SeeHelp())
	case j.Given("sketch-size") && j.size < 1:
		return cli.Usagef("--sketch-size must be positive, not %d", j.size)
	case j.Given("out"):
		// A name may have both faults, and then the user hears of both.
		return errors.Join(matrices.CheckOutput(j.Out), cli.CheckNotInput(j.Out, j.Args()...))
	}
	return nil
}

// sketchSize returns the number of rows that A is compressed to.
func (j *job) sketchSize() int {
	const rowsPerColumn, fewestRows = 4, 1000
	size := j.size
	if size == 0 {
		size = max(num.Product(rowsPerColumn, j.a.Cols), fewestRows)
	}
	return min(size, j.a.Rows)
}

func run(ctx context.Context, args []string, c *cli.Console) error {
	j := &job{Job: sketching.New("lstsq", intro, sketches.SparseStack, c)}
	j.defineFlags()
	if err := j.Parse(args); err != nil {
		return err
	}
	if err := j.check(); err != nil {
		return err
	}
	a, err := matrices.Open(c, j.Args()[0], matrixfile.Whole)
	if err != nil {
		return err
	}
	defer a.Close()
	b, err := matrices.Open(c, j.Args()[1], matrixfile.Whole)
	if err != nil {
		return err
	}
	defer b.Close()
	if a.Rows != b.Rows {
		return cli.Usagef("%s is %d×%d and %s is %d×%d; they must have the same number of rows",
			a.Name, a.Rows, a.Cols, b.Name, b.Rows, b.Cols)
	}
	j.a, j.b = a, b
	if a.Complex || b.Complex || j.Family.IsComplex() {
		return runAs[complex128](ctx, j)
	}
	return runAs[float64](ctx, j)
}

// runAs runs the job over the field of T.
func runAs[T linalg.Scalar](ctx context.Context, j *job) error {
	a, err := matrixfile.Load[T](j.a.File)
	if err != nil {
		return j.a.Blame(err)
	}
	b, err := matrixfile.LoadDense[T](j.b.File)
	if err != nil {
		return j.b.Blame(err)
	}
	psi, err := sketches.Draw[T](j.Family, j.a.Rows, j.sketchSize(), j.Seed)
	if err != nil {
		return cli.BadInput(err)
	}
	solution, err := lowrank.SketchAndSolve(ctx, a, b, psi, lowrank.SolveOptions{Refine: j.refine})
	if err != nil {
		return cli.BadInput(err)
	}

	inputWarnings := slices.Concat(j.a.LabelledWarnings(), j.b.LabelledWarnings())
	d := Document{
		Rows:          j.a.Rows,
		Columns:       j.a.Cols,
		Rank:          solution.Rank,
		SketchSize:    j.sketchSize(),
		Residual:      solution.Residual,
		LeastResidual: solution.LeastResidual,
		Optimal:       j.refine || j.sketchSize() == j.a.Rows,
		Summary:       sketching.Summarize(j.Family, num.IsComplex[T](), j.Seed, inputWarnings),
	}
	if norm := b.Norm(); norm > 0 {
		d.RelativeResidual = d.Residual / norm
	}
	d.Warn(d.doubts(solution.LeastNorm)...)
	j.Console.Warn(d.Warnings)
	if j.Out != "" {
		file := matrices.MatrixFile(j.Out, solution.X)
		if j.b.Vector { // X is a vector if B is.
			file = matrices.VectorFile(j.Out, solution.X.Col(0))
		}
		if err := atomicfile.WriteAll(ctx, file); err != nil {
			return err
		}
	}
	return d.views(j.Out != "").Write(j.Console.Out, j.Format)
}
