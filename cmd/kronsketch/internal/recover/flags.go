package recover

import (
	"cmp"
	"strings"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/sketching"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/system"
	"github.com/kronsketch/kronsketch/internal/system/atomicfile"
)

const intro = `Find an operator B, in or near a known family, from measurements of yᵀ·B·x. Reports the coefficients
with their standard errors, and the estimated error of the fit in the Frobenius norm.

Usage: kronsketch recover --family FAMILY --size N --write-queries PLAN    before an experiment
       kronsketch recover --plan PLAN --answers FILE                       after it
       kronsketch recover --family FAMILY --size N --ask                   for a program that measures
       kronsketch recover --family FAMILY --matrix FILE                    to simulate one

FAMILY is one of
  toeplitz, hankel, circulant, diagonal
  banded:W, banded:BELOW,ABOVE   so many diagonals beside the main one
  pattern:FILE                   the places where a matrix has entries
  basis:FILE, basis:FILE,FILE…   a .npy stack of matrices, or a file for each
  pauli:FILE                     Pauli strings; a query is then the energy of a product state

Examples:
  kronsketch recover --family toeplitz --matrix B.npy --queries 800 --out fit.npy
  kronsketch recover --family banded:2 --size 500 --write-queries plan.npz
  kronsketch recover --plan plan.npz --answers measured.csv --out fit.npy
  kronsketch recover --family pauli:terms.txt --hamiltonian H.txt --out fit.txt
`

func (j *job) defineFlags() {
	group := j.Group("Family")
	group.StringVar(&j.family.text, "family", "", "the `FAMILY`, as above")
	group.StringVar(&j.family.size, "size", "",
		"the matrices' size, `N` or ROWSxCOLS; for pauli, the number of qubits (default that of the files)")
	group.StringVar(&j.family.qubitOrder, "qubit-order", "", system.QubitOrderHelp)

	group = j.Group("Queries")
	group.IntVar(&j.queries, "queries", 0,
		"ask `P` queries, or at most that many if adaptive (default 4 for each parameter; about 16 if adaptive)")
	group.BoolVar(&j.adaptive, "adaptive", false, "ask or simulate queries until the error stops improving")
	group.Float64Var(&j.tolerance, "tol", 0, "or until the relative error is at most `X`")
	group.StringVar((*string)(&j.base), "base", "", "the query vectors' distribution, "+sketching.BaseChoices)
	group.BoolVar(&j.complexQueries, "complex", false, "use complex query vectors, even if the input is real")

	group = j.Group("Answers")
	group.StringVar(&j.newPlanFile, "write-queries", "", "write the queries to the .npz file `PLAN`, and stop")
	group.StringVar(&j.planFile, "plan", "", "read the family and the queries from `PLAN`")
	group.StringVar(&j.answerFile, "answers", "", "read an answer for each query from `FILE`: CSV or .npy")
	group.BoolVar(&j.asks, "ask", false, `write each query to standard error as 'query: {"x": […], "y": […]}', `+
		"with x_imag and y_imag if it is complex, and read a line with its answer from standard input")
	group.StringVar(&j.matrixFile, "matrix", "", "simulate the answers for the matrix in `FILE`")
	group.StringVar(&j.hamiltonianFile, "hamiltonian", "", "simulate the answers for the Pauli sum in `FILE`")

	group = j.Group("Results")
	group.StringVar(&j.out, "out", "",
		"write the fit to `FILE`: a .npy matrix, or for pauli a sum that partition reads")
}

// check refuses what it can before any input is read.
func (j *job) check() error {
	modes := 0
	for _, file := range []string{j.newPlanFile, j.planFile, j.matrixFile, j.hamiltonianFile} {
		if file != "" {
			modes++
		}
	}
	if j.asks {
		modes++
	}
	shapesQueries := j.FirstGiven("size", "queries", "adaptive", "tol", "base", "complex", "seed")
	needsAnswers := j.FirstGiven("adaptive", "tol", "out")
	switch {
	case len(j.Args()) > 0:
		return cli.Usagef("%q belongs to no flag; %s", j.Args()[0], j.SeeHelp())
	case (j.planFile == "") != (j.answerFile == ""):
		return cli.Usagef("--plan and --answers go together")
	case modes != 1:
		return cli.Usagef("give one of --write-queries, --plan with --answers, --ask, --matrix and --hamiltonian; %s",
			j.SeeHelp())
	case j.planFile != "" && shapesQueries != "":
		return cli.Usagef("the plan has fixed the queries, so --%s does not apply", shapesQueries)
	case j.planFile == "" && j.family.text == "":
		return cli.Usagef("give a --family, such as toeplitz or banded:2")
	case j.Given("queries") && j.queries < 1:
		return cli.Usagef("--queries must be at least the number of parameters, not %d", j.queries)
	case j.Given("tol") && !(j.tolerance > 0):
		return cli.Usagef("--tol must be a positive number such as 1e-3, not %v", j.tolerance)
	case j.newPlanFile != "" && needsAnswers != "":
		return cli.Usagef("--write-queries has no answers yet, so --%s does not apply", needsAnswers)
	case j.newPlanFile != "" && !strings.HasSuffix(strings.ToLower(j.newPlanFile), ".npz"):
		return cli.Usagef("--write-queries writes a NumPy archive; end the name %q in .npz", j.newPlanFile)
	}
	output := cmp.Or(j.newPlanFile, j.out)
	if output == "" {
		return nil
	}
	if err := atomicfile.Check(output); err != nil {
		return cli.BadInput(err)
	}
	inputs := append(j.family.files(), j.matrixFile, j.hamiltonianFile, j.planFile, j.answerFile)
	return cli.CheckNotInput(output, inputs...)
}
