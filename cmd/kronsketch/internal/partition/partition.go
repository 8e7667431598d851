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
	return study.Present(ctx, j.Job, j.method(), j.figure, j.views)
}

// load checks the flags, and only then reads the inputs.
func (j *job) load(ctx context.Context) error {
	units, err := j.SystemFlags.Units()
	if err := cmp.Or(j.parseSampling(), err, j.parseTemperatures(units)); err != nil {
		return err
	}
	if j.Given("plot") && slices.Max(j.betas) == 0 && !j.Options.Correlations {
		return cli.Usagef("--plot needs a finite temperature; add a β above 0")
	}
	if err := j.Load(ctx, len(j.betas)); err != nil {
		return err
	}
	if err := j.addMoments(); err != nil {
		return err
	}

	// Results that are too many to format or to plot are refused before the work.
	const bytesPerQuantity = 300
	quantities, rows := len(j.columns()), len(j.betas)*max(1, len(j.System.Fields.List))
	what := fmt.Sprintf("%d quantities at %d temperatures and fields", quantities, rows)
	return sysmem.Check(what, bytesPerQuantity*float64(quantities)*float64(rows))
}

// addMoments adds the observables that a powder always has, or the magnetization for a plot over several fields.
func (j *job) addMoments() error {
	if j.System.Units.Powder {
		return j.addPowderMoments()
	}
	if j.Plot == "" || j.System.Fields.List == nil || j.Options.Correlations {
		return nil
	}
	magnetization, err := j.System.Magnetization()
	isSame := func(o thermal.Observable) bool { return strings.EqualFold(o.Name, magnetization.Name) }
	if err == nil && !slices.ContainsFunc(j.Options.Observables, isSame) { // The field refuses sites without a spin.
		j.Options.Observables = append(j.Options.Observables, magnetization)
	}
	return nil
}

func (j *job) compute(ctx context.Context) error {
	compute := j.System.Compute
	if j.System.Units.Powder {
		compute = j.computePowder
	}
	return j.Run(func(progress func(float64)) (err error) {
		j.Options.Progress = progress
		j.result, err = compute(ctx, j.betas, j.Options)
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
