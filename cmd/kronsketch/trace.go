package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strconv"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/report"
	"github.com/kronsketch/kronsketch/internal/format/matrixfile"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/random/sketches"
	"github.com/kronsketch/kronsketch/internal/trace/estimator"
	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/tracest"
)

const traceIntro = `Estimate the trace of a square matrix from a few products with it, with one standard error.

Usage: kronsketch trace FILE [flags]

` + matrixHelp + `
Examples:
  kronsketch trace A.mtx --estimator xtrace --probes 60
  kronsketch trace covariance.npy --estimator xnystrace --sketch khatri-rao --format json
`

type traceJob struct {
	*command
	family sketches.Kind
	layout estimator.Layout
	in     matrixInput
}

type traceJSON struct {
	Rows      int     `json:"rows"`
	Estimator string  `json:"estimator"`
	Probes    int     `json:"probes"`
	Audit     int     `json:"audit"`
	Trace     float64 `json:"trace"`
	TraceImag float64 `json:"trace_imag"`
	Error     float64 `json:"trace_error"`
	Reliable  bool    `json:"reliable"`
	sketchJSON
}

func trace(ctx context.Context, args []string, c console) (err error) {
	j := traceJob{command: newCommand("trace", traceIntro)}
	g := j.group("Method")
	g.StringVar(&j.layout.Method, "estimator", estimator.XTrace, "the estimator, by `NAME`: xtrace, hutch++, na-hutch++ or hutchinson for any matrix; "+
		"xnystrace or nystrom++, which are more accurate, for a positive semidefinite one")
	products := g.Int("probes", 64, "use `T` products with the matrix, audit included")
	audit := g.Int("audit", 0, "with a sketch that is not dense, make `N` of the random vectors dense, which keeps the error bar sound "+
		"(default a quarter; half for hutch++; all for hutchinson)")
	sketch := addSketchFlags(g, sketches.Spherical)
	if helped, err := j.parse(args, c.out); helped || err != nil {
		return err
	}
	if j.family, err = sketch.resolve(); err != nil {
		return err
	}
	if j.all.NArg() != 1 {
		return usage("give one matrix file, not %d; see \"kronsketch trace --help\"", j.all.NArg())
	}
	switch {
	case j.given("audit") != "":
		j.layout, err = estimator.Within(j.layout.Method, *products, func(estimator.Layout) int { return *audit })
	case j.family.Dense():
		j.layout, err = estimator.Within(j.layout.Method, *products, func(estimator.Layout) int { return 0 })
	default:
		j.layout, err = estimator.Within(j.layout.Method, *products, estimator.Layout.DefaultAudit)
	}
	if err != nil {
		return badInput(err)
	}
	if j.in, err = openMatrix(j.all.Arg(0), &c, matrixfile.Whole); err != nil {
		return err
	}
	defer j.in.close()
	if j.in.Rows != j.in.Cols {
		return j.in.blame(fmt.Errorf("only a square matrix has a trace, and this one is %d×%d", j.in.Rows, j.in.Cols))
	}
	if j.in.Complex || j.family.IsComplex() {
		return runTrace[complex128](ctx, j, c)
	}
	return runTrace[float64](ctx, j, c)
}

func runTrace[T linalg.Scalar](ctx context.Context, j traceJob, c console) error {
	a, err := matrixfile.Load[T](j.in.File)
	if err != nil {
		return j.in.blame(err)
	}
	omega, err := sketches.Draw[T](j.family, j.in.Rows, j.layout.Probes-j.layout.Audit, j.seed)
	if err != nil {
		return badInput(err)
	}
	result, err := tracest.Estimate(ctx, a, omega, tracest.Options{Estimator: tracest.Estimator(j.layout.Method), Audit: cmp.Or(j.layout.Audit, tracest.NoAudit), Seed: j.seed})
	if errors.Is(err, tracest.ErrNotPSD) {
		err = fmt.Errorf("%w; use --estimator xtrace", err)
	}
	if err != nil {
		return j.in.blame(err)
	}
	d := traceJSON{
		Rows: j.in.Rows, Estimator: j.layout.Method, Probes: result.Products, Audit: j.layout.Audit,
		Trace: num.Real(result.Trace), Error: result.Error, Reliable: result.Reliable,
		sketchJSON: describeSketch(j.family, num.IsComplex[T](), j.seed, j.in.warnings()...),
	}
	if j.in.Complex {
		d.TraceImag = num.Imag(result.Trace)
	}
	method := fmt.Sprintf("estimator %s, sketch %s, products %d (%d audit probes)", d.Estimator, d.Sketch, d.Probes, d.Audit)
	switch {
	case result.Exact:
		d.Audit, method = 0, "summed exactly, since there are as many probes as rows"
	case result.Reliable:
	case j.family.Dense() || j.layout.TestsOnlyAudit():
		d.warn(estimator.TooFewTested)
	default:
		d.warn(j.family.Unaudited())
	}
	if j.layout.Audit == j.layout.Probes && j.given("sketch", "base") != "" {
		d.warn(sketches.AllAudit)
	}
	c.warn(d.Warnings)
	return d.views(method).write(c.out, j.format)
}

func (d traceJSON) views(method string) views[traceJSON] {
	table := [][]string{{"trace", report.Measurement(d.Trace, d.Error)}}
	if d.TraceImag != 0 {
		table = append(table, []string{"imaginary part", report.Measurement(d.TraceImag, d.Error)})
	}
	if !d.Reliable {
		table[0][1] += "  unreliable"
	}
	return views[traceJSON]{
		document: d, method: fmt.Sprintf("matrix %d×%[1]d, %s, seed %d", d.Rows, method, d.Seed), tables: [][][]string{table}, footnote: errorFootnote,
		csv: [][]string{
			{"trace", "trace_imag", "trace_error", "reliable", "probes", "seed"},
			{report.Number(d.Trace), report.Number(d.TraceImag), report.Number(d.Error), strconv.FormatBool(d.Reliable), fmt.Sprint(d.Probes), fmt.Sprint(d.Seed)},
		},
	}
}
