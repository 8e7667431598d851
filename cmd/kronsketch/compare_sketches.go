package main

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"path/filepath"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/compare/trials"
	"github.com/kronsketch/kronsketch/internal/format/matrixfile"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/random/sketches"
	"github.com/kronsketch/kronsketch/internal/system/parallel"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/linalg"
)

const compareLowRankIntro = `Compare every sketch's error in the randomized SVD of a matrix, with as many probes as the rank. Each
error is in the Frobenius norm, and is also shown over the Gaussian sketch's median error.

Usage: kronsketch compare lowrank FILE [flags]

` + matrixHelp + `
Examples:
  kronsketch compare lowrank A.mtx --plot lowrank.png
  kronsketch compare lowrank A.npy --probes 200 --base complex-spherical
`

const compareSpeedIntro = `Compare every sketch's time to draw Ω and form A·Ω, on a file's matrix or a dense random one.

Usage: kronsketch compare speed [FILE] [flags]

` + matrixHelp + `
Examples:
  kronsketch compare speed --plot speed.png
  kronsketch compare speed --size 10000 --probes 500,2500 --threads 1
`

type sketchComparison struct {
	*trialFlags
	job        trials.SketchJob
	timing     bool
	rows, cols int
	in         matrixInput // Without a file if the matrix is random.
}

func compareSketches(ctx context.Context, name string, args []string, c console) (err error) {
	s := sketchComparison{timing: name == "speed"}
	intro, sizes, sizesHelp := compareLowRankIntro, []int{2, 5, 10, 20, 50, 100, 200}, "2,5,10,20,50,100,200"
	if s.timing {
		intro, sizes, sizesHelp = compareSpeedIntro, []int{10, 30, 100, 300, 1000}, "10,30,100,300,1000"
	}
	f, g := addTrialFlags(newCommand("compare "+name, intro), 10, sizesHelp+", as far as they fit")
	g.StringVar((*string)(&s.job.Base), "base", "", baseHelp+"; a complex base makes every sketch complex")
	if s.trialFlags = f; s.timing {
		g.IntVar(&s.rows, "size", 4096, "without a file, the matrix has `N` rows and columns")
	}
	if helped, err := f.parse(args, c.out); helped || err != nil {
		return err
	}
	if err := cmp.Or(f.check(), badInput(sketches.Kind{Base: s.job.Base}.Check())); err != nil {
		return err
	}
	isComplex := s.job.Base.IsComplex()
	switch s.cols = s.rows; {
	case f.all.NArg() == 1 && f.given("size") != "":
		return usage("--size describes a random matrix, and %q names a file; give one or the other", f.all.Arg(0))
	case f.all.NArg() == 1:
		if s.in, err = openMatrix(f.all.Arg(0), &c, matrixfile.Whole); err != nil {
			return err
		}
		defer s.in.close()
		s.rows, s.cols, isComplex = s.in.Rows, s.in.Cols, isComplex || s.in.Complex
	case f.all.NArg() > 1 || !s.timing:
		return usage("give one matrix file, not %d; see \"kronsketch %s --help\"", f.all.NArg(), f.name)
	case s.rows < 2 || s.rows > math.MaxInt32:
		return usage("--size must be from 2 to %d, not %d", math.MaxInt32, s.rows)
	}
	if s.job.Plan, err = f.plan(sizes, min(s.rows, s.cols)); err != nil {
		return err
	}
	if err := s.job.Check(s.rows, s.cols); err != nil {
		return badInput(err)
	}
	if isComplex {
		return runSketches[complex128](ctx, s, c)
	}
	return runSketches[float64](ctx, s, c)
}

func runSketches[T linalg.Scalar](ctx context.Context, s sketchComparison, c console) (err error) {
	var a kron.Operator[T]
	family, blame := sketches.Kind{Base: s.job.Base}, badInput
	subject, warnings := "A dense random matrix", []string(nil)
	if s.in.File == nil {
		a, err = trials.RandomMatrix[T](s.rows, s.cols, s.seed)
	} else {
		a, err = matrixfile.Load[T](s.in.File)
		subject, warnings, blame = filepath.Base(s.in.name), s.in.warnings(), s.in.blame
	}
	if err != nil {
		return blame(err)
	}
	d := describeSketch(family, num.IsComplex[T](), s.seed, warnings...)
	r := comparison{subject: fmt.Sprintf("%s, %d×%d", subject, s.rows, s.cols), method: "khatri-rao has the base " + *d.Base, base: d.Base, warnings: d.Warnings}
	measure := trials.LowRank[T]
	r.quantities = []compared{{name: "error_ratio", label: "Error over Gaussian"}, {name: "relative_error", label: "Relative error", floor: trials.LeastError}}
	if s.timing {
		measure, r.quantities = trials.Speed[T], []compared{{name: "seconds", label: "Seconds to draw Ω and form AΩ"}}
		r.method += fmt.Sprintf(", threads %d", parallel.Threads())
	}
	return s.present(ctx, c, &s.job.Plan, r, func() ([][]trials.Curve, error) {
		curves, err := measure(ctx, s.job, a)
		return curves, blame(err)
	})
}
