// Package partition is the command that computes the thermodynamics of a Hamiltonian.
package partition

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/study"
	"github.com/kronsketch/kronsketch/internal/system/ranks"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/thermal"
)

// Command is "kronsketch partition".
var Command = cli.Command{
	Name:      "partition",
	Summary:   "ln Z, free energy, energy, heat capacity, entropy and observables, with errors",
	Run:       run,
	EveryRank: true,
}

// job is what the flags and the input files ask for, and then what has been found.
type job struct {
	*study.Job
	betaLists, temperatureLists []string

	opts         thermal.Options
	betas        []float64
	temperatures []float64 // There is one for each β, and 0 stands for infinite.
	result       thermal.Result
}

func run(ctx context.Context, args []string, c *cli.Console) error {
	j := &job{Job: study.New("partition", intro, c)}
	j.defineResults()
	j.defineMethod()
	if err := j.Parse(args, c.Out); err != nil {
		return err
	}
	if err := j.load(ctx); err != nil {
		return err
	}
	world := ranks.From(ctx)
	if j.IsDryRun {
		return j.predict(ctx, world)
	}
	restore := j.LimitGarbage(world.Neighbours())
	defer restore()
	if err := j.compute(ctx); err != nil || world.Rank() > 0 {
		return err
	}
	if err := j.convert(ctx); err != nil {
		return err
	}
	return study.Present(ctx, j.Job, j.figure, j.views)
}

// load checks the flags, and only then reads the inputs.
func (j *job) load(ctx context.Context) error {
	units, err := j.SystemFlags.Units()
	if err := cmp.Or(j.parseSampling(), err); err != nil {
		return err
	}
	j.betas, j.temperatures, err = j.temperatureGrid(units)
	if err != nil {
		return err
	}
	if j.Given("plot") && slices.Max(j.betas) == 0 && !j.WantsCorrelations {
		return cli.Usagef("--plot needs a finite temperature; add a β above 0")
	}
	if err := j.Load(ctx); err != nil {
		return err
	}
	if err := j.addMoments(); err != nil {
		return err
	}
	o := &j.opts
	o.Seed, o.Probes, o.Tolerance, o.MaxBond = j.Seed, j.Probes, j.Tolerance, j.MaxBond
	o.Sz, o.Particles, o.WorkDir, o.MemoryLimit = j.Sector.Sz, j.Sector.Particles, j.WorkDir, j.MemoryLimit
	o.Fields, o.FieldOperator = j.System.Fields.Energies(), j.System.Fields.Operator
	o.Observables, o.Correlations = j.Observables, j.WantsCorrelations

	// Results that are too many to format or to plot are refused before the work.
	const bytesPerQuantity = 300
	quantities, rows := len(j.columns()), len(j.betas)*max(1, len(o.Fields))
	what := fmt.Sprintf("%d quantities at %d temperatures and fields", quantities, rows)
	if err := sysmem.Check(what, bytesPerQuantity*float64(quantities)*float64(rows)); err != nil {
		return err
	}
	return j.PrepareCorrelations(len(j.betas))
}

// addMoments adds the observables that a powder always has, or the magnetization for a plot over several fields.
func (j *job) addMoments() error {
	if j.System.Units.Powder {
		return j.addPowderMoments()
	}
	if j.Plot == "" || j.System.Fields.List == nil || j.WantsCorrelations {
		return nil
	}
	magnetization, err := j.System.Magnetization()
	isSame := func(o thermal.Observable) bool { return strings.EqualFold(o.Name, magnetization.Name) }
	if err == nil && !slices.ContainsFunc(j.Observables, isSame) { // Sites without a spin are refused for their field.
		j.Observables = append(j.Observables, magnetization)
	}
	return nil
}

func (j *job) compute(ctx context.Context) error {
	compute := j.System.Compute
	if j.System.Units.Powder {
		compute = j.computePowder
	}
	return j.Run(func(progress func(float64)) (err error) {
		j.opts.Progress = progress
		j.result, err = compute(ctx, j.betas, j.opts)
		return err
	})
}

// convert puts the points in the user's units, and hands their correlations to the report.
func (j *job) convert(ctx context.Context) error {
	j.Warn(j.result.Warnings)
	kinds, sites := j.Kinds(), len(j.System.Sites())
	for i, point := range j.result.Points {
		j.result.Points[i] = j.System.Units.ConvertPoint(point, kinds, sites)
		name := "T = ∞"
		if point.Beta > 0 {
			name = j.System.Units.NameTemperature(j.temperature(i))
		}
		if err := j.AddCorrelations(ctx, name, j.field(i), point.Correlations, point.Reliable); err != nil {
			return err
		}
	}
	return nil
}
