// Package sketching holds what the commands on matrices and tensors share: the flags that choose a family of test
// matrices, what a result says of that choice, and the way to its files.
package sketching

import (
	"context"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/spf13/pflag"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/chart"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/matrices"
	"github.com/kronsketch/kronsketch/internal/random/sketches"
	"github.com/kronsketch/kronsketch/internal/system/atomicfile"
)

// BaseChoices is the end of the help of every --base.
const BaseChoices = "by `NAME`: real-gaussian, real-rademacher, real-spherical, complex-gaussian, " +
	"complex-rademacher, steinhaus or complex-spherical (default spherical, complex if the input is)"

// BaseHelp describes the --base of a Khatri–Rao sketch.
const BaseHelp = "the Khatri–Rao factors' distribution, " + BaseChoices

// FamilyHelp describes a --sketch with the given default.
func FamilyHelp(fallback string) string {
	return "the probes' family, by `NAME`: " + strings.Join(sketches.Names(), ", ") + " (default " + fallback + ")"
}

// Job is a command's flags. It binds its own --out and --plot to the two names.
type Job struct {
	*cli.Flags
	Console   *cli.Console
	Family    sketches.Kind // It is complete after [Job.Parse].
	Out, Plot string
	fallback  string
}

// New starts a job whose --sketch has the given default.
func New(command, intro, fallback string, c *cli.Console) Job {
	return Job{Flags: cli.NewFlags(command, intro), Console: c, fallback: fallback}
}

// AddSketch adds --sketch, and the flags that refine it.
func (j *Job) AddSketch(group *pflag.FlagSet) {
	group.StringVar(&j.Family.Name, "sketch", "", FamilyHelp(j.fallback))
	group.StringVar((*string)(&j.Family.Base), "base", "", BaseHelp)
	group.IntVar(&j.Family.Sparsity, "sparsity", 0,
		"give a sparse sketch `N` non-zeros in a row (default 4), "+
			"or for sparse-col and sparse-rtt in a column (default ⌈1.5 ln k⌉)")
	group.StringVar((*string)(&j.Family.Transform), "transform", "",
		"the transform of sparse-rtt and subsampled-rtt, by `NAME`: wht, dct or dft "+
			"(default dct, or dft if the input is complex)")
}

// Parse reads a command's flags, and settles the family. A base or a transform alone is enough to name one.
func (j *Job) Parse(args []string) error {
	if err := j.Flags.Parse(args, j.Console.Out); err != nil {
		return err
	}
	switch {
	case j.Family.Name != "":
	case j.Family.Base != "":
		j.Family.Name = sketches.KhatriRao
	case j.Family.Transform != "":
		j.Family.Name = sketches.SparseRTT
	default:
		j.Family.Name = j.fallback
	}
	return cli.BadInput(j.Family.Check())
}

// Summary is the part of a JSON document that says how the probes were drawn, and what the user was warned of.
type Summary struct {
	Sketch   string   `json:"sketch"`
	Base     *string  `json:"base"`
	Seed     uint64   `json:"seed"`
	Warnings []string `json:"warnings"`
}

// Summarize describes a family over the real or the complex field. Its own warning follows those of the input.
func Summarize(family sketches.Kind, isComplex bool, seed uint64, inputWarnings []string) Summary {
	s := Summary{Sketch: family.Name, Base: cli.OrNull(string(family.ResolvedBase(isComplex))), Seed: seed}
	s.Warn(inputWarnings...)
	s.Warn(family.Warning())
	return s
}

// Warn adds the warnings that are not empty.
func (s *Summary) Warn(warnings ...string) {
	s.Warnings = cli.WarningList(append(s.Warnings, warnings...)...)
}

// Save shows the warnings, and writes any plot and the files of the folder --out: all of them or none. It warns of
// files there that match a command's results but are not among these.
func (j *Job) Save(
	ctx context.Context, s *Summary, figure func() chart.Figure, anyResult *regexp.Regexp, own []atomicfile.File,
) error {
	var files []atomicfile.File
	if j.Out != "" {
		s.Warn(matrices.StaleFiles(j.Out, anyResult, own))
		for _, file := range own {
			file.Name = filepath.Join(j.Out, file.Name)
			files = append(files, file)
		}
	}
	if j.Plot != "" {
		plot, warnings, err := figure().File(j.Plot)
		if err != nil {
			return err
		}
		s.Warn(warnings...)
		files = append(files, plot)
	}
	j.Console.Warn(s.Warnings)
	return atomicfile.WriteInto(ctx, j.Out, files...)
}
