package main

import (
	"context"
	"errors"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/compare/trials"
)

const compareOverview = `Compare sketches and estimators over many random trials, as Camaño, Epperly, Meyer and Tropp do. Each
comparison prints medians and 10–90% bands, and --plot draws them.

Usage: kronsketch compare COMPARISON [flags]

Comparisons:
  trace         the error in Z of four trace estimators, on a model with a known answer
  injectivity   how well each Khatri–Rao base and the Gaussian sketch embed a subspace
  lowrank       each sketch's low-rank error over the Gaussian one's, on your matrix
  speed         each sketch's time

Examples:
  kronsketch compare trace --plot trace.png
  kronsketch compare lowrank A.mtx --plot lowrank.pdf

Run "kronsketch compare COMPARISON --help" for its flags.
`

func compareMethods(ctx context.Context, args []string, c console) error {
	if len(args) == 0 {
		return usage("no comparison given\n\n%s", compareOverview)
	}
	switch args[0] {
	case "trace":
		return compareTrace(ctx, args[1:], c)
	case "injectivity":
		return compareInjectivity(ctx, args[1:], c)
	case "lowrank", "speed":
		return compareSketches(ctx, args[0], args[1:], c)
	case "--help", "-h":
		_, err := io.WriteString(c.out, compareOverview)
		return err
	}
	return usage("unknown comparison %q; name trace, injectivity, lowrank or speed first", args[0])
}

// trialFlags are those that every comparison has.
type trialFlags struct {
	*command
	probes, plot string
	trials       int
}

func addTrialFlags(c *command, trials int, probesDefault string) (*trialFlags, *pflag.FlagSet) {
	f, g := &trialFlags{command: c}, c.group("Comparison")
	g.StringVar(&f.probes, "probes", "", "the numbers of probes, a `LIST` such as 20,40,80, FROM:TO:COUNT or log:FROM:TO:COUNT (default "+probesDefault+")")
	g.IntVar(&f.trials, "trials", trials, "repeat each measurement `N` times")
	g.StringVar(&f.plot, "plot", "", "draw the comparison to `FILE`: .png, .svg or .pdf")
	return f, g
}

// check refuses what it can before any input is read.
func (f *trialFlags) check() error {
	if f.trials < 1 || f.trials > trials.MaxTrials {
		return usage("--trials must be from 1 to %d, not %d", trials.MaxTrials, f.trials)
	}
	return f.checkPlot(f.plot)
}

// plan takes the user's numbers of probes, or else those of the defaults that are positive and below a limit.
func (f *trialFlags) plan(defaults []int, limit int) (trials.Plan, error) {
	const mostSizes = 100
	plan := trials.Plan{Trials: f.trials, Seed: f.seed}
	if f.given("probes") == "" {
		plan.Probes = slices.Compact(slices.DeleteFunc(defaults, func(count int) bool { return count < 1 || count >= limit }))
		if len(plan.Probes) == 0 {
			return plan, usage("the default numbers of probes are not below the size %d; take a larger problem, or give --probes", limit)
		}
		return plan, nil
	}
	values, err := parseGrid(f.probes)
	if err != nil {
		return plan, usage("--probes %q is not a list of whole numbers such as 20,40,80 or 10:80:8", f.probes)
	}
	for _, value := range values {
		// A range may fall between whole numbers, but a number that was typed may not.
		if count := math.Round(value); count < 1 || count > math.MaxInt32 || (count != value && !strings.Contains(f.probes, ":")) {
			return plan, usage("--probes takes positive whole numbers, not %v", value)
		}
		plan.Probes = append(plan.Probes, int(math.Round(value)))
	}
	slices.Sort(plan.Probes)
	if plan.Probes = slices.Compact(plan.Probes); len(plan.Probes) > mostSizes {
		return plan, usage("--probes lists %d numbers, more than the limit of %d", len(plan.Probes), mostSizes)
	}
	return plan, nil
}

// present runs a comparison under a progress bar, and shows its result.
func (f *trialFlags) present(ctx context.Context, c console, plan *trials.Plan, r comparison, run func() ([][]trials.Curve, error)) (err error) {
	c.warn(r.warnings)
	show, remove := newProgress(c.err, f.name)
	plan.Progress = show
	r.curves, err = run()
	if remove(); err != nil {
		return err
	}
	r.name, r.plan = strings.TrimPrefix(f.name, "compare "), *plan
	late := r.doubts()
	c.warn(late)
	r.warnings = append(r.warnings, late...)
	if f.plot != "" {
		late, err = writePlot(ctx, c, f.plot, r.figure())
		r.warnings = append(r.warnings, late...)
	}
	return errors.Join(err, r.views().write(c.out, f.format))
}
