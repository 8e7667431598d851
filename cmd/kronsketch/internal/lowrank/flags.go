package lowrank

import (
	"cmp"
	"slices"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/chart"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/matrices"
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

func (j *job) defineFlags() {
	group := j.Group("Results")
	group.IntVar(&j.opts.Rank, "rank", 0, "keep `R` singular values")
	group.StringVar((*string)(&j.opts.Center), "center", "",
		"first give each of the `columns` the mean 0, or with --center=rows each row; the means go to mean.npy")
	group.Lookup("center").NoOptDefVal = string(lowrank.CenterColumns)
	group.StringVar(&j.Out, "out", "", "write the factors to the folder `DIR`")
	group.StringVar(&j.Plot, "plot", "", "draw the singular values to `FILE`: .png, .svg or .pdf")

	group = j.Group("Method")
	group.StringVar(&j.method, "method", "",
		"the method, by `NAME`: rsvd is the most accurate; nystrom, for a positive semidefinite matrix, "+
			"gen-nystrom and gen-nystrom-svd take one pass (default rsvd, or gen-nystrom-svd with --stream)")
	group.IntVar(&j.oversample, "oversample", 10, "draw `N` probes more than the rank")
	group.IntVar(&j.opts.Power, "power", 0,
		"run `Q` power iterations of rsvd or nystrom, which help where the singular values fall slowly")
	group.BoolVar(&j.streaming, "stream", false, "read the file piece by piece, so that it need not fit in memory")
	j.AddSketch(group)
}

// complete fills in what follows from other flags.
func (j *job) complete() {
	j.opts.Seed = j.Seed
	if j.streaming {
		j.method = cmp.Or(j.method, methodGenNystromSVD)
	}
	j.method = cmp.Or(j.method, methodRSVD)
}

// isTwoSided reports whether the method sketches from the left too, and so reads the matrix only once.
func (j *job) isTwoSided() bool {
	return j.method == methodGenNystrom || j.method == methodGenNystromSVD
}

// check refuses what it can before the matrix is read.
func (j *job) check() error {
	if j.hasLooseCentering() {
		return cli.Usagef("join --center to its value, as in --center=rows")
	}
	if err := cmp.Or(matrices.CheckOneFile(j.Flags), j.checkMethod()); err != nil {
		return err
	}
	if err := chart.CheckOutput(j.Flags, j.Plot, j.Args()...); err != nil {
		return err
	}
	if j.Given("out") && j.Out == "" {
		return cli.Usagef("--out needs the name of a folder")
	}
	return matrices.CheckFolder(j.Out, factorFiles(j, approximation[float64]{}), j.Args())
}

// hasLooseCentering detects "--center rows", in which pflag takes the value for an argument.
func (j *job) hasLooseCentering() bool {
	args := j.Args()
	return j.opts.Center != "" && len(args) == 2 && (slices.Contains(args, "rows") || slices.Contains(args, "columns"))
}

func (j *job) checkMethod() error {
	centerings := []lowrank.Centering{"", lowrank.CenterColumns, lowrank.CenterRows}
	switch {
	case j.opts.Rank < 1:
		return cli.Usagef("give a --rank of at least 1")
	case j.oversample < 0 || j.opts.Power < 0:
		return cli.Usagef("--oversample and --power must be 0 or more")
	case !slices.Contains(centerings, j.opts.Center):
		return cli.Usagef("unknown --center %q; use columns or rows", j.opts.Center)
	case !slices.Contains(methods, j.method):
		return cli.Usagef("unknown --method %q; use %s", j.method, cli.Enumerate(methods, "or"))
	case j.streaming && !j.isTwoSided():
		return cli.Usagef("--stream takes gen-nystrom or gen-nystrom-svd, not %s", j.method)
	case j.opts.Power > 0 && j.isTwoSided():
		return cli.Usagef("%s reads the matrix once, so it has no --power; raise --oversample instead", j.method)
	case j.opts.Center != "" && j.method == methodNystrom:
		return cli.Usagef("a centred matrix is not positive semidefinite; use --center with another --method")
	}
	return nil
}
