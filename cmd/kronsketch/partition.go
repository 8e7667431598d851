package main

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"

	"github.com/kronsketch/kronsketch/internal/system/ranks"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/thermal"
)

const partitionIntro = `Compute ln Z, free energy, energy, heat capacity, entropy and observables, each with one standard
error. Quantities are totals, not per site, and Boltzmann's constant is 1.

Usage: kronsketch partition FILE [flags]
       kronsketch partition --model NAME --sites N [flags]

FILE holds a Pauli sum: lines such as "0.5 X0 Z1", the text that OpenFermion, Qiskit, PennyLane or
Cirq print, CSV or JSON. "-" is standard input.

Examples:
  kronsketch partition --model tfim --sites 16 --field 10 --beta 0.5,0.75,1
  kronsketch partition --model tfim --sites 1000 --boundary open --beta 10
  kronsketch partition h2o.data --temperature log:0.01:10:50 --plot curve.png
  kronsketch partition --model heisenberg --lattice kagome --size 3x2 --beta 1:10:10 --tol 1e-2 \
      --observable susceptibility --observable 'zz=Z0 Z1' --format csv
  kronsketch partition --model tfim --sites 26 --backend vector --workdir run26 --dry-run
`

type partitionFlags struct {
	*systemFlags
	opts               thermal.Options
	betas, temperature []string
	observables        []string
	memory, plot       string
	dryRun             bool
}

func newPartitionFlags() *partitionFlags {
	f := &partitionFlags{systemFlags: addSystemFlags(newCommand("partition", partitionIntro))}
	g := f.group("Results")
	g.StringArrayVar(&f.betas, "beta", nil, "inverse temperatures, a `LIST` such as 1, 0.5,1,2, FROM:TO:COUNT or log:FROM:TO:COUNT (default 1)")
	g.StringArrayVar(&f.temperature, "temperature", nil, "temperatures, a `LIST` as for --beta")
	g.StringArrayVar(&f.observables, "observable", nil, "also average `NAME=SUM` such as 'zz=Z0 Z1', NAME=@FILE, magnetization or susceptibility "+
		"(of the total Sz; add -x or -y for another axis); repeatable")
	g.StringVar(&f.plot, "plot", "", "draw the quantities against temperature to `FILE`: .png, .svg or .pdf")

	g = f.group("Method")
	g.StringVar((*string)(&f.opts.Backend), "backend", "auto", "how to compute, by `NAME`: exact diagonalises, vector samples on state vectors, mps samples on "+
		"matrix product states, mpo builds the thermal operator of a long chain; auto samples if an estimator, sketch, base, probes or audit is given")
	g.Float64Var(&f.opts.Tolerance, "tol", 0, "add probes, or truncate less, until the error of ln Z is at most `X` at every temperature")
	g.IntVar(&f.opts.Probes, "probes", 0, "use `T` products with exp(−βH), audit included (default 64)")
	g.IntVar(&f.opts.Audit, "audit", 0, "make `N` of them dense probes, which keep the error bars sound (default a quarter; all for hutchinson)")
	g.IntVar(&f.opts.MaxProbes, "max-probes", 0, "let --tol use at most `T` probes (default 4096; 256 for mps)")
	g.IntVar(&f.opts.MaxBond, "max-bond", 0, "limit the bonds of mps and mpo to `N` (default 64; 112 for mpo up to 200 sites)")
	g.StringVar((*string)(&f.opts.Estimator), "estimator", "", "the trace estimator, by `NAME`: xnystrace, nystrom++, na-hutch++ or hutchinson (default xnystrace)")
	g.StringVar((*string)(&f.opts.Sketch), "sketch", "", sketchHelp(string(thermal.KhatriRao)))
	g.StringVar((*string)(&f.opts.Base), "base", "", baseHelp)
	g.StringVar((*string)(&f.opts.Exponential), "expm", "auto", "the `SERIES` for exp(−βH): taylor, chebyshev, or auto for the cheaper")

	g = f.group("Long and large runs")
	g.StringVar(&f.opts.WorkDir, "workdir", "", "keep the finished work in the folder `DIR`; the same command then resumes, and one with more probes extends it")
	g.StringVar(&f.memory, "memory", "", "use at most `SIZE` of memory, such as 2GiB, on each rank; probes that do not fit stay in the work folder "+
		"(default what the machine, the control group and ulimit leave free)")
	g.BoolVar(&f.dryRun, "dry-run", false, "print the backend, memory, disk and about how long it would take, and stop")
	return f
}

