// Package fit is the command that finds couplings from measured curves.
package fit

import (
	"context"
	"errors"
	"slices"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/chart"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/fit/datafile"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/fit/solver"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/system"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/thermal"
)

// Command is "kronsketch fit".
var Command = cli.Command{
	Name:    "fit",
	Summary: "couplings and g from measured susceptibility, magnetization or heat capacity",
	Run:     run,
}

// setting is what the flags ask for, and how roughly to compute it.
type setting struct {
	flags      *flags
	system     system.System
	sector     system.Sector
	opts       thermal.Options
	parameters []parameter

	isRough  bool
	fragment int // If this is set, fragments of so many sites stand for the system.
}

// job is a setting with its data, and the state of one descent.
type job struct {
	setting
	sets     []*set
	points   []point
	warnings []string

	solver              *solver.Solver
	latest              []remembered
	evaluations, solved int
	progress            func(fraction float64)
}

func run(ctx context.Context, args []string, c *cli.Console) error {
	f := newFlags()
	if err := f.Parse(args, c.Out); err != nil {
		return err
	}
	j := &job{setting: setting{flags: f}}
	if err := j.parseFlags(); err != nil {
		return err
	}
	if err := j.load(c); err != nil {
		return err
	}
	c.Warn(j.warnings)
	shown := len(j.warnings)
	restore := sysmem.LimitGarbage(1, cli.HeapLimit(j.opts.MemoryLimit))
	defer restore()
	progress, remove := c.Progress("fit")
	found, err := j.search(ctx, progress)
	remove()
	if err != nil {
		return err
	}
	r := found[0]
	r.rivals = found[1:]
	r.warnings = append(r.warnings, r.rivalWarnings()...)
	c.Warn(r.warnings[shown:])
	plotErr := r.plot(ctx, c) // The plot goes first, since a closed pipe ends the process.
	return errors.Join(plotErr, r.views().Write(c.Out, f.Format))
}

// parseFlags checks all that needs no input read.
func (j *job) parseFlags() (err error) {
	f := j.flags
	j.opts, err = f.options()
	if err != nil {
		return err
	}
	j.parameters, err = parseParameters(f.vary)
	if err != nil {
		return err
	}
	inputs := f.system.Files()
	for _, spec := range f.data {
		s, err := parseSet(spec)
		if err != nil {
			return err
		}
		j.sets, inputs = append(j.sets, s), append(inputs, s.file)
	}
	if f.Given("plot") {
		return chart.CheckOutput(f.plot, inputs...)
	}
	return nil
}

// load reads the system and the data.
func (j *job) load(c *cli.Console) (err error) {
	f := j.flags
	if err := f.system.OpenDimer(); err != nil {
		return err
	}
	f.system.Vary(couplingsOf(j.parameters, starts(j.parameters)))
	j.system, err = f.system.Load(c)
	if err != nil {
		return err
	}
	if j.system.Fields.List != nil {
		return cli.Usagef("--field takes one value here; give each file its own, as in --data magnetization@0.5=FILE")
	}
	if err := cli.CheckNotInput(f.plot, j.system.Parts...); err != nil {
		return err
	}
	j.sector, err = f.sector.Load(j.system)
	if err != nil {
		return err
	}
	j.opts.Sz, j.opts.Particles = j.sector.Sz, j.sector.Particles
	if f.powder {
		if err := j.system.CheckPowder(j.sector, j.opts.Backend); err != nil {
			return err
		}
	}
	j.warnings = slices.Clone(j.system.Warnings)
	for _, s := range j.sets {
		if err := j.read(c, s); err != nil {
			return err
		}
	}
	if j.sector.Sz != nil && j.hasKind(datafile.Chi, datafile.ChiT, datafile.Magnetization) {
		return cli.Usagef("Sz is fixed, by --sz or by the file, so the system has no magnetic response to fit")
	}
	return j.checkParameters()
}

func (r result) plot(ctx context.Context, c *cli.Console) error {
	if r.flags.plot == "" {
		return nil
	}
	figure, omissions, err := r.figure(ctx)
	if err != nil {
		return err
	}
	c.Warn(omissions)
	warnings, err := figure.Write(ctx, c, r.flags.plot)
	r.warnings = slices.Concat(r.warnings, omissions, warnings)
	return err
}
