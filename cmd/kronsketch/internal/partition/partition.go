// Package partition is the command that computes the thermodynamics of a Hamiltonian.
package partition

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/chart"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/correlation"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/system"
	"github.com/kronsketch/kronsketch/internal/system/ranks"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/laboratory"
	"github.com/kronsketch/kronsketch/thermal"
)

// Command is "kronsketch partition".
var Command = cli.Command{
	Name:      "partition",
	Summary:   "ln Z, free energy, energy, heat capacity, entropy and observables, with errors",
	Run:       run,
	EveryRank: true,
}

// job is what the flags and the input files ask for.
type job struct {
	flags        *flags
	system       system.System
	sector       system.Sector
	opts         thermal.Options
	kinds        []laboratory.Kind // There is one for each observable.
	betas        []float64
	temperatures []float64           // There is one for each β, and 0 stands for infinite.
	warnings     []string            // These are about the input.
	correlations *correlation.Report // It is nil unless they are asked for.
}

func run(ctx context.Context, args []string, c *cli.Console) error {
	f := newFlags()
	if err := f.Parse(args, c.Out); err != nil {
		return err
	}
	world := ranks.From(ctx)
	j, err := newJob(f, c, world)
	if err != nil {
		return err
	}
	c.Warn(j.warnings) // Doubts about the input are worth seeing before a long run.
	if f.dryRun {
		return j.predict(ctx, c, world)
	}
	restore := sysmem.LimitGarbage(world.Neighbours(), cli.HeapLimit(j.opts.MemoryLimit))
	defer restore()
	result, err := j.compute(ctx, c)
	if err != nil {
		return err
	}
	if world.Rank() > 0 {
		return nil
	}
	return j.present(ctx, c, result)
}

// newJob checks the flags, and only then reads the inputs.
func newJob(f *flags, c *cli.Console, world ranks.World) (j job, err error) {
	j.flags = f
	j.opts, err = f.options()
	if err != nil {
		return job{}, err
	}
	units, err := f.system.Units()
	if err != nil {
		return job{}, err
	}
	j.betas, j.temperatures, err = f.temperatureGrid(units)
	if err != nil {
		return job{}, err
	}
	if err := j.checkPlot(world); err != nil {
		return job{}, err
	}
	j.system, j.sector, err = f.system.LoadSystem(c, f.sector, f.plot)
	if err != nil {
		return job{}, err
	}
	j.opts.Sz, j.opts.Particles = j.sector.Sz, j.sector.Particles
	observables, warnings, err := f.observables.Load(c, j.system)
	if err != nil {
		return job{}, err
	}
	j.warnings = slices.Concat(j.system.Warnings, warnings)
	j.opts.Fields, j.opts.FieldOperator = j.system.Fields.Energies(), j.system.Fields.Operator
	j.opts.Observables = j.withMagnetization(observables)
	if units.Powder {
		j.opts.Observables, err = j.powderObservables(observables)
		if err != nil {
			return job{}, err
		}
	}
	j.kinds = f.observables.Kinds(j.opts.Observables)
	err = j.prepareOutputs()
	return j, err
}

// prepareOutputs refuses those that could not be written.
func (j *job) prepareOutputs() (err error) {
	rows := len(j.betas) * max(1, len(j.opts.Fields))
	if err := checkReportSize(rows, len(j.opts.Observables)); err != nil {
		return err
	}
	if j.opts.Correlations {
		j.correlations, err = correlation.New(j.system.Layout, len(j.system.Sites()), rows)
	}
	return err
}

// withMagnetization adds that to the observables of a plot over several fields, unless it is there.
func (j job) withMagnetization(observables []thermal.Observable) []thermal.Observable {
	if j.flags.plot == "" || j.opts.Fields == nil || j.opts.Correlations {
		return observables
	}
	magnetization, err := j.system.Magnetization()
	isTaken := slices.ContainsFunc(observables, func(o thermal.Observable) bool {
		return strings.EqualFold(o.Name, magnetization.Name)
	})
	if err != nil || isTaken {
		return observables // Sites without a spin are refused for their field.
	}
	return append(observables, magnetization)
}

func (j job) checkPlot(world ranks.World) error {
	f := j.flags
	switch {
	case !f.Given("plot"):
		return nil
	case slices.Max(j.betas) == 0 && !j.opts.Correlations:
		return cli.Usagef("--plot needs a finite temperature; add a β above 0")
	case world.Rank() > 0: // Only rank 0 writes the file.
		return nil
	}
	return chart.CheckOutput(f.plot, slices.Concat(f.system.Files(), f.observables.Files())...)
}

// compute runs the job under a progress bar, and returns its results in the user's units.
func (j job) compute(ctx context.Context, c *cli.Console) (thermal.Result, error) {
	show, remove := c.Progress("partition")
	opts := j.opts
	opts.Progress = show
	compute := j.system.Compute
	if j.system.Units.Powder {
		compute = j.computePowder
	}
	result, err := compute(ctx, j.betas, opts)
	remove()
	c.SayResumable(err, opts.WorkDir)
	sites := len(j.system.Sites())
	for i, point := range result.Points {
		result.Points[i] = j.system.Units.ConvertPoint(point, j.kinds, sites)
	}
	return result, err
}

func (j job) present(ctx context.Context, c *cli.Console, result thermal.Result) error {
	c.Warn(result.Warnings)
	result.Warnings = slices.Concat(j.warnings, result.Warnings)
	r := results{Result: result, job: j}
	if err := r.addCorrelations(ctx); err != nil {
		return err
	}
	if j.flags.plot == "" {
		return r.views().Write(c.Out, j.flags.Format)
	}
	// The plot goes first, since a closed pipe ends the process. Neither failure costs the other output.
	figure, omissions := r.figure()
	c.Warn(omissions)
	plotWarnings, plotErr := figure.Write(ctx, c, j.flags.plot)
	r.Warnings = slices.Concat(r.Warnings, omissions, plotWarnings)
	printErr := r.views().Write(c.Out, j.flags.Format)
	return errors.Join(plotErr, printErr)
}