// options turns flags into library options, for which 0 means the default.
func (f *partitionFlags) options() (opts thermal.Options, err error) {
	opts = f.opts
	opts.Seed = f.seed
	switch {
	case f.given("probes") != "" && opts.Probes < 1:
		return opts, usage("--probes must be at least 2, not %d; the default is 64", opts.Probes)
	case opts.Audit < 0:
		return opts, usage("--audit must be 0 or more, not %d", opts.Audit)
	case f.given("tol") != "" && !(opts.Tolerance > 0):
		return opts, usage("--tol must be a positive number such as 1e-4, not %v", opts.Tolerance)
	case f.given("max-probes") != "" && (f.given("tol") == "" || opts.MaxProbes < 1):
		return opts, usage("--max-probes takes a positive limit for --tol; for a fixed number use --probes")
	case f.given("max-bond") != "" && opts.MaxBond == 0:
		return opts, usage("--max-bond must be at least 4")
	case f.given("workdir") != "" && opts.WorkDir == "":
		return opts, usage("--workdir needs the name of a folder")
	case f.given("audit") != "" && opts.Audit == 0:
		opts.Audit = thermal.NoAudit
	}
	if f.given("memory") != "" {
		if opts.MemoryLimit, err = parseSize(f.memory); err != nil {
			return opts, usage("--memory: %w", err)
		}
	}
	return opts, nil
}

// temperatures returns each β, and each temperature as it was asked; 0 stands for infinite.
func (f *partitionFlags) temperatures() (betas, temperatures []float64, err error) {
	flag, lists := "beta", f.betas
	switch {
	case f.betas != nil && f.temperature != nil:
		return nil, nil, usage("give --beta or --temperature, not both")
	case f.temperature != nil:
		flag, lists = "temperature", f.temperature
	case f.betas == nil:
		lists = []string{"1"}
	}
	values, err := parseGrid(strings.Join(lists, ","))
	if err != nil {
		return nil, nil, usage("--%s: %w", flag, err)
	}
	inverses := make([]float64, len(values))
	for i, value := range values {
		if value != 0 {
			inverses[i] = 1 / value
		}
	}
	if flag == "beta" {
		return values, inverses, nil
	}
	if slices.Contains(values, 0) {
		return nil, nil, usage("--temperature must be above 0; for the ground state, use one well below the gap")
	}
	return inverses, values, nil
}

func partition(ctx context.Context, args []string, c console) error {
	f := newPartitionFlags()
	if helped, err := f.parse(args, c.out); helped || err != nil {
		return err
	}
	opts, err := f.options()
	if err != nil {
		return err
	}
	betas, temperatures, err := f.temperatures()
	if err != nil {
		return err
	}
	if f.given("plot") != "" && slices.Max(betas) == 0 {
		return usage("--plot needs a finite temperature; add a β above 0")
	}
	if err := f.checkPlot(f.plot); err != nil && ranks.From(ctx).Rank() == 0 {
		return err
	}
	system, err := f.load(&c)
	if err != nil {
		return err
	}
	observables, warnings, err := loadObservables(f.observables, system.sum.Qubits(), f.readOptions(), &c)
	if err != nil {
		return err
	}
	if err := checkReportSize(len(betas), len(observables)); err != nil {
		return err
	}
	// Doubts about the input are worth seeing before a long run.
	warnings = slices.Concat(system.warnings, warnings)
	c.warn(warnings)

	world := ranks.From(ctx)
	if opts.Observables = observables; f.dryRun {
		forecast, err := thermal.Predict(ctx, system.sum, betas, opts)
		if err != nil {
			return err
		}
		c.warn(forecast.Warnings)
		forecast.Warnings = slices.Concat(warnings, forecast.Warnings)
		return forecastViews(forecast, system.sum.Qubits(), world.Size(), opts).write(c.out, f.format)
	}
	most := math.Inf(1)
	if opts.MemoryLimit > 0 {
		most = float64(max(opts.MemoryLimit, 64<<20))
	}
	restore := sysmem.LimitGarbage(world.Neighbours(), most)
	defer restore()
	show, remove := newProgress(c.err, "partition")
	opts.Progress = show
	result, err := thermal.Compute(ctx, system.sum, betas, opts)
	if remove(); errors.Is(err, context.Canceled) && opts.WorkDir != "" {
		c.say("kronsketch", "the finished work is in "+opts.WorkDir+"; the same command goes on from it")
	}
	if err != nil || world.Rank() > 0 {
		return err
	}
	c.warn(result.Warnings)
	result.Warnings = slices.Concat(warnings, result.Warnings)

	r := partitionReport{result, system, observables, temperatures, f.seed}
	// The plot goes first, since a closed pipe ends the process. Neither failure costs the other output.
	if f.plot != "" {
		warnings, err = writePlot(ctx, c, f.plot, r.figure())
		r.Warnings = append(r.Warnings, warnings...)
	}
	return errors.Join(err, r.views().write(c.out, f.format))
}
