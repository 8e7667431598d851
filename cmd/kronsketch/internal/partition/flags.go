package partition

import (
	"slices"
	"strings"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/correlation"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/dryrun"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/sketching"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/system"
	"github.com/kronsketch/kronsketch/thermal"
)

const intro = `Compute ln Z, free energy, energy, heat capacity, entropy and observables, each with one standard
error. Quantities are totals unless --per-site is given, and without --units Boltzmann's constant is 1.

Usage: kronsketch partition FILE [flags]
       kronsketch partition --model NAME --sites N [flags]

FILE holds a Pauli sum: lines such as "0.5 X0 Z1", the text that OpenFermion, Qiskit, PennyLane or
Cirq print, CSV or JSON. Or it is a model file in TOML, with spins of any size, fermions or bosons; an
input of HPhi; an FCIDUMP; or a printed FermionOperator or SpinOp. "-" is standard input.

Examples:
  kronsketch partition --model tfim --sites 16 --field 10 --beta 0.5,0.75,1
  kronsketch partition --model tfim --sites 1000 --boundary open --beta 10
  kronsketch partition --model heisenberg --lattice kagome --size 4x2 --temperature log:0.05:5:40
  kronsketch partition --model heisenberg --sites 20 --field 0:2.5:51 --temperature 0.02,0.2 --plot m.png
  kronsketch partition --model heisenberg --spin 1 --sites 10 --observable susceptibility
  kronsketch partition --model hubbard --sites 8 --interaction 4 --particles 8 --sz 0
  kronsketch partition cluster.toml --set J=12.5 --field 0.1
  kronsketch partition cluster.toml --units cm-1 --g 2.1 --field 0:7:15 --temperature 2,5 --powder
  kronsketch partition stan.in --temperature 0.2,1 --correlations --plot sq.png
  kronsketch partition h2o.data --temperature log:0.01:10:50 --plot curve.png
  kronsketch partition --model heisenberg --lattice kagome --size 3x2 --beta 1:10:10 --tol 1e-2 \
      --observable susceptibility --observable 'zz=Z0 Z1' --format csv
  kronsketch partition --model tfim --sites 26 --backend vector --workdir run26 --dry-run
`

type flags struct {
	*cli.Flags
	system      *system.Flags
	sector      *system.SectorFlags
	observables *system.ObservableFlags

	opts                        thermal.Options
	betaLists, temperatureLists []string
	memory, plot                string
	dryRun                      bool
}

func newFlags() *flags {
	f := &flags{Flags: cli.NewFlags("partition", intro)}
	f.system = system.AddFlags(f.Flags)
	f.sector = f.system.AddSector()
	f.system.AddUnits()
	f.defineResults()
	f.defineMethod()
	f.defineLargeRuns()
	return f
}

func (f *flags) defineResults() {
	group := f.Group("Results")
	group.StringArrayVar(&f.betaLists, "beta", nil,
		"inverse temperatures, a `LIST` such as 1, 0.5,1,2, FROM:TO:COUNT or log:FROM:TO:COUNT (default 1)")
	group.StringArrayVar(&f.temperatureLists, "temperature", nil, "temperatures, a `LIST` as for --beta")
	f.observables = f.system.AddObservables(group, ", magnetization, susceptibility or fluctuation")
	group.BoolVar(&f.opts.Correlations, "correlations", false, correlation.Help)
	f.system.AddPowder(group)
	f.system.AddPerSite(group, "ln Z, the energies, the heat capacity, the entropy")
	group.StringVar(&f.plot, "plot", "",
		"draw the quantities against temperature or field to `FILE`: .png, .svg or .pdf")
}

