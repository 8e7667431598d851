package lowrank

import (
	"slices"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/chart"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/matrices"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/sketching"
	"github.com/kronsketch/kronsketch/internal/random/sketches"
	"github.com/kronsketch/kronsketch/lowrank"
)

const intro = `Approximate a matrix by one of low rank, and report its singular values and its relative error in the
Frobenius norm. --out writes U.npy, S.npy and V.npy with A ≈ U·diag(S)·V*, or for gen-nystrom F.npy
and G.npy with A ≈ F·G*.

Usage: kronsketch lowrank FILE --rank R [flags]

` + matrices.Help + `
Examples:
  kronsketch lowrank A.npy --rank 200 --out factors
  kronsketch lowrank A.mtx.gz --rank 50 --power 2 --plot spectrum.png
  kronsketch lowrank snapshots.npy --rank 20 --stream --center --out modes
`

// The values of --method.
const (
	methodRSVD          = "rsvd"
	methodNystrom       = "nystrom"
	methodGenNystrom    = "gen-nystrom" // It gives the outer product F·G*, and the others give an SVD.
	methodGenNystromSVD = "gen-nystrom-svd"
)

var methods = []string{methodRSVD, methodNystrom, methodGenNystrom, methodGenNystromSVD}

type flags struct {
	*cli.Flags
	opts       lowrank.Options
	method     string
	oversample int
	streaming  bool
	out, plot  string
	sketch     *sketching.Flags
}

func newFlags() *flags {
	f := &flags{Flags: cli.NewFlags("lowrank", intro)}
	group := f.Group("Results")
	group.IntVar(&f.opts.Rank, "rank", 0, "keep `R` singular values")
	group.StringVar((*string)(&f.opts.Center), "center", "",
		"first give each of the `columns` the mean 0, or with --center=rows each row; the means go to mean.npy")
	group.Lookup("center").NoOptDefVal = string(lowrank.CenterColumns)
	group.StringVar(&f.out, "out", "", "write the factors to the folder `DIR`")
	group.StringVar(&f.plot, "plot", "", "draw the singular values to `FILE`: .png, .svg or .pdf")

	group = f.Group("Method")
	group.StringVar(&f.method, "method", "",
		"the method, by `NAME`: rsvd is the most accurate; nystrom, for a positive semidefinite matrix, "+
			"gen-nystrom and gen-nystrom-svd take one pass (default rsvd, or gen-nystrom-svd with --stream)")
	group.IntVar(&f.oversample, "oversample", 10, "draw `N` probes more than the rank")
	group.IntVar(&f.opts.Power, "power", 0,
		"run `Q` power iterations of rsvd or nystrom, which help where the singular values fall slowly")
	group.BoolVar(&f.streaming, "stream", false, "read the file piece by piece, so that it need not fit in memory")
	f.sketch = sketching.AddFlags(group, sketches.SparseStack)
	return f
}

// complete fills in what follows from other flags.
func (f *flags) complete() {
	f.opts.Seed = f.Seed
	switch {
	case f.method != "":
	case f.streaming:
		f.method = methodGenNystromSVD
	default:
		f.method = methodRSVD
	}
}

// isTwoSided reports whether the method sketches from the left too, and so reads the matrix only once.
func (f *flags) isTwoSided() bool {
	return f.method == methodGenNystrom || f.method == methodGenNystromSVD
}

// check refuses what it can before the matrix is read.
func (f *flags) check() error {
	if f.hasLooseCentering() {
		return cli.Usagef("join --center to its value, as in --center=rows")
	}
	if err := matrices.CheckOneFile(f.Flags); err != nil {
		return err
	}
	if err := f.checkMethod(); err != nil {
		return err
	}
	if f.Given("plot") {
		if err := chart.CheckOutput(f.plot, f.Args()...); err != nil {
			return err
		}
	}
	return f.checkOut()
}

// hasLooseCentering detects "--center rows", in which pflag takes the value for an argument.
func (f *flags) hasLooseCentering() bool {
	args := f.Args()
	return f.opts.Center != "" && len(args) == 2 && (slices.Contains(args, "rows") || slices.Contains(args, "columns"))
}

func (f *flags) checkMethod() error {
	centerings := []lowrank.Centering{"", lowrank.CenterColumns, lowrank.CenterRows}
	switch {
	case f.opts.Rank < 1:
		return cli.Usagef("give a --rank of at least 1")
	case f.oversample < 0 || f.opts.Power < 0:
		return cli.Usagef("--oversample and --power must be 0 or more")
	case !slices.Contains(centerings, f.opts.Center):
		return cli.Usagef("unknown --center %q; use columns or rows", f.opts.Center)
	case !slices.Contains(methods, f.method):
		return cli.Usagef("unknown --method %q; use %s", f.method, cli.Enumerate(methods, "or"))
	case f.streaming && !f.isTwoSided():
		return cli.Usagef("--stream takes gen-nystrom or gen-nystrom-svd, not %s", f.method)
	case f.opts.Power > 0 && f.isTwoSided():
		return cli.Usagef("%s reads the matrix once, so it has no --power; raise --oversample instead", f.method)
	case f.opts.Center != "" && f.method == methodNystrom:
		return cli.Usagef("a centred matrix is not positive semidefinite; use --center with another --method")
	}
	return nil
}
