package ground

import (
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/correlation"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/dryrun"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/system"
	"github.com/kronsketch/kronsketch/ground"
)

const intro = `Find the lowest energy levels and their gaps, with observables and the ground state's entanglement.
It searches every sector of Sz and the number of particles, unless one is named.

Usage: kronsketch ground FILE [flags]
       kronsketch ground --model NAME --sites N [flags]

FILE is any that partition reads. "-" is standard input.

Examples:
  kronsketch ground --model heisenberg --sites 100 --boundary open --out state.npz
  kronsketch ground --model heisenberg --spin 1 --sites 12 --levels 4
  kronsketch ground --model heisenberg --lattice square --size 8x4 --boundary cylinder --sz 0 --tol 1e-4
  kronsketch ground --model hubbard --sites 20 --boundary open --interaction 4 --particles 20 --plot s.png
  kronsketch ground --model heisenberg --sites 16 --field 0:2.5:26 --plot steps.png
`

type flags struct {
	*cli.Flags
	system      *system.Flags
	sector      *system.SectorFlags
	observables *system.ObservableFlags

	opts              ground.Options
	memory, plot, out string
	dryRun            bool
}

func newFlags() *flags {
	f := &flags{Flags: cli.NewFlags("ground", intro)}
	f.system = system.AddFlags(f.Flags)
	f.sector = f.system.AddSector()
	f.system.AddUnits()

	results := f.Group("Results")
	results.IntVar(&f.opts.Levels, "levels", 1, "find the lowest `N` states; each degenerate state counts")
	f.observables = f.system.AddObservables(results, " or magnetization")
	results.BoolVar(&f.opts.Correlations, "correlations", false, correlation.Help)
	f.system.AddPerSite(results, "the energies, but not their gaps,")
	results.StringVar(&f.out, "out", "", "write the lowest state to `FILE`, a matrix product state in .npz")
	results.StringVar(&f.plot, "plot", "",
		"draw the entanglement and the levels, or the levels against the field, to `FILE`: .png, .svg or .pdf")

	method := f.Group("Method")
	method.StringVar((*string)(&f.opts.Backend), "backend", "auto",
		"how to compute, by `NAME`: exact diagonalises, lanczos iterates in each sector, "+
			"dmrg suits chains, ladders and narrow cylinders of any length")
	method.Float64Var(&f.opts.Tolerance, "tol", 0,
		"go on until the error of each energy is at most `X` "+
			"(default rounding; for dmrg 1e-8 of the energy scale for each site)")
	method.IntVar(&f.opts.MaxBond, "max-bond", 0,
		"limit the bonds of dmrg to `N` (default 512; with --tol, what the memory allows)")

	long := f.Group("Long and large runs")
	long.StringVar(&f.opts.WorkDir, "workdir", "",
		"keep the finished work in the folder `DIR`; the same command then resumes, "+
			"and dmrg goes on from there for more levels or a smaller error")
	long.StringVar(&f.memory, "memory", "",
		"use at most `SIZE` of memory, such as 2GiB "+
			"(default what the machine, the control group and ulimit leave free)")
	long.BoolVar(&f.dryRun, "dry-run", false, dryrun.Help)
	return f
}

// options refuses the values that the library would take for a default.
func (f *flags) options() (opts ground.Options, err error) {
	opts = f.opts
	switch {
	case opts.Levels < 1:
		return opts, cli.Usagef("--levels must be at least 1, not %d", opts.Levels)
	case f.Given("tol") && !(opts.Tolerance > 0):
		return opts, cli.Usagef("--tol must be a positive number such as 1e-6, not %v", opts.Tolerance)
	case f.Given("max-bond") && opts.MaxBond == 0:
		return opts, cli.Usagef("--max-bond must be at least 4")
	case f.Given("workdir") && opts.WorkDir == "":
		return opts, cli.Usagef("--workdir needs the name of a folder")
	case f.Given("out") && f.out == f.plot:
		return opts, cli.Usagef("--out needs the name of a file of its own")
	}
	opts.Seed = f.Seed
	opts.MemoryLimit, err = f.MemoryLimit(f.memory)
	return opts, err
}
