package decompose

import (
	"slices"
	"strconv"
	"strings"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/chart"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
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

func (j *job) defineFlags() {
	group := j.Group("Results")
	group.StringVar(&j.method, "method", "",
		"the form, by `NAME`: tt is a tensor train, tucker a core with a factor for each mode, "+
			"and cp a sum of outer products")
	group.StringVar(&j.rankList, "rank", "",
		"the rank `R`, or a list of one for each bond of tt or each mode of tucker")
	group.Float64Var(&j.tolerance, "tol", 0,
		"find ranks of tt or tucker whose relative error is at most `X`; --rank then limits them")
	group.StringVar(&j.Out, "out", "", "write the result to the folder `DIR`")
	group.StringVar(&j.Plot, "plot", "",
		"draw the error against each rank, or the factors of cp, to `FILE`: .png, .svg or .pdf")

	group = j.Group("Method")
	group.IntVar(&j.power, "power", 1,
		"run `Q` power steps for each range, which help where singular values fall slowly")
	j.AddSketch(group)
}

// check refuses what it can before the tensor is read, and reads the ranks.
func (j *job) check() error {
	j.method = strings.ToLower(j.method)
	switch {
	case len(j.Args()) != 1:
		return cli.Usagef("give one .npy file, not %d; write ranks without spaces, as in --rank 5,6,7", len(j.Args()))
	case !slices.Contains([]string{methodTrain, methodTucker, methodCP}, j.method):
		return cli.Usagef("--method must be tt, tucker or cp, not %q", j.method)
	case j.method == methodCP && (j.Given("tol") || !j.Given("rank") || strings.Contains(j.rankList, ",")):
		return cli.Usagef("cp takes one --rank, and no --tol")
	case !j.Given("rank", "tol"):
		return cli.Usagef("give a --rank or a --tol")
	case j.Given("tol") && !(j.tolerance > 0 && j.tolerance < 1):
		return cli.Usagef("--tol must be above 0 and below 1, not %v", j.tolerance)
	case j.power < 0:
		return cli.Usagef("--power must be 0 or more, not %d", j.power)
	case j.Given("out") && j.Out == "":
		return cli.Usagef("--out needs the name of a folder")
	}
	if err := j.parseRanks(); err != nil {
		return err
	}
	return chart.CheckOutput(j.Flags, j.Plot, j.Args()...)
}

func (j *job) parseRanks() error {
	if !j.Given("rank") {
		return nil
	}
	for text := range strings.SplitSeq(j.rankList, ",") {
		rank, err := strconv.Atoi(strings.TrimSpace(text))
		if err != nil || rank < 1 {
			return cli.Usagef("--rank takes whole numbers of at least 1, with commas between, not %q", text)
		}
		j.ranks = append(j.ranks, rank)
	}
	return nil
}

// ranksFor leaves out the two outer bonds of a train, which TensorLy lists.
func (j *job) ranksFor(order int) []int {
	hasOuterBonds := j.method == methodTrain && len(j.ranks) == order+1 && j.ranks[0] == 1 && j.ranks[order] == 1
	if hasOuterBonds {
		return j.ranks[1:max(2, order)]
	}
	return j.ranks
}
