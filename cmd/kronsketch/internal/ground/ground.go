// Package ground is the command that finds the lowest levels of a Hamiltonian.
package ground

import (
	"cmp"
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
	warnings []string
	result   ground.Result
	results  []inField // These are its levels, field by field.

	correlations *correlation.Report // It has those of each level in each field, or is nil.
}

// inField is the levels in one field, which is nil if the system has none.
type inField struct {
	Levels []ground.Level
	field  *float64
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
	j.system, err = f.system.Load(c)
	if err != nil {
		return nil, err
	}
	if f.out != "" && len(j.system.Fields.List) > 1 {
		return nil, cli.Usagef("--out holds one state, so it needs one field and not a list")
	}
	j.sector, err = f.sector.Load(j.system)
	if err != nil {
		return nil, err
	}
	j.opts.Sz, j.opts.Particles = j.sector.Sz, j.sector.Particles
	observables, warnings, err := f.observables.Load(c, j.system)
	if err != nil {
		return nil, err
	}
	j.opts.Observables = observables
	j.addFields()
	j.warnings = slices.Concat(j.system.Warnings, warnings)
	if j.opts.Correlations {
		states := j.opts.Levels * max(1, len(j.system.Fields.List))
		j.correlations, err = correlation.New(j.system.Layout, len(j.system.Sites()), states)
	}
	return j, cmp.Or(err, cli.CheckNotInput(f.plot, j.system.Parts...), cli.CheckNotInput(f.out, j.system.Parts...))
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
	j.convertUnits()
	fields := j.system.Fields
	if fields.List == nil {
		return j.add(ctx, inField{j.result.Levels, fields.Value})
	}
	count := len(j.result.Levels) / len(fields.List)
	for i, field := range fields.List {
		if err := j.add(ctx, inField{j.result.Levels[i*count:][:count], &field}); err != nil {
			return err
		}
	}
	return nil
}

// convertUnits puts the result's observables and crossings in the user's units.
func (j *job) convertUnits() {
	levels := slices.Clone(j.result.Levels)
	perEnergy := system.Measure{Factor: 1 / j.system.Fields.Energy(1)}
	for i, c := range j.result.Crossings {
		j.result.Crossings[i].Field = perEnergy.Of(c.Field)
		levels = append(levels, c.Below, c.Above)
	}
	for _, level := range levels {
		for k, o := range j.opts.Observables {
			level.Observables[k] = j.measure(o).Of(level.Observables[k])
		}
	}
}

func (j *job) add(ctx context.Context, r inField) error {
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

func (j *job) measure(o thermal.Observable) system.Measure {
	return j.flags.observables.Measure(o, j.system.Units)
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
