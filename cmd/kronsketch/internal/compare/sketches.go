package compare

import (
	"context"
	"fmt"
	"math"
	"path/filepath"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/compare/trials"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/matrices"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/report"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/sketching"
	"github.com/kronsketch/kronsketch/internal/format/matrixfile"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/random/sketches"
	"github.com/kronsketch/kronsketch/internal/system/parallel"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/krsketch"
	"github.com/kronsketch/kronsketch/linalg"
)

const lowRankIntro = `Compare every sketch's error in the randomized SVD of a matrix, with as many probes as the ` +
	`rank. Each
error is in the Frobenius norm, and is also shown over the Gaussian sketch's median error.

Usage: kronsketch compare lowrank FILE [flags]

` + matrices.Help + `
Examples:
  kronsketch compare lowrank A.mtx --plot lowrank.png
  kronsketch compare lowrank A.npy --probes 200 --base complex-spherical
`

const speedIntro = `Compare every sketch's time to draw Ω and form A·Ω, on a file's matrix or a dense random one.

Usage: kronsketch compare speed [FILE] [flags]

` + matrices.Help + `
Examples:
  kronsketch compare speed --plot speed.png
  kronsketch compare speed --size 10000 --probes 500,2500 --threads 1
`

// sketchFlags are those of the two comparisons that try every sketch on a matrix.
type sketchFlags struct {
	*trialFlags
	name          string
	defaultProbes []int
	base          krsketch.Base
	isTiming      bool           // The comparison is speed, and not lowrank.
	randomSize    int            // Only speed has this flag.
	in            matrices.Input // It has no file if the matrix is random.
}

func newSketchFlags(name, intro string, defaultProbes []int) *sketchFlags {
	command := cli.NewFlags("compare "+name, intro)
	f := &sketchFlags{name: name, defaultProbes: defaultProbes}
	f.trialFlags = addTrialFlags(command, 10, report.Joined(defaultProbes, ",")+", as far as they fit")
	f.group.StringVar((*string)(&f.base), "base", "", sketching.BaseHelp+"; a complex base makes every sketch complex")
	return f
}

func runLowRank(ctx context.Context, args []string, c *cli.Console) error {
	f := newSketchFlags("lowrank", lowRankIntro, []int{2, 5, 10, 20, 50, 100, 200})
	return f.run(ctx, args, c)
}

func runSpeed(ctx context.Context, args []string, c *cli.Console) error {
	f := newSketchFlags("speed", speedIntro, []int{10, 30, 100, 300, 1000})
	f.isTiming = true
	f.group.IntVar(&f.randomSize, "size", 4096, "without a file, the matrix has `N` rows and columns")
	return f.run(ctx, args, c)
}

func (f *sketchFlags) run(ctx context.Context, args []string, c *cli.Console) error {
	if err := f.Parse(args, c.Out); err != nil {
		return err
	}
	if err := f.check(f.Args()...); err != nil {
		return err
	}
	if err := (sketches.Kind{Base: f.base}).Check(); err != nil {
		return cli.BadInput(err)
	}
	rows, cols, err := f.openMatrix(c)
	if err != nil {
		return err
	}
	defer f.in.Close()
	plan, err := f.plan(f.defaultProbes, min(rows, cols))
	if err != nil {
		return err
	}
	job := trials.SketchJob{Plan: plan, Base: f.base}
	if err := job.Check(rows, cols); err != nil {
		return cli.BadInput(err)
	}
	if (f.in.File != nil && f.in.Complex) || f.base.IsComplex() {
		return compareSketches[complex128](ctx, f, job, c)
	}
	return compareSketches[float64](ctx, f, job, c)
}

// openMatrix reads a file as far as its size, or checks that of a random matrix.
func (f *sketchFlags) openMatrix(c *cli.Console) (rows, cols int, err error) {
	if f.isTiming && len(f.Args()) == 0 {
		if f.randomSize < 2 || f.randomSize > math.MaxInt32 {
			return 0, 0, cli.Usagef("--size must be from 2 to %d, not %d", math.MaxInt32, f.randomSize)
		}
		return f.randomSize, f.randomSize, nil
	}
	if err := matrices.CheckOneFile(f.Flags); err != nil {
		return 0, 0, err
	}
	file := f.Args()[0]
	if f.Given("size") {
		return 0, 0, cli.Usagef("--size describes a random matrix, and %q names a file; give one or the other", file)
	}
	f.in, err = matrices.Open(c, file, matrixfile.Whole)
	if err != nil {
		return 0, 0, err
	}
	return f.in.Rows, f.in.Cols, nil
}

// compareSketches runs the job over the field of T.
func compareSketches[T linalg.Scalar](ctx context.Context, f *sketchFlags, job trials.SketchJob, c *cli.Console) error {
	var a kron.Operator[T]
	var warnings []string
	var err error
	name, blame := "A dense random matrix", cli.BadInput
	if f.in.File == nil {
		a, err = trials.RandomMatrix[T](f.randomSize, f.randomSize, f.Seed)
	} else {
		a, err = matrixfile.Load[T](f.in.File)
		name, blame, warnings = filepath.Base(f.in.Name), f.in.Blame, f.in.LabelledWarnings()
	}
	if err != nil {
		return blame(err)
	}
	rows, cols := a.Dims()
	sketch := sketching.Summarize(sketches.Kind{Base: f.base}, num.IsComplex[T](), f.Seed, warnings)
	subject := fmt.Sprintf("%s, %d×%d", name, rows, cols)
	r := comparison{
		Document: Document{Comparison: f.name, Subject: subject, Base: sketch.Base, Warnings: sketch.Warnings},
		method:   "khatri-rao has the base " + *sketch.Base,
		plan:     job.Plan,
		quantities: []quantity{
			{name: "error_ratio", label: "Error over Gaussian", isRatio: true},
			{name: "relative_error", label: "Relative error", floor: trials.LeastError},
		},
	}
	measure := trials.LowRank[T]
	if f.isTiming {
		measure = trials.Speed[T]
		r.quantities = []quantity{{name: "seconds", label: "Seconds to draw Ω and form AΩ"}}
		r.method += fmt.Sprintf(", threads %d", parallel.Threads())
	}
	return r.present(ctx, f.trialFlags, c, func(plan trials.Plan) ([][]trials.Curve, error) {
		job.Plan = plan
		curves, err := measure(ctx, job, a)
		return curves, blame(err)
	})
}
