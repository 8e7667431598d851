// Package trace is the command that estimates the trace of a matrix.
package trace

import (
	"cmp"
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

// job is what the flags ask for, and then the matrix that they name.
type job struct {
	sketching.Job
	estimator       string
	products, audit int
	layout          estimator.Layout
	in              matrices.Input
}

func (j *job) defineFlags() {
	group := j.Group("Method")
	group.StringVar(&j.estimator, "estimator", estimator.XTrace,
		"the estimator, by `NAME`: xtrace, hutch++, na-hutch++ or hutchinson for any matrix; "+
			"xnystrace or nystrom++, which are more accurate, for a positive semidefinite one")
	group.IntVar(&j.products, "probes", 64, "use `T` products with the matrix, audit included")
	group.IntVar(&j.audit, "audit", 0,
		"with a sketch that is not dense, make `N` of the random vectors dense, which keeps the error bar sound "+
			"(default a quarter; half for hutch++; all for hutchinson)")
	j.AddSketch(group)
}

// planProbes shares the products out among the probes. A dense sketch needs no audit.
func (j *job) planProbes() (err error) {
	audit := estimator.Layout.DefaultAudit
	if j.Given("audit") || j.Family.Dense() {
		audit = func(estimator.Layout) int { return j.audit }
	}
	j.layout, err = estimator.Within(j.estimator, j.products, audit)
	return cli.BadInput(err)
}

func run(ctx context.Context, args []string, c *cli.Console) (err error) {
	j := &job{Job: sketching.New("trace", intro, sketches.Spherical, c)}
	j.defineFlags()
	if err := j.Parse(args); err != nil {
		return err
	}
	if err := cmp.Or(matrices.CheckOneFile(j.Flags), j.planProbes()); err != nil {
		return err
	}
	j.in, err = matrices.Open(c, j.Args()[0], matrixfile.Whole)
	if err != nil {
		return err
	}
	defer j.in.Close()
	if j.in.Rows != j.in.Cols {
		return j.in.Blame(fmt.Errorf("only a square matrix has a trace, and this one is %d×%d", j.in.Rows, j.in.Cols))
	}
	if j.in.Complex || j.Family.IsComplex() {
		return runAs[complex128](ctx, j)
	}
	return runAs[float64](ctx, j)
}

// runAs runs the job over the field of T.
func runAs[T linalg.Scalar](ctx context.Context, j *job) error {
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
		Summary:   sketching.Summarize(j.Family, num.IsComplex[T](), j.Seed, j.in.LabelledWarnings()),
	}
	if j.in.Complex {
		d.TraceImag = num.Imag(result.Trace)
	}
	switch {
	case result.Exact:
		d.Audit = 0
	case result.Reliable:
	case j.Family.Dense() || j.layout.TestsOnlyAudit():
		d.Warn(estimator.TooFewTested)
	default:
		d.Warn(j.Family.Unaudited())
	}
	if j.layout.Audit == j.layout.Probes && j.Given("sketch", "base") {
		d.Warn(sketches.AllAudit)
	}
	j.Console.Warn(d.Warnings)
	return d.views(result.Exact).Write(j.Console.Out, j.Format)
}

func estimate[T linalg.Scalar](ctx context.Context, j *job) (none tracest.Result[T], err error) {
	a, err := matrixfile.Load[T](j.in.File)
	if err != nil {
		return none, j.in.Blame(err)
	}
	omega, err := sketches.Draw[T](j.Family, j.in.Rows, j.layout.Probes-j.layout.Audit, j.Seed)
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
