package main

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/report"
	"github.com/kronsketch/kronsketch/internal/format/matrixfile"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/random/sketches"
	"github.com/kronsketch/kronsketch/internal/system/atomicfile"
	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/lowrank"
)

const lstsqIntro = `Find an X that makes ‖A·X − B‖ small, by solving a sketch of the problem. The residual is typically
within 15% of the least possible. --refine goes on to the least-squares solution itself.

Usage: kronsketch lstsq A B [flags]

` + matrixHelp + `
Examples:
  kronsketch lstsq A.mtx B.mtx --out X.npy
  kronsketch lstsq design.npy response.csv --refine --out X.npy --format json
`

type lstsqJob struct {
	*command
	family sketches.Kind
	opts   lowrank.SolveOptions
	size   int
	out    string
	a, b   matrixInput
}

type lstsqJSON struct {
	Rows             int     `json:"rows"`
	Columns          int     `json:"columns"`
	Rank             int     `json:"rank"`
	SketchSize       int     `json:"sketch_size"`
	Residual         float64 `json:"residual"`
	RelativeResidual float64 `json:"relative_residual"`
	LeastResidual    float64 `json:"least_residual"`
	Optimal          bool    `json:"optimal"`
	sketchJSON
}

func lstsq(ctx context.Context, args []string, c console) (err error) {
	j := lstsqJob{command: newCommand("lstsq", lstsqIntro)}
	j.group("Results").StringVar(&j.out, "out", "", "write X to `FILE`, a NumPy array")
	g := j.group("Method")
	g.BoolVar(&j.opts.Refine, "refine", false, "iterate to the least residual, with the sketch as a preconditioner")
	g.IntVar(&j.size, "sketch-size", 0, "compress A to `P` rows (default 4 times its columns, and at least 1000)")
	sketch := addSketchFlags(g, sketches.SparseStack)
	if helped, err := j.parse(args, c.out); helped || err != nil {
		return err
	}
	if j.family, err = sketch.resolve(); err != nil {
		return err
	}
	switch {
	case j.all.NArg() != 2:
		return usage("give two matrix files, A and B, not %d; see \"kronsketch lstsq --help\"", j.all.NArg())
	case j.given("sketch-size") != "" && j.size < 1:
		return usage("--sketch-size must be positive, not %d", j.size)
	case j.given("out") != "":
		if err := errors.Join(checkArrayOutput(j.out), checkNotInput(j.out, j.all.Args()...)); err != nil {
			return err
		}
	}
	if j.a, err = openMatrix(j.all.Arg(0), &c, matrixfile.Whole); err != nil {
		return err
	}
	defer j.a.close()
	if j.b, err = openMatrix(j.all.Arg(1), &c, matrixfile.Whole); err != nil {
		return err
	}
	defer j.b.close()
	if j.a.Rows != j.b.Rows {
		return usage("%s is %d×%d and %s is %d×%d; they must have the same number of rows", j.a.name, j.a.Rows, j.a.Cols, j.b.name, j.b.Rows, j.b.Cols)
	}
	if j.size == 0 {
		j.size = max(num.Product(4, j.a.Cols), 1000)
	}
	if j.size = min(j.size, j.a.Rows); j.a.Complex || j.b.Complex || j.family.IsComplex() {
		return runLstsq[complex128](ctx, j, c)
	}
	return runLstsq[float64](ctx, j, c)
}

func runLstsq[T linalg.Scalar](ctx context.Context, j lstsqJob, c console) error {
	a, err := matrixfile.Load[T](j.a.File)
	if err != nil {
		return j.a.blame(err)
	}
	b, err := matrixfile.LoadDense[T](j.b.File)
	if err != nil {
		return j.b.blame(err)
	}
	psi, err := sketches.Draw[T](j.family, j.a.Rows, j.size, j.seed)
	if err != nil {
		return badInput(err)
	}
	solution, err := lowrank.SketchAndSolve(ctx, a, b, psi, j.opts)
	if err != nil {
		return badInput(err)
	}
	d := lstsqJSON{
		Rows: j.a.Rows, Columns: j.a.Cols, Rank: solution.Rank, SketchSize: j.size, Residual: solution.Residual,
		LeastResidual: solution.LeastResidual, Optimal: j.opts.Refine || j.size == j.a.Rows,
		sketchJSON: describeSketch(j.family, num.IsComplex[T](), j.seed, slices.Concat(j.a.warnings(), j.b.warnings())...),
	}
	if norm := b.Norm(); norm > 0 {
		d.RelativeResidual = d.Residual / norm
	}
	if d.Rank < d.Columns {
		which := "one of many solutions"
		if solution.LeastNorm {
			which = "the solution of least norm"
		}
		d.warn(fmt.Sprintf("the %d columns have rank %d, so X is %s", d.Columns, d.Rank, which))
	}
	if d.Residual > 2*d.LeastResidual && d.RelativeResidual > 1e-10 {
		d.warn("the residual looks far above the least possible; use --refine, or a larger or denser sketch")
	}
	c.warn(d.Warnings)
	var files []atomicfile.File
	switch {
	case j.out == "":
	case j.b.Vector:
		files = append(files, vectorFile(j.out, solution.X.Col(0)))
	default:
		files = append(files, matrixFile(j.out, solution.X))
	}
	if err := atomicfile.WriteAll(ctx, files...); err != nil {
		return err
	}
	return d.views(j.out != "").write(c.out, j.format)
}

func (d lstsqJSON) views(written bool) views[lstsqJSON] {
	v := views[lstsqJSON]{
		document: d,
		method:   fmt.Sprintf("matrix %d×%d of rank %d, sketch %s of size %d, seed %d", d.Rows, d.Columns, d.Rank, d.Sketch, d.SketchSize, d.Seed),
		tables:   [][][]string{{{"residual", fmt.Sprintf("%.10g", d.Residual)}, {"relative to B", fmt.Sprintf("%.6g", d.RelativeResidual)}}},
		footnote: "This is the least-squares solution.",
		csv: [][]string{
			{"residual", "relative_residual", "least_residual", "optimal", "rank", "seed"},
			{report.Number(d.Residual), report.Number(d.RelativeResidual), report.Number(d.LeastResidual), fmt.Sprint(d.Optimal), fmt.Sprint(d.Rank), fmt.Sprint(d.Seed)},
		},
	}
	if !d.Optimal {
		v.footnote = fmt.Sprintf("The least possible residual is about %.3g; --refine reaches it.", d.LeastResidual)
	}
	if !written {
		v.footnote += " --out writes X."
	}
	return v
}
