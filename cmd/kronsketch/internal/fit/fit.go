// Package fit is the command that finds couplings from measured curves.
package fit

import (
	"context"
	"errors"
	"runtime"
	"slices"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/chart"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/system"
	"github.com/kronsketch/kronsketch/fit"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
)

// Command is "kronsketch fit".
var Command = cli.Command{
	Name:    "fit",
	Summary: "couplings and g from measured susceptibility, magnetization or heat capacity",
	Run:     run,
}

// job is what the flags and the input files ask for, and then what has been found.
type job struct {
	flags    *flags
	sources  []source
	system   system.System
	sector   system.Sector
	problem  fit.Problem
	opts     fit.Options
	warnings []string
	result   fit.Result
}

func run(ctx context.Context, args []string, c *cli.Console) error {
	j := &job{flags: newFlags()}
	if err := j.flags.Parse(args, c.Out); err != nil {
		return err
	}
	if err := j.parseFlags(); err != nil {
		return err
	}
	if err := j.load(c); err != nil {
		return err
	}
	c.Warn(j.warnings)
	restore := sysmem.LimitGarbage(1, cli.HeapLimit(j.opts.MemoryLimit))
	defer restore()
	// A search's many small jobs would keep the collector busy. Unused room in the heap lets it rest, and costs a
	// large job nothing.
	room := make([]byte, 16<<20)
	defer runtime.KeepAlive(room)
	show, remove := c.Progress("fit")
	j.opts.Progress = show
	result, err := fit.Compute(ctx, j.problem, j.opts)
	remove()
	if err != nil {
		return withFlag(err)
	}
	j.result, j.system.Units.G = result, result.Sample.G
	j.warn(c, result.Warnings)
	plotErr := j.plot(ctx, c) // The plot goes first, since a closed pipe ends the process.
	return errors.Join(plotErr, j.views().Write(c.Out, j.flags.Format))
}

func (j *job) warn(c *cli.Console, warnings []string) {
	c.Warn(warnings)
	j.warnings = append(j.warnings, warnings...)
}

// parseFlags checks all that needs no input read.
func (j *job) parseFlags() (err error) {
	f := j.flags
	j.opts, err = f.options()
	if err != nil {
		return err
	}
	j.problem = fit.Problem{Theta: f.theta, TIP: f.tip}
	couplings := map[string]float64{}
	for _, spec := range f.vary {
		p, err := parseParameter(spec)
		switch {
		case err != nil:
			return err
		case p.Role == fit.GFactor && !f.Given("units"):
			return cli.Usagef("--vary g needs --units; without them the field is an energy")
		case p.Role == fit.Coupling:
			couplings[p.Name] = p.Start
		}
		j.problem.Parameters = append(j.problem.Parameters, p)
	}
	f.system.Vary(couplings)
	inputs := f.system.Files()
	for _, spec := range f.data {
		s, err := parseSource(spec)
		if err != nil {
			return err
		}
		j.sources, inputs = append(j.sources, s), append(inputs, s.file)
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
	j.system, j.sector, err = f.system.LoadSystem(c, f.sector, f.plot)
	if err != nil {
		return err
	}
	if j.system.Fields.List != nil {
		return cli.Usagef("--field takes one value here; give each file its own, as in --data magnetization@0.5=FILE")
	}
	for _, p := range j.problem.Parameters {
		if p.Role != fit.Coupling && p.Role != fit.Field && slices.Contains(j.system.Couplings, p.Name) {
			return cli.Usagef("--vary %s could mean the file's parameter or fit's own; rename the file's", p.Name)
		}
	}
	j.opts.Sz, j.opts.Particles = j.sector.Sz, j.sector.Particles
	j.problem.Model, j.problem.Sample = j.system.WithoutField, j.system.Sample()
	j.problem.Sample.FormulaSites = f.formulaSites
	if field := j.system.Fields.Value; field != nil {
		j.problem.Field = *field
	}
	j.warnings = slices.Clone(j.system.Warnings)
	for _, s := range j.sources {
		curve, warnings, err := cli.Read(c, s.file, s.read)
		if err != nil {
			return err
		}
		j.problem.Curves, j.warnings = append(j.problem.Curves, curve), append(j.warnings, warnings...)
	}
	return nil
}

func (j *job) plot(ctx context.Context, c *cli.Console) error {
	if j.flags.plot == "" {
		return nil
	}
	figure, omissions, err := j.figure(ctx)
	if err != nil {
		return err
	}
	j.warn(c, omissions)
	warnings, err := figure.Write(ctx, c, j.flags.plot)
	j.warnings = append(j.warnings, warnings...)
	return err
}
