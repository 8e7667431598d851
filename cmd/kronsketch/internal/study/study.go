// Package study holds what partition, ground and fit share: the way from the flags to a loaded system, the run under
// a progress bar, and the common parts of the outputs.
package study

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/spf13/pflag"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/chart"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/correlation"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/system"
	"github.com/kronsketch/kronsketch/internal/system/ranks"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/laboratory"
	"github.com/kronsketch/kronsketch/thermal"
)

// Job is a command's flags, and then the inputs that they name.
type Job struct {
	*cli.Flags
	Console     *cli.Console
	SystemFlags *system.Flags
	// A command binds the flags that it has to these, each with its own help. [Job.Load] completes the options.
	Options           thermal.Options
	Plot, Out, Memory string
	IsDryRun          bool

	System       system.System
	Correlations *correlation.Report // It is nil unless they are asked for.
	warnings     []string
}

// New starts a job with the flags of its system.
func New(command, intro string, c *cli.Console) *Job {
	j := &Job{Flags: cli.NewFlags(command, intro), Console: c}
	j.SystemFlags = system.AddFlags(j.Flags)
	j.SystemFlags.AddSector()
	j.SystemFlags.AddUnits()
	return j
}

// AddAverages adds --observable, --correlations and --per-site. The words complete the helps of the first and the last.
func (j *Job) AddAverages(group *pflag.FlagSet, lastNames, extensive string) {
	j.SystemFlags.AddObservables(group, lastNames)
	group.BoolVar(&j.Options.Correlations, "correlations", false, correlation.Help)
	j.SystemFlags.AddPerSite(group, extensive)
}

// AddLongRuns adds --workdir, --memory and --dry-run. The words complete the helps of the first two.
func (j *Job) AddLongRuns(onResuming, onMemory string) {
	group := j.Group("Long and large runs")
	group.StringVar(&j.Options.WorkDir, "workdir", "",
		"keep the finished work in the folder `DIR`; the same command then resumes, and "+onResuming)
	group.StringVar(&j.Memory, "memory", "", "use at most `SIZE` of memory, such as 2GiB"+onMemory+
		" (default what the machine, the control group and ulimit leave free)")
	group.BoolVar(&j.IsDryRun, "dry-run", false,
		"print the backend, memory, disk and about how long it would take, and stop")
}

// checkFlags refuses the values that the library would take for a default.
func (j *Job) checkFlags() (err error) {
	switch {
	case j.Given("probes") && j.Options.Probes < 1:
		return cli.Usagef("--probes must be at least 2, not %d", j.Options.Probes)
	case j.Given("tol") && !(j.Options.Tolerance > 0):
		return cli.Usagef("--tol must be a positive number such as 1e-4, not %v", j.Options.Tolerance)
	case j.Given("max-bond") && j.Options.MaxBond == 0:
		return cli.Usagef("--max-bond must be at least 4")
	case j.Given("workdir") && j.Options.WorkDir == "":
		return cli.Usagef("--workdir needs the name of a folder")
	case j.Given("memory"):
		j.Options.MemoryLimit, err = cli.ParseSize(j.Memory)
		if err != nil {
			return cli.Usagef("--memory: %w", err)
		}
	}
	return nil
}

// Load checks the flags and the outputs, and only then reads the system. No output may replace it, or some other files.
// The job reports so many states in each field.
func (j *Job) Load(ctx context.Context, states int, others ...string) (err error) {
	inputs := slices.Concat(j.SystemFlags.Files(), others)
	if err := cmp.Or(j.checkFlags(), cli.CheckNotInput(j.Out, inputs...)); err != nil {
		return err
	}
	if ranks.From(ctx).Rank() == 0 { // No other rank writes the file.
		if err := chart.CheckOutput(j.Flags, j.Plot, inputs...); err != nil {
			return err
		}
	}
	j.System, err = j.SystemFlags.Load(j.Console)
	if err != nil {
		return err
	}
	o, fields := &j.Options, j.System.Fields
	o.Seed, o.Sz, o.Particles = j.Seed, j.System.Sector.Sz, j.System.Sector.Particles
	o.FieldOperator = fields.Operator
	for _, field := range fields.List {
		o.Fields = append(o.Fields, j.System.Units.FieldEnergy(field))
	}
	var warnings []string
	o.Observables, warnings, err = j.SystemFlags.Observables(j.Console, j.System)
	j.Warn(slices.Concat(j.System.Warnings, warnings)) // Doubts about the input are worth seeing before a long run.
	sites, parts := len(j.System.Sites()), j.System.Parts
	if err == nil && o.Correlations {
		j.Correlations, err = correlation.New(j.System.Layout, sites, states*max(1, len(fields.List)))
	}
	err = cmp.Or(err, j.System.Units.Check(sites))
	return cmp.Or(err, cli.CheckNotInput(j.Plot, parts...), cli.CheckNotInput(j.Out, parts...))
}

// AddCorrelations hands those of a state to their report, if there is one.
func (j *Job) AddCorrelations(
	ctx context.Context, name string, field *float64, pairs *thermal.Correlations, isReliable bool,
) error {
	if j.Correlations == nil {
		return nil
	}
	if j.System.Fields.List != nil {
		name += ", " + j.System.Units.NameField(*field)
	}
	return j.Correlations.Add(ctx, name, pairs, isReliable)
}

// Kinds says how each observable is converted.
func (j *Job) Kinds() []laboratory.Kind { return j.SystemFlags.Kinds(j.Options.Observables) }

// Warn shows some warnings, and keeps them for the JSON.
func (j *Job) Warn(warnings []string) {
	j.Console.Warn(warnings)
	j.warnings = append(j.warnings, warnings...)
}

// LimitGarbage keeps the heap within the memory of one of so many processes. The result undoes that.
func (j *Job) LimitGarbage(processes int) (restore func()) {
	const leastHeap = 64 << 20
	heap := math.Inf(1)
	if limit := j.Options.MemoryLimit; limit > 0 {
		heap = float64(max(limit, leastHeap))
	}
	return sysmem.LimitGarbage(processes, heap)
}

// Run computes under a progress bar. It tells a user who has interrupted the job where its work is.
func (j *Job) Run(compute func(progress func(float64)) error) error {
	progress, remove := j.Console.Progress(j.Command)
	err := compute(progress)
	remove()
	if folder := j.Options.WorkDir; errors.Is(err, context.Canceled) && folder != "" {
		j.Console.Say("kronsketch", "the finished work is in "+folder+"; the same command goes on from it")
	}
	return err
}
