package fit

import (
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/system"
	"github.com/kronsketch/kronsketch/fit"
)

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

type flags struct {
	*cli.Flags
	system *system.Flags
	sector *system.SectorFlags

	data, vary   []string
	theta, tip   float64
	formulaSites float64
	search       bool
	opts         fit.Options
	memory, plot string
}

func newFlags() *flags {
	f := &flags{Flags: cli.NewFlags("fit", intro)}
	f.system = system.AddFlags(f.Flags)
	f.sector = f.system.AddSector()
	f.system.AddUnits()

	group := f.Group("Data and parameters")
	group.StringArrayVar(&f.data, "data", nil, "fit the data in `KIND=FILE`: chi, chiT, heat-capacity or "+
		"magnetization. KIND@B gives the field, and KIND@2K the temperature of a file of fields; repeatable")
	group.StringArrayVar(&f.vary, "vary", nil,
		"fit `NAME=START`: a model's flag, a file's parameter, g, theta or tip; repeatable")
	group.Float64Var(&f.theta, "theta", 0, "the Weiss temperature `THETA`, which multiplies χ by T/(T − THETA)")
	group.Float64Var(&f.tip, "tip", 0, "a constant `CHI` that is added to χ")
	group.Float64Var(&f.formulaSites, "formula-sites", 0,
		"the data are for `N` sites, such as 1 for a chain's per ion (default all of the model's)")
	f.system.AddPowder(group)
	group.StringVar(&f.plot, "plot", "", "draw the data, the fit and the residuals to `FILE`: .png, .svg or .pdf")

	method := f.Group("Method")
	method.BoolVar(&f.search, "search", true,
		"also try other signs, sizes and orders of the couplings; --search=false stops at the nearest minimum")
	method.StringVar((*string)(&f.opts.Backend), "backend", "auto",
		"how to compute, by `NAME`: exact, lanczos, vector, mpo or mps, as for partition")
	method.IntVar(&f.opts.Probes, "probes", 0, "use `T` probes, as for partition")
	method.IntVar(&f.opts.MaxBond, "max-bond", 0, "limit the bonds of mps and mpo to `N`")
	method.StringVar(&f.memory, "memory", "", "use at most `SIZE` of memory, such as 2GiB")
	return f
}

// options refuses the values that would pass for a default.
func (f *flags) options() (opts fit.Options, err error) {
	opts = f.opts
	switch {
	case len(f.data) == 0:
		return opts, cli.Usagef("there are no data; give them as in --data chiT=sample.txt")
	case len(f.vary) == 0:
		return opts, cli.Usagef("there is nothing to fit; name a parameter and its start, as in --vary coupling=10")
	case f.Given("probes") && opts.Probes < 1:
		return opts, cli.Usagef("--probes must be at least 2, not %d", opts.Probes)
	case f.Given("max-bond") && opts.MaxBond == 0:
		return opts, cli.Usagef("--max-bond must be at least 4")
	case f.Given("formula-sites") && f.formulaSites == 0:
		return opts, cli.Usagef("--formula-sites must be a positive number such as 1, not 0")
	}
	opts.Seed, opts.NoSearch = f.Seed, !f.search
	opts.MemoryLimit, err = f.MemoryLimit(f.memory)
	return opts, err
}
