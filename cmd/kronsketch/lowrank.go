package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/internal/format/matrixfile"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/random/sketches"
	"github.com/kronsketch/kronsketch/internal/random/stream"
	"github.com/kronsketch/kronsketch/internal/system/atomicfile"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/lowrank"
)

const lowrankIntro = `Approximate a matrix by one of low rank, and report its singular values and its relative error in the
Frobenius norm. --out writes U.npy, S.npy and V.npy with A ≈ U·diag(S)·V*, or for gen-nystrom F.npy
and G.npy with A ≈ F·G*.

Usage: kronsketch lowrank FILE --rank R [flags]

` + matrixHelp + `
Examples:
  kronsketch lowrank A.npy --rank 200 --out factors
  kronsketch lowrank A.mtx.gz --rank 50 --power 2 --plot spectrum.png
  kronsketch lowrank snapshots.npy --rank 20 --stream --center --out modes
`

const (
	methodRSVD    = "rsvd"
	methodNystrom = "nystrom"
	methodOuter   = "gen-nystrom"
	methodOnePass = "gen-nystrom-svd"
)

type lowrankJob struct {
	*command
	family     sketches.Kind
	opts       lowrank.Options
	method     string
	oversample int
	streaming  bool
	out, plot  string
	in         matrixInput
}

func lowRank(ctx context.Context, args []string, c console) (err error) {
	j := lowrankJob{command: newCommand("lowrank", lowrankIntro)}
	g := j.group("Results")
	g.IntVar(&j.opts.Rank, "rank", 0, "keep `R` singular values")
	g.StringVar((*string)(&j.opts.Center), "center", "", "first give each of the `columns` the mean 0, or with --center=rows each row; the means go to mean.npy")
	g.Lookup("center").NoOptDefVal = string(lowrank.CenterColumns)
	g.StringVar(&j.out, "out", "", "write the factors to the folder `DIR`")
	g.StringVar(&j.plot, "plot", "", "draw the singular values to `FILE`: .png, .svg or .pdf")
	g = j.group("Method")
	g.StringVar(&j.method, "method", "", "the method, by `NAME`: rsvd is the most accurate; nystrom, for a positive semidefinite matrix, gen-nystrom and "+
		"gen-nystrom-svd take one pass (default rsvd, or gen-nystrom-svd with --stream)")
	g.IntVar(&j.oversample, "oversample", 10, "draw `N` probes more than the rank")
	g.IntVar(&j.opts.Power, "power", 0, "run `Q` power iterations of rsvd or nystrom, which help where the singular values fall slowly")
	g.BoolVar(&j.streaming, "stream", false, "read the file piece by piece, so that it need not fit in memory")
	sketch := addSketchFlags(g, sketches.SparseStack)
	if helped, err := j.parse(args, c.out); helped || err != nil {
		return err
	}
	if j.family, err = sketch.resolve(); err != nil {
		return err
	}
	mode := matrixfile.Whole
	if j.opts.Seed = j.seed; j.streaming {
		mode, j.method = matrixfile.Streamed, cmp.Or(j.method, methodOnePass)
	}
	j.method = cmp.Or(j.method, methodRSVD)
	if err := cmp.Or(j.check(), j.checkPlot(j.plot), j.checkOut()); err != nil {
		return err
	}
	if j.in, err = openMatrix(j.all.Arg(0), &c, mode); err != nil {
		return err
	}
	defer j.in.close()
	if most := min(j.in.Rows, j.in.Cols); j.opts.Rank > most {
		return j.in.blame(fmt.Errorf("--rank %d is above the size of a %d×%d matrix; the most is %d", j.opts.Rank, j.in.Rows, j.in.Cols, most))
	}
	if j.in.Complex || j.family.IsComplex() {
		return runLowRank[complex128](ctx, j, c)
	}
	return runLowRank[float64](ctx, j, c)
}

func (j lowrankJob) onePass() bool { return j.method == methodOuter || j.method == methodOnePass }

func (j lowrankJob) check() error {
	switch {
	case j.opts.Center != "" && j.all.NArg() == 2 && (slices.Contains(j.all.Args(), "rows") || slices.Contains(j.all.Args(), "columns")):
		return usage("join --center to its value, as in --center=rows")
	case j.all.NArg() != 1:
		return usage("give one matrix file, not %d; see \"kronsketch lowrank --help\"", j.all.NArg())
	case j.opts.Rank < 1:
		return usage("give a --rank of at least 1")
	case j.oversample < 0 || j.opts.Power < 0:
		return usage("--oversample and --power must be 0 or more")
	case !slices.Contains([]lowrank.Centering{"", lowrank.CenterColumns, lowrank.CenterRows}, j.opts.Center):
		return usage("unknown --center %q; use columns or rows", j.opts.Center)
	case !j.onePass() && j.method != methodRSVD && j.method != methodNystrom:
		return usage("unknown --method %q; use rsvd, nystrom, gen-nystrom or gen-nystrom-svd", j.method)
	case j.streaming && !j.onePass():
		return usage("--stream takes gen-nystrom or gen-nystrom-svd, not %s", j.method)
	case j.opts.Power > 0 && j.onePass():
		return usage("%s reads the matrix once, so it has no --power; raise --oversample instead", j.method)
	case j.opts.Center != "" && j.method == methodNystrom:
		return usage("a centred matrix is not positive semidefinite; use --center with another --method")
	}
	return nil
}

