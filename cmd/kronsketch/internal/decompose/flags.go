package decompose

import (
	"slices"
	"strconv"
	"strings"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/chart"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/sketching"
	"github.com/kronsketch/kronsketch/internal/random/sketches"
)

const intro = `Decompose a tensor, and report the ranks, the relative error in the Frobenius norm and the compression.

Usage: kronsketch decompose FILE --method tt|tucker|cp --rank R [flags]

FILE is a NumPy .npy array of any order, real or complex. "-" is standard input. --out writes arrays as
TensorLy lays them out: factor_0.npy, factor_1.npy, … and for cp weights.npy, for tucker core.npy. For
tt it also writes train.npz, a matrix product state.

Examples:
  kronsketch decompose X.npy --method cp --rank 20 --out parts --plot factors.png
  kronsketch decompose X.npy --method tucker --rank 30,30,8 --out parts
  kronsketch decompose X.npy --method tt --tol 1e-6 --plot ranks.png
`

// The values of --method.
const (
	methodTrain  = "tt"
	methodTucker = "tucker"
	methodCP     = "cp"
)

type flags struct {
	*cli.Flags
	method, rankList string
	ranks            []int
	tolerance        float64
	power            int
	out, plot        string
	sketch           *sketching.Flags
}

func newFlags() *flags {
	f := &flags{Flags: cli.NewFlags("decompose", intro)}
	group := f.Group("Results")
	group.StringVar(&f.method, "method", "",
		"the form, by `NAME`: tt is a tensor train, tucker a core with a factor for each mode, "+
			"and cp a sum of outer products")
	group.StringVar(&f.rankList, "rank", "",
		"the rank `R`, or a list of one for each bond of tt or each mode of tucker")
	group.Float64Var(&f.tolerance, "tol", 0,
		"find ranks of tt or tucker whose relative error is at most `X`; --rank then limits them")
	group.StringVar(&f.out, "out", "", "write the result to the folder `DIR`")
	group.StringVar(&f.plot, "plot", "",
		"draw the error against each rank, or the factors of cp, to `FILE`: .png, .svg or .pdf")

	group = f.Group("Method")
	group.IntVar(&f.power, "power", 1,
		"run `Q` power steps for each range, which help where singular values fall slowly")
	f.sketch = sketching.AddFlags(group, sketches.KhatriRao)
	return f
}

// check refuses what it can before the tensor is read, and reads the ranks.
func (f *flags) check() error {
	f.method = strings.ToLower(f.method)
	switch {
	case len(f.Args()) != 1:
		return cli.Usagef("give one .npy file, not %d; write ranks without spaces, as in --rank 5,6,7", len(f.Args()))
	case !slices.Contains([]string{methodTrain, methodTucker, methodCP}, f.method):
		return cli.Usagef("--method must be tt, tucker or cp, not %q", f.method)
	case f.method == methodCP && (f.Given("tol") || !f.Given("rank") || strings.Contains(f.rankList, ",")):
		return cli.Usagef("cp takes one --rank, and no --tol")
	case !f.Given("rank", "tol"):
		return cli.Usagef("give a --rank or a --tol")
	case f.Given("tol") && !(f.tolerance > 0 && f.tolerance < 1):
		return cli.Usagef("--tol must be above 0 and below 1, not %v", f.tolerance)
	case f.power < 0:
		return cli.Usagef("--power must be 0 or more, not %d", f.power)
	case f.Given("out") && f.out == "":
		return cli.Usagef("--out needs the name of a folder")
	}
	if err := f.parseRanks(); err != nil {
		return err
	}
	if f.Given("plot") {
		return chart.CheckOutput(f.plot, f.Args()...)
	}
	return nil
}

func (f *flags) parseRanks() error {
	if !f.Given("rank") {
		return nil
	}
	for text := range strings.SplitSeq(f.rankList, ",") {
		rank, err := strconv.Atoi(strings.TrimSpace(text))
		if err != nil || rank < 1 {
			return cli.Usagef("--rank takes whole numbers of at least 1, with commas between, not %q", text)
		}
		f.ranks = append(f.ranks, rank)
	}
	return nil
}

// ranksFor leaves out the two outer bonds of a train, which TensorLy lists.
func (f *flags) ranksFor(order int) []int {
	hasOuterBonds := f.method == methodTrain && len(f.ranks) == order+1 && f.ranks[0] == 1 && f.ranks[order] == 1
	if hasOuterBonds {
		return f.ranks[1:max(2, order)]
	}
	return f.ranks
}
