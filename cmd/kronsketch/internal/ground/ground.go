// Package ground is the command that finds the lowest levels of a Hamiltonian.
package ground

import (
	"context"
	"errors"
	"fmt"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/study"
	"github.com/kronsketch/kronsketch/ground"
	"github.com/kronsketch/kronsketch/internal/system/atomicfile"
	"github.com/kronsketch/kronsketch/laboratory"
	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/mps"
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
	*study.Job
	opts   ground.Options
	result ground.Result
	states []state // These are its levels, field by field.
}

// state is a level in the user's units.
type state struct {
	ground.Level
	number int              // It counts from 0 in each field.
	field  *float64         // It is nil if the system has none.
	gap    thermal.Quantity // It is so far above the lowest level, in the whole system.
}

func run(ctx context.Context, args []string, c *cli.Console) error {
	j, err := newJob(ctx, args, c)
	if err != nil {
		return err
	}
	if j.IsDryRun {
		return j.predict(ctx)
	}
	restore := j.LimitGarbage(1)
	defer restore()
	if err := j.compute(ctx); err != nil {
		return err
	}
	// The state goes first, and its failure costs no other output.
	switch {
	case j.Out != "" && j.result.Real:
		err = saveState(j.result.RealState, j.Out)
	case j.Out != "":
		err = saveState(j.result.State, j.Out)
	}
	return errors.Join(err, study.Present(ctx, j.Job, j.method(), j.figure, j.views))
}

// newJob checks the flags, and only then reads the inputs.
func newJob(ctx context.Context, args []string, c *cli.Console) (*job, error) {
	j := &job{Job: study.New("ground", intro, c)}
	j.defineFlags()
	switch err := j.Parse(args, c.Out); {
	case err != nil:
		return nil, err
	case j.opts.Levels < 1:
		return nil, cli.Usagef("--levels must be at least 1, not %d", j.opts.Levels)
	case j.Given("out") && j.Out == j.Plot:
		return nil, cli.Usagef("--out needs the name of a file of its own")
	case j.Given("out"):
		if err := atomicfile.Check(j.Out); err != nil {
			return nil, cli.Usagef("--out: %w", err)
		}
	}
	if err := j.Load(ctx, j.opts.Levels); err != nil {
		return nil, err
	}
	o, all, fields := &j.opts, j.Options, j.System.Fields
	if j.Out != "" && len(fields.List) > 1 {
		return nil, cli.Usagef("--out holds one state, so it needs one field and not a list")
	}
	o.Seed, o.Tolerance, o.MaxBond, o.WorkDir = all.Seed, all.Tolerance, all.MaxBond, all.WorkDir
	o.Sz, o.Particles, o.Observables, o.Correlations = all.Sz, all.Particles, all.Observables, all.Correlations
	o.Fields, o.FieldOperator, o.MemoryLimit = all.Fields, all.FieldOperator, all.MemoryLimit
	for _, field := range fields.List { // The work folders are named as the user wrote the fields, in tesla.
		o.FieldNames = append(o.FieldNames, fmt.Sprint(field))
	}
	return j, nil
}

// predict prints what the job would take.
func (j *job) predict(ctx context.Context) error {
	f, err := j.System.PredictGround(ctx, j.opts)
	if err != nil {
		return err
	}
	common := thermal.Forecast{
		Backend: thermal.Backend(f.Backend), Sectors: f.Sectors, Memory: f.Memory, Disk: f.Disk, Seconds: f.Seconds,
		Warnings: f.Warnings,
	}
	return j.Forecast(common, fmt.Sprint("levels ", j.opts.Levels), "", "").Write(j.Console.Out, j.Format)
}

func (j *job) compute(ctx context.Context) error {
	err := j.Run(func(progress func(float64)) (err error) {
		j.opts.Progress = progress
		j.result, err = j.System.Ground(ctx, j.opts)
		return err
	})
	if err != nil {
		return err
	}
	j.Warn(j.result.Warnings)
	fields, kinds, unit := j.System.Fields, j.Kinds(), j.System.Units.FieldEnergy(1)
	for i, c := range j.result.Crossings {
		field := thermal.Quantity{Value: c.Field.Value / unit, Error: c.Field.Error / unit}
		c.Field, c.Below, c.Above = field, j.convert(c.Below, kinds), j.convert(c.Above, kinds)
		j.result.Crossings[i] = c
	}
	perField := len(j.result.Levels) / max(1, len(fields.List))
	for i, level := range j.result.Levels {
		s := state{Level: j.convert(level, kinds), number: i % perField, field: fields.At(i, perField)}
		if lowest := j.result.Levels[i-s.number].Energy; s.number > 0 { // Both lie too high, so the errors do not add.
			s.gap.Value, s.gap.Error = level.Energy.Value-lowest.Value, max(level.Energy.Error, lowest.Error)
		}
		j.states = append(j.states, s)
		name := fmt.Sprint("level ", s.number)
		if err := j.AddCorrelations(ctx, name, s.field, s.Correlations, s.Reliable); err != nil {
			return err
		}
	}
	return nil
}

// convert returns a level in the user's units.
func (j *job) convert(level ground.Level, kinds []laboratory.Kind) ground.Level {
	point := thermal.Point{Energy: level.Energy, Observables: level.Observables}
	point = j.System.Units.ConvertPoint(point, kinds, len(j.System.Sites()))
	level.Energy, level.Observables = point.Energy, point.Observables
	return level
}

// saveState writes the lowest state, of either field.
func saveState[T linalg.Scalar](stateOf func(level int) (mps.State[T], error), name string) error {
	state, err := stateOf(0)
	if err != nil {
		return err
	}
	return state.Save(name)
}