func (f *flags) defineMethod() {
	group := f.Group("Method")
	group.StringVar((*string)(&f.opts.Backend), "backend", "auto",
		"how to compute, by `NAME`: exact diagonalises, lanczos samples in each symmetry sector, vector on whole "+
			"state vectors and mps on matrix product states, mpo builds the thermal operator of a long chain; "+
			"auto takes vector or mps if an estimator, sketch, base, probes or audit is given")
	group.Float64Var(&f.opts.Tolerance, "tol", 0,
		"add probes, or truncate less, until the error of ln Z is at most `X` at every temperature")
	group.IntVar(&f.opts.Probes, "probes", 0,
		"use `T` probes, audit included (default 64; for lanczos 8 to 32, in each sector)")
	group.IntVar(&f.opts.Audit, "audit", 0,
		"make `N` of them dense probes, which keep the error bars sound "+
			"(default a quarter; half for lanczos; all for hutchinson; none with a dense sketch)")
	group.IntVar(&f.opts.MaxProbes, "max-probes", 0, "let --tol use at most `T` probes (default 4096; 256 for mps)")
	group.IntVar(&f.opts.MaxBond, "max-bond", 0,
		"limit the bonds of mps and mpo to `N` (default 64 for mps; mpo chooses its own, within the memory)")
	group.StringVar((*string)(&f.opts.Estimator), "estimator", "",
		"the trace estimator, by `NAME`: xnystrace, nystrom++, na-hutch++ or hutchinson (default xnystrace)")
	group.StringVar((*string)(&f.opts.Sketch), "sketch", "", sketching.FamilyHelp("khatri-rao; spherical for lanczos"))
	group.StringVar((*string)(&f.opts.Base), "base", "", sketching.BaseHelp)
	group.StringVar((*string)(&f.opts.Exponential), "expm", "auto",
		"the `SERIES` for exp(−βH): taylor, chebyshev, or auto for the cheaper")
}

func (f *flags) defineLargeRuns() {
	group := f.Group("Long and large runs")
	group.StringVar(&f.opts.WorkDir, "workdir", "",
		"keep the finished work in the folder `DIR`; "+
			"the same command then resumes, and one with more probes extends it")
	group.StringVar(&f.memory, "memory", "",
		"use at most `SIZE` of memory, such as 2GiB, on each rank; probes that do not fit stay in the work folder "+
			"(default what the machine, the control group and ulimit leave free)")
	group.BoolVar(&f.dryRun, "dry-run", false, dryrun.Help)
}

// options turns the flags into the library's options.
func (f *flags) options() (thermal.Options, error) {
	if err := f.checkOptions(); err != nil {
		return thermal.Options{}, err
	}
	opts := f.opts
	opts.Seed = f.Seed
	if f.Given("audit") && opts.Audit == 0 {
		opts.Audit = thermal.NoAudit
	}
	var err error
	opts.MemoryLimit, err = f.MemoryLimit(f.memory)
	return opts, err
}

// checkOptions refuses the values that the library would take for a default, or for no audit.
func (f *flags) checkOptions() error {
	switch {
	case f.Given("probes") && f.opts.Probes < 1:
		return cli.Usagef("--probes must be at least 2, not %d; the default is 64", f.opts.Probes)
	case f.opts.Audit < 0:
		return cli.Usagef("--audit must be 0 or more, not %d", f.opts.Audit)
	case f.Given("tol") && !(f.opts.Tolerance > 0):
		return cli.Usagef("--tol must be a positive number such as 1e-4, not %v", f.opts.Tolerance)
	case f.Given("max-probes") && (!f.Given("tol") || f.opts.MaxProbes < 1):
		return cli.Usagef("--max-probes takes a positive limit for --tol; for a fixed number use --probes")
	case f.Given("max-bond") && f.opts.MaxBond == 0:
		return cli.Usagef("--max-bond must be at least 4")
	case f.Given("workdir") && f.opts.WorkDir == "":
		return cli.Usagef("--workdir needs the name of a folder")
	}
	return nil
}

// temperatureGrid returns each β and each temperature. Those that the user typed are kept exactly,
// and a temperature of 0 stands for infinite.
func (f *flags) temperatureGrid(units system.Units) (betas, temperatures []float64, err error) {
	switch {
	case f.Given("beta") && f.Given("temperature"):
		return nil, nil, cli.Usagef("give --beta or --temperature, not both")
	case f.Given("beta"):
		betas, err := cli.ParseGrid(strings.Join(f.betaLists, ","))
		if err != nil {
			return nil, nil, cli.Usagef("--beta: %w", err)
		}
		return betas, inverses(units, betas), nil
	case f.Given("temperature"):
		temperatures, err := cli.ParseGrid(strings.Join(f.temperatureLists, ","))
		if err != nil {
			return nil, nil, cli.Usagef("--temperature: %w", err)
		}
		if slices.Contains(temperatures, 0) {
			return nil, nil, cli.Usagef(
				"--temperature must be above 0; for the ground state, use one well below the gap")
		}
		return inverses(units, temperatures), temperatures, nil
	}
	return []float64{1}, []float64{units.Beta(1)}, nil
}

// inverses turns temperatures into β or back, and returns 0 for 0.
func inverses(units system.Units, values []float64) []float64 {
	results := make([]float64, len(values))
	for i, value := range values {
		if value != 0 {
			results[i] = units.Beta(value)
		}
	}
	return results
}
