package fit

import "github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"

const intro = `Fit couplings and the g factor to measured susceptibility, magnetization or heat capacity, with standard
errors and their correlations. The Heisenberg model is H = J Σ S·S, so J > 0 is antiferromagnetic; for
H = −2J Σ S·S, multiply by −1/2.

Usage: kronsketch fit FILE --data KIND=DATA --vary NAME=START [flags]
       kronsketch fit --model NAME --sites N --data KIND=DATA --vary NAME=START [flags]

FILE is any that partition reads. DATA has columns of temperature, value and perhaps its error. Titles
above them may give another order, a column of fields, and units.

Examples:
  kronsketch fit --model heisenberg --sites 2 --units K --data chiT=sample.txt --vary coupling=300 --vary g=2
  kronsketch fit chain.toml --units K --formula-sites 1 --data chi=chi.csv --vary J1=20 --vary J2=10 --plot f.png
  kronsketch fit ion.toml --units cm-1 --powder --data chiT@0.1=x.txt --data magnetization@2K=m.txt --vary D=3
`

func (j *job) defineFlags() {
	group := j.Group("Data and parameters")
	group.StringArrayVar(&j.data, "data", nil, "fit the data in `KIND=FILE`: chi, chiT, heat-capacity or "+
		"magnetization. KIND@B gives the field, and KIND@2K the temperature of a file of fields; repeatable")
	group.StringArrayVar(&j.vary, "vary", nil,
		"fit `NAME=START`: a model's flag, a file's parameter, g, theta or tip; repeatable")
	group.Float64Var(&j.problem.Theta, "theta", 0, "the Weiss temperature `THETA`, which multiplies χ by T/(T − THETA)")
	group.Float64Var(&j.problem.TIP, "tip", 0, "a constant `CHI` that is added to χ")
	group.Float64Var(&j.formulaSites, "formula-sites", 0,
		"the data are for `N` sites, such as 1 for a chain's per ion (default all of the model's)")
	j.SystemFlags.AddPowder(group)
	group.StringVar(&j.Plot, "plot", "", "draw the data, the fit and the residuals to `FILE`: .png, .svg or .pdf")

	method := j.Group("Method")
	method.BoolVar(&j.search, "search", true,
		"also try other signs, sizes and orders of the couplings; --search=false stops at the nearest minimum")
	method.StringVar((*string)(&j.opts.Backend), "backend", "auto",
		"how to compute, by `NAME`: exact, lanczos, vector, mpo or mps, as for partition")
	method.IntVar(&j.Options.Probes, "probes", 0, "use `T` probes, as for partition")
	method.IntVar(&j.Options.MaxBond, "max-bond", 0, "limit the bonds of mps and mpo to `N`")
	method.StringVar(&j.Memory, "memory", "", "use at most `SIZE` of memory, such as 2GiB")
}

func (j *job) checkFlags() error {
	switch {
	case len(j.data) == 0:
		return cli.Usagef("there are no data; give them as in --data chiT=sample.txt")
	case len(j.vary) == 0:
		return cli.Usagef("there is nothing to fit; name a parameter and its start, as in --vary coupling=10")
	case j.Given("formula-sites") && j.formulaSites == 0: // The library would take that for the default.
		return cli.Usagef("--formula-sites must be a positive number such as 1, not 0")
	}
	return nil
}
