// Package ground is the command that finds the lowest levels of a Hamiltonian.
package ground

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/chart"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/correlation"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/system"
	"github.com/kronsketch/kronsketch/ground"
	"github.com/kronsketch/kronsketch/internal/system/atomicfile"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/laboratory"
	"github.com/kronsketch/kronsketch/thermal"
)

// Command is "kronsketch ground".
var Command = cli.Command{
	Name:    "ground",
	Summary: "the lowest levels and gaps, with observables, entanglement and the state",
	Run:     run,
}

// job is what the flags and the input files ask for, and then what has been found.
type job struct {
	flags    *flags
	system   system.System
	sector   system.Sector
	opts     ground.Options
	kinds    []laboratory.Kind // There is one for each observable.
	warnings []string
	result   ground.Result
	results  []inField // These are its levels, field by field.

	correlations *correlation.Report // It has those of each level in each field, or is nil.
}

// inField is the levels in one field, which is nil if the system has none.
type inField struct {
	Levels []ground.Level
	field  *float64
	gaps   []thermal.Quantity // Each level is so far above the lowest, in the whole system.
}

func run(ctx context.Context, args []string, c *cli.Console) error {
	f := newFlags()
	if err := f.Parse(args, c.Out); err != nil {
		return err
	}
	j, err := newJob(f, c)
	if err != nil {
		return err
	}
	c.Warn(j.warnings)
	if f.dryRun {
		return j.predict(ctx, c)
	}
	restore := sysmem.LimitGarbage(1, cli.HeapLimit(j.opts.MemoryLimit))
	defer restore()
	shown := len(j.warnings)
	show, remove := c.Progress("ground")
	err = j.compute(ctx, show)
	remove()
	c.SayResumable(err, j.opts.WorkDir)
	if err != nil {
		return err
	}
	c.Warn(j.warnings[shown:])
	return j.present(ctx, c)
}

// newJob checks the flags, and only then reads the inputs.
func newJob(f *flags, c *cli.Console) (j *job, err error) {
	j = &job{flags: f}
	j.opts, err = f.options()
	if err != nil {
		return nil, err
	}
	if err := f.checkOutputs(); err != nil {
		return nil, err
	}
	j.system, j.sector, err = f.system.LoadSystem(c, f.sector, f.plot, f.out)
	if err != nil {
		return nil, err
	}
	if f.out != "" && len(j.system.Fields.List) > 1 {
		return nil, cli.Usagef("--out holds one state, so it needs one field and not a list")
	}
	j.opts.Sz, j.opts.Particles = j.sector.Sz, j.sector.Particles
	observables, warnings, err := f.observables.Load(c, j.system)
	if err != nil {
		return nil, err
	}
	j.opts.Observables, j.kinds = observables, f.observables.Kinds(observables)
	j.addFields()
	j.warnings = slices.Concat(j.system.Warnings, warnings)
	if j.opts.Correlations {
		states := j.opts.Levels * max(1, len(j.system.Fields.List))
		j.correlations, err = correlation.New(j.system.Layout, len(j.system.Sites()), states)
	}
	return j, err
}

func (f *flags) checkOutputs() error {
	inputs := slices.Concat(f.system.Files(), f.observables.Files())
	if f.Given("plot") {
		if err := chart.CheckOutput(f.plot, inputs...); err != nil {
			return err
		}
	}
	if !f.Given("out") {
		return nil
	}
	if err := atomicfile.Check(f.out); err != nil {
		return cli.Usagef("--out: %w", err)
	}
	return cli.CheckNotInput(f.out, inputs...)
}

// addFields puts a list of fields in the options. Their work folders are named as the user wrote them, in tesla.
func (j *job) addFields() {
	fields := j.system.Fields
	j.opts.Fields, j.opts.FieldOperator = fields.Energies(), fields.Operator
	for _, field := range fields.List {
		j.opts.FieldNames = append(j.opts.FieldNames, fmt.Sprint(field))
	}
}

func (j *job) compute(ctx context.Context, show func(float64)) (err error) {
	opts := j.opts
	opts.Progress = show
	j.result, err = j.system.Ground(ctx, opts)
	if err != nil {
		return err
	}
	j.warnings = append(j.warnings, j.result.Warnings...)
	fields := j.system.Fields
	for i := range j.result.Crossings {
		c, unit := &j.result.Crossings[i], fields.Energy(1)
		c.Field = thermal.Quantity{Value: c.Field.Value / unit, Error: c.Field.Error / unit}
		j.convert(&c.Below)
		j.convert(&c.Above)
	}
	if fields.List == nil {
		return j.add(ctx, j.result.Levels, fields.Value)
	}
	count := len(j.result.Levels) / len(fields.List)
	for i, field := range fields.List {
		if err := j.add(ctx, j.result.Levels[i*count:][:count], &field); err != nil {
			return err
		}
	}
	return nil
}

// convert puts a level in the user's units.
func (j *job) convert(level *ground.Level) {
	sample, sites := j.system.Units, len(j.system.Sites())
	level.Energy = sample.Convert(level.Energy, laboratory.Energy, sites)
	level.Observables = slices.Clone(level.Observables)
	for i, kind := range j.kinds {
		level.Observables[i] = sample.Convert(level.Observables[i], kind, sites)
	}
}

// add converts the levels of one field, and adds them to the results.
func (j *job) add(ctx context.Context, levels []ground.Level, field *float64) error {
	r := inField{levels, field, make([]thermal.Quantity, len(levels))}
	lowest := levels[0].Energy
	for i, level := range levels {
		if i > 0 { // Both energies lie too high, so their errors do not add.
			r.gaps[i].Value, r.gaps[i].Error = level.Energy.Value-lowest.Value, max(level.Energy.Error, lowest.Error)
		}
		j.convert(&levels[i])
	}
	j.results = append(j.results, r)
	if j.correlations == nil {
		return nil
	}
	for i, level := range r.Levels {
		name := fmt.Sprintf("level %d", i)
		if j.system.Fields.List != nil {
			name += ", " + j.system.Units.NameField(*r.field)
		}
		if err := j.correlations.Add(ctx, name, level.Correlations, level.Reliable); err != nil {
			return err
		}
	}
	return nil
}

// present writes the files first, since a closed pipe ends the process. No failure costs another output.
func (j *job) present(ctx context.Context, c *cli.Console) error {
	var stateErr, plotErr error
	if j.flags.out != "" {
		stateErr = saveState(j.result, j.flags.out)
	}
	if j.flags.plot != "" {
		figure, omissions := j.figure()
		c.Warn(omissions)
		var warnings []string
		warnings, plotErr = figure.Write(ctx, c, j.flags.plot)
		j.warnings = slices.Concat(j.warnings, omissions, warnings)
	}
	return errors.Join(stateErr, plotErr, j.views().Write(c.Out, j.flags.Format))
}

func saveState(r ground.Result, name string) error {
	if r.Real {
		state, err := r.RealState(0)
		if err != nil {
			return err
		}
		return state.Save(name)
	}
	state, err := r.State(0)
	if err != nil {
		return err
	}
	return state.Save(name)
}
