// Package fit is the command that finds couplings from measured curves.
package fit

import (
	"cmp"
	"context"
	"runtime"
	"slices"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/chart"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/study"
	"github.com/kronsketch/kronsketch/fit"
)

// Command is "kronsketch fit".
var Command = cli.Command{
	Name:    "fit",
	Summary: "couplings and g from measured susceptibility, magnetization or heat capacity",
	Run:     run,
}

// job is what the flags and the input files ask for, and then what has been found.
type job struct {
	*study.Job
	data, vary   []string
	formulaSites float64
	search       bool

	problem fit.Problem
	opts    fit.Options
	result  fit.Result
}

func run(ctx context.Context, args []string, c *cli.Console) error {
	j := &job{Job: study.New("fit", intro, c)}
	j.defineFlags()
	if err := j.Parse(args, c.Out); err != nil {
		return err
	}
	if err := cmp.Or(j.checkFlags(), j.parseParameters(), j.SystemFlags.OpenDimer()); err != nil {
		return err
	}
	if err := j.load(ctx); err != nil {
		return err
	}
	restore := j.LimitGarbage(1)
	defer restore()
	// A search's many small jobs would keep the collector busy. Unused room in the heap lets it rest, and costs a
	// large job nothing.
	room := make([]byte, 16<<20)
	defer runtime.KeepAlive(room)
	err := j.Run(func(progress func(float64)) (err error) {
		j.opts.Progress = progress
		j.result, err = fit.Compute(ctx, j.problem, j.opts)
		return err
	})
	if err != nil {
		return withFlag(err)
	}
	j.System.Units.G = j.result.Sample.G
	j.Warn(j.result.Warnings)
	figure := func() (chart.Figure, []string, error) { return j.figure(ctx) }
	return study.Present(ctx, j.Job, j.method(), figure, j.views)
}

// load reads the system and the data.
func (j *job) load(ctx context.Context) error {
	var sources []source
	var files []string
	for _, spec := range j.data {
		s, err := parseSource(spec)
		if err != nil {
			return err
		}
		sources, files = append(sources, s), append(files, s.file)
	}
	if err := j.Load(ctx, 0, files...); err != nil {
		return err
	}
	o, all, p, fields := &j.opts, j.Options, &j.problem, j.System.Fields
	if fields.List != nil {
		return cli.Usagef("--field takes one value here; give each file its own, as in --data magnetization@0.5=FILE")
	}
	for _, varied := range p.Parameters {
		if varied.Role != fit.Coupling && varied.Role != fit.Field && slices.Contains(j.System.Couplings, varied.Name) {
			return cli.Usagef("--vary %s could mean the file's parameter or fit's own; rename the file's", varied.Name)
		}
	}
	o.Seed, o.Probes, o.MaxBond, o.MemoryLimit = all.Seed, all.Probes, all.MaxBond, all.MemoryLimit
	o.Sz, o.Particles, o.NoSearch = all.Sz, all.Particles, !j.search
	p.Model, p.Sample = j.System.WithoutField, j.System.Units.Sample
	p.Sample.FormulaSites = j.formulaSites
	if fields.Value != nil {
		p.Field = *fields.Value
	}
	for _, s := range sources {
		curve, warnings, err := cli.Read(j.Console, s.file, s.read)
		if err != nil {
			return withFlag(err)
		}
		p.Curves = append(p.Curves, curve)
		j.Warn(warnings)
	}
	return nil
}
