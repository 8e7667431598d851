package partition

import (
	"slices"
	"strings"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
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

func (j *job) defineResults() {
	group := j.Group("Results")
	group.StringArrayVar(&j.betaLists, "beta", nil,
		"inverse temperatures, a `LIST` such as 1, 0.5,1,2, FROM:TO:COUNT or log:FROM:TO:COUNT (default 1)")
	group.StringArrayVar(&j.temperatureLists, "temperature", nil, "temperatures, a `LIST` as for --beta")
	j.AddAverages(group, ", magnetization, susceptibility or fluctuation",
		"ln Z, the energies, the heat capacity, the entropy")
	j.SystemFlags.AddPowder(group)
	group.StringVar(&j.Plot, "plot", "",
		"draw the quantities against temperature or field to `FILE`: .png, .svg or .pdf")
}

func (j *job) defineMethod() {
	group := j.Group("Method")
	group.StringVar((*string)(&j.Options.Backend), "backend", "auto",
		"how to compute, by `NAME`: exact diagonalises, lanczos samples in each symmetry sector, vector on whole "+
			"state vectors and mps on matrix product states, mpo builds the thermal operator of a long chain; "+
			"auto takes the fastest, or vector or mps for --sketch khatri-rao, --base, --audit or --expm")
	group.Float64Var(&j.Options.Tolerance, "tol", 0,
		"add probes, or truncate less, until the error of ln Z is at most `X` at every temperature")
	group.IntVar(&j.Options.Probes, "probes", 0,
		"use `T` probes, audit included (default 64; for lanczos 8 to 32, in each sector)")
	group.IntVar(&j.Options.Audit, "audit", 0,
		"make `N` of them dense probes, which keep the error bars sound "+
			"(default a quarter; half for lanczos; all for hutchinson; none with a dense sketch)")
	group.IntVar(&j.Options.MaxProbes, "max-probes", 0, "let --tol use at most `T` probes (default 4096; 256 for mps)")
	group.IntVar(&j.Options.MaxBond, "max-bond", 0,
		"limit the bonds of mps and mpo to `N` (default 64 for mps; mpo chooses its own, within the memory)")
	group.StringVar((*string)(&j.Options.Estimator), "estimator", "",
		"the trace estimator, by `NAME`: xnystrace, nystrom++, na-hutch++ or hutchinson (default xnystrace)")
	group.StringVar((*string)(&j.Options.Sketch), "sketch", "",
		sketching.FamilyHelp("khatri-rao; spherical for lanczos"))
	group.StringVar((*string)(&j.Options.Base), "base", "", sketching.BaseHelp)
	group.StringVar((*string)(&j.Options.Exponential), "expm", "auto",
		"the `SERIES` for exp(−βH): taylor, chebyshev, or auto for the cheaper")
	j.AddLongRuns("one with more probes extends it", ", on each rank; probes that do not fit stay in the work folder")
}

// parseSampling settles the values that the library would take for a default, or for no audit.
func (j *job) parseSampling() error {
	switch {
	case j.Options.Audit < 0:
		return cli.Usagef("--audit must be 0 or more, not %d", j.Options.Audit)
	case j.Given("max-probes") && (!j.Given("tol") || j.Options.MaxProbes < 1):
		return cli.Usagef("--max-probes takes a positive limit for --tol; for a fixed number use --probes")
	case j.Given("audit") && j.Options.Audit == 0:
		j.Options.Audit = thermal.NoAudit
	}
	return nil
}

// parseTemperatures finds each β and each temperature. Those that the user typed are kept exactly.
func (j *job) parseTemperatures(units system.Units) (err error) {
	flag, list, typed, inverse := "beta", strings.Join(j.betaLists, ","), &j.betas, &j.temperatures
	switch {
	case j.Given("beta") && j.Given("temperature"):
		return cli.Usagef("give --beta or --temperature, not both")
	case j.Given("temperature"):
		flag, list, typed, inverse = "temperature", strings.Join(j.temperatureLists, ","), inverse, typed
	case !j.Given("beta"):
		list = "1"
	}
	*typed, err = cli.ParseGrid(list)
	if err != nil {
		return cli.Usagef("--%s: %w", flag, err)
	}
	if slices.Contains(j.temperatures, 0) {
		return cli.Usagef("--temperature must be above 0; for the ground state, use one well below the gap")
	}
	*inverse = make([]float64, len(*typed))
	for i, value := range *typed {
		if value != 0 {
			(*inverse)[i] = units.Beta(value)
		}
	}
	return nil
}
