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

type flags struct {
	*cli.Flags
	out    string
	refine bool
	size   int
	sketch *sketching.Flags
}

func newFlags() *flags {
	f := &flags{Flags: cli.NewFlags("lstsq", intro)}
	group := f.Group("Results")
	group.StringVar(&f.out, "out", "", "write X to `FILE`, a NumPy array")

	group = f.Group("Method")
	group.BoolVar(&f.refine, "refine", true, "iterate to the least residual; --refine=false solves only the sketch")
	group.IntVar(&f.size, "sketch-size", 0, "compress A to `P` rows (default 4 times its columns, and at least 1000)")
	f.sketch = sketching.AddFlags(group, sketches.SparseStack)
	return f
}

func (f *flags) check() error {
	switch {
	case len(f.Args()) != 2:
		return cli.Usagef("give two matrix files, A and B, not %d; %s", len(f.Args()), f.SeeHelp())
	case f.Given("sketch-size") && f.size < 1:
		return cli.Usagef("--sketch-size must be positive, not %d", f.size)
	case f.Given("out"):
		// A name may have both faults, and then the user hears of both.
		return errors.Join(matrices.CheckOutput(f.out), cli.CheckNotInput(f.out, f.Args()...))
	}
	return nil
}

// job is a checked request, with its matrices open.
type job struct {
	*flags
	a, b matrices.Input
}

// sketchSize returns the number of rows that A is compressed to.
func (j job) sketchSize() int {
	const rowsPerColumn, fewestRows = 4, 1000
	size := j.size
	if size == 0 {
		size = max(num.Product(rowsPerColumn, j.a.Cols), fewestRows)
	}
	return min(size, j.a.Rows)
}

func run(ctx context.Context, args []string, c *cli.Console) error {
	f := newFlags()
	if err := f.sketch.Parse(f.Flags, args, c.Out); err != nil {
		return err
	}
	if err := f.check(); err != nil {
		return err
	}
	a, err := matrices.Open(c, f.Args()[0], matrixfile.Whole)
	if err != nil {
		return err
	}
	defer a.Close()
	b, err := matrices.Open(c, f.Args()[1], matrixfile.Whole)
	if err != nil {
		return err
	}
	defer b.Close()
	if a.Rows != b.Rows {
		return cli.Usagef("%s is %d×%d and %s is %d×%d; they must have the same number of rows",
			a.Name, a.Rows, a.Cols, b.Name, b.Rows, b.Cols)
	}
	j := job{flags: f, a: a, b: b}
	if a.Complex || b.Complex || f.sketch.Family.IsComplex() {
		return runAs[complex128](ctx, j, c)
	}
	return runAs[float64](ctx, j, c)
}

// runAs runs the job over the field of T.
func runAs[T linalg.Scalar](ctx context.Context, j job, c *cli.Console) error {
	a, err := matrixfile.Load[T](j.a.File)
	if err != nil {
		return j.a.Blame(err)
	}
	b, err := matrixfile.LoadDense[T](j.b.File)
	if err != nil {
		return j.b.Blame(err)
	}
	psi, err := sketches.Draw[T](j.sketch.Family, j.a.Rows, j.sketchSize(), j.Seed)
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
		Summary:       sketching.Summarize(j.sketch.Family, num.IsComplex[T](), j.Seed, inputWarnings),
	}
	if norm := b.Norm(); norm > 0 {
		d.RelativeResidual = d.Residual / norm
	}
	d.Warn(d.doubts(solution.LeastNorm)...)
	c.Warn(d.Warnings)
	if err := atomicfile.WriteAll(ctx, solutionFiles(j, solution.X)...); err != nil {
		return err
	}
	return d.views(j.out != "").Write(c.Out, j.Format)
}

// solutionFiles returns the file of --out, if there is one. X is a vector if B is.
func solutionFiles[T linalg.Scalar](j job, x linalg.Matrix[T]) []atomicfile.File {
	switch {
	case j.out == "":
		return nil
	case j.b.Vector:
		return []atomicfile.File{matrices.VectorFile(j.out, x.Col(0))}
	}
	return []atomicfile.File{matrices.MatrixFile(j.out, x)}
}
