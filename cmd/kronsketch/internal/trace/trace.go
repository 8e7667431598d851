// Package trace is the command that estimates the trace of a matrix.
package trace

import (
	"context"
	"errors"
	"fmt"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/matrices"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/sketching"
	"github.com/kronsketch/kronsketch/internal/format/matrixfile"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/random/sketches"
	"github.com/kronsketch/kronsketch/internal/trace/estimator"
	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/tracest"
)

// Command is "kronsketch trace".
var Command = cli.Command{Name: "trace", Summary: "the trace of a matrix, with its error", Run: run}

const intro = `Estimate the trace of a square matrix from a few products with it, with one standard error.

Usage: kronsketch trace FILE [flags]

` + matrices.Help + `
Examples:
  kronsketch trace A.mtx --estimator xtrace --probes 60
  kronsketch trace covariance.npy --estimator xnystrace --sketch khatri-rao --format json
`

type flags struct {
	*cli.Flags
	estimator       string
	products, audit int
	sketch          *sketching.Flags
}

func newFlags() *flags {
	f := &flags{Flags: cli.NewFlags("trace", intro)}
	group := f.Group("Method")
	group.StringVar(&f.estimator, "estimator", estimator.XTrace,
		"the estimator, by `NAME`: xtrace, hutch++, na-hutch++ or hutchinson for any matrix; "+
			"xnystrace or nystrom++, which are more accurate, for a positive semidefinite one")
	group.IntVar(&f.products, "probes", 64, "use `T` products with the matrix, audit included")
	group.IntVar(&f.audit, "audit", 0,
		"with a sketch that is not dense, make `N` of the random vectors dense, which keeps the error bar sound "+
			"(default a quarter; half for hutch++; all for hutchinson)")
	f.sketch = sketching.AddFlags(group, sketches.Spherical)
	return f
}

// planProbes shares the products out among the probes. A dense sketch needs no audit.
func (f *flags) planProbes() (estimator.Layout, error) {
	audit := estimator.Layout.DefaultAudit
	if f.Given("audit") || f.sketch.Family.Dense() {
		audit = func(estimator.Layout) int { return f.audit }
	}
	layout, err := estimator.Within(f.estimator, f.products, audit)
	return layout, cli.BadInput(err)
}

// job is a checked request, with its matrix open.
type job struct {
	*flags
	layout estimator.Layout
	in     matrices.Input
}

func run(ctx context.Context, args []string, c *cli.Console) error {
	f := newFlags()
	if err := f.sketch.Parse(f.Flags, args, c.Out); err != nil {
		return err
	}
	if err := matrices.CheckOneFile(f.Flags); err != nil {
		return err
	}
	layout, err := f.planProbes()
	if err != nil {
		return err
	}
	in, err := matrices.Open(c, f.Args()[0], matrixfile.Whole)
	if err != nil {
		return err
	}
	defer in.Close()
	if in.Rows != in.Cols {
		return in.Blame(fmt.Errorf("only a square matrix has a trace, and this one is %d×%d", in.Rows, in.Cols))
	}
	j := job{flags: f, layout: layout, in: in}
	if in.Complex || f.sketch.Family.IsComplex() {
		return runAs[complex128](ctx, j, c)
	}
	return runAs[float64](ctx, j, c)
}

// runAs runs the job over the field of T.
func runAs[T linalg.Scalar](ctx context.Context, j job, c *cli.Console) error {
	result, err := estimate[T](ctx, j)
	if err != nil {
		return err
	}
	d := Document{
		Rows:      j.in.Rows,
		Estimator: j.layout.Method,
		Probes:    result.Products,
		Audit:     j.layout.Audit,
		Trace:     num.Real(result.Trace),
		Error:     result.Error,
		Reliable:  result.Reliable,
		Summary:   sketching.Summarize(j.sketch.Family, num.IsComplex[T](), j.Seed, j.in.LabelledWarnings()),
	}
	if j.in.Complex {
		d.TraceImag = num.Imag(result.Trace)
	}
	if result.Exact {
		d.Audit = 0
	} else if !result.Reliable {
		d.Warn(j.whyUnreliable())
	}
	if j.layout.Audit == j.layout.Probes && j.Given("sketch", "base") {
		d.Warn(sketches.AllAudit)
	}
	c.Warn(d.Warnings)
	return d.views(result.Exact).Write(c.Out, j.Format)
}

func estimate[T linalg.Scalar](ctx context.Context, j job) (none tracest.Result[T], err error) {
	a, err := matrixfile.Load[T](j.in.File)
	if err != nil {
		return none, j.in.Blame(err)
	}
	omega, err := sketches.Draw[T](j.sketch.Family, j.in.Rows, j.layout.Probes-j.layout.Audit, j.Seed)
	if err != nil {
		return none, cli.BadInput(err)
	}
	opts := tracest.Options{Estimator: tracest.Estimator(j.layout.Method), Audit: j.layout.Audit, Seed: j.Seed}
	if opts.Audit == 0 {
		opts.Audit = tracest.NoAudit
	}
	result, err := tracest.Estimate(ctx, a, omega, opts)
	if errors.Is(err, tracest.ErrNotPSD) {
		return none, j.in.Blame(fmt.Errorf("%w; use --estimator xtrace", err))
	}
	return result, j.in.Blame(err)
}

func (j job) whyUnreliable() string {
	if j.sketch.Family.Dense() || j.layout.TestsOnlyAudit() {
		return estimator.TooFewTested
	}
	return j.sketch.Family.Unaudited()
}