// probes returns the columns of the right and the left test matrix.
func (j lowrankJob) probes() (right, left int) {
	right = j.opts.Rank + min(j.oversample, j.in.Cols-j.opts.Rank)
	return right, int(min(float64(j.in.Rows), math.Ceil(max(1.5*float64(right), float64(right)+4))))
}

// approximation is the result of any method. The SVD is empty for the outer-product form.
type approximation[T linalg.Scalar] struct {
	lowrank.SVD[T]
	outer lowrank.Factors[T]
}

func fromSVD[T linalg.Scalar](svd lowrank.SVD[T], err error) (approximation[T], error) {
	return approximation[T]{SVD: svd}, err
}

func fromFactors[T linalg.Scalar](f lowrank.Factors[T], err error) (a approximation[T], _ error) {
	if a.outer, a.Mean, a.Accuracy = f, f.Mean, f.Accuracy; err == nil {
		a.S, err = f.SingularValues()
	}
	return a, err
}

func approximate[T linalg.Scalar](ctx context.Context, j lowrankJob, c console) (result approximation[T], err error) {
	right, left := j.probes()
	if err := sysmem.Check(fmt.Sprintf("factors of rank %d", right), sysmem.Bytes[T](2, j.in.Rows+j.in.Cols, right)); err != nil {
		return result, err
	}
	omega, err := sketches.Draw[T](j.family, j.in.Cols, right, j.seed)
	var psi kron.TestMatrix[T]
	if err == nil && j.onePass() {
		psi, err = sketches.Draw[T](j.family, j.in.Rows, left, stream.Derive(j.seed, stream.LeftSketch))
	}
	if err != nil {
		return result, err
	}
	if j.streaming && j.in.Streams() {
		return approximateStream(ctx, j, omega, psi, c)
	}
	a, err := matrixfile.Load[T](j.in.File)
	switch {
	case err != nil:
		return result, err
	case j.method == methodRSVD:
		return fromSVD(lowrank.RSVD(ctx, a, omega, j.opts))
	case j.method == methodNystrom:
		return fromSVD(lowrank.Nystrom(ctx, a, omega, j.opts))
	case j.method == methodOuter:
		return fromFactors(lowrank.GeneralizedNystrom(ctx, a, omega, psi, j.opts))
	}
	return fromSVD(lowrank.GeneralizedNystromSVD(ctx, a, omega, psi, j.opts))
}

func approximateStream[T linalg.Scalar](ctx context.Context, j lowrankJob, omega, psi kron.TestMatrix[T], c console) (result approximation[T], err error) {
	s, err := lowrank.NewStream(omega, psi, j.opts)
	if err != nil {
		return result, err
	}
	add, done := s.AddColumns, 0.0
	if j.in.ByRows {
		add = s.AddRows
	}
	show, remove := newProgress(c.err, "lowrank")
	defer remove()
	err = matrixfile.Stream(j.in.File, func(piece linalg.Matrix[T]) error {
		if done += float64(piece.Rows()*piece.Cols()) / float64(j.in.Rows) / float64(j.in.Cols); show != nil {
			show(done)
		}
		return cmp.Or(ctx.Err(), add(piece))
	})
	switch {
	case err != nil:
		return result, err
	case j.method == methodOuter:
		return fromFactors(s.Factors())
	}
	return fromSVD(s.SVD())
}

func runLowRank[T linalg.Scalar](ctx context.Context, j lowrankJob, c console) error {
	result, err := approximate[T](ctx, j, c)
	switch {
	case errors.Is(err, lowrank.ErrNotPSD):
		return j.in.blame(fmt.Errorf("%w; use --method rsvd", err))
	case errors.Is(err, matrixfile.ErrTooLarge) && j.in.Streams() && !j.streaming:
		return j.in.blame(fmt.Errorf("%w; use --stream", err))
	case err != nil:
		return j.in.blame(err)
	}
	d := j.describe(result.S, result.Accuracy, num.IsComplex[T]())
	files := factorFiles(j, result)
	d.warn(staleFactors(j.out, files))
	if j.plot != "" {
		plot, warnings, err := plotFile(j.plot, d.figure())
		if err != nil {
			return err
		}
		d.warn(warnings...)
		files = append(files, plot)
	}
	c.warn(d.Warnings)
	if err := atomicfile.WriteInto(ctx, j.out, files...); err != nil {
		return err
	}
	return d.views().write(c.out, j.format)
}
