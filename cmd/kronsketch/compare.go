package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/kronsketch/kronsketch/internal/atomicfile"
	"github.com/kronsketch/kronsketch/internal/compare"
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
	if f.trials < 1 || f.trials > compare.MaxTrials {
		return usage("--trials must be from 1 to %d, not %d", compare.MaxTrials, f.trials)
	}
	return f.checkPlot(f.plot)
}

// plan takes the user's numbers of probes, or else those of the defaults that are positive and below a limit.
func (f *trialFlags) plan(defaults []int, limit int) (compare.Plan, error) {
	const mostSizes = 100
	plan := compare.Plan{Trials: f.trials, Seed: f.seed}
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
func (f *trialFlags) present(ctx context.Context, c console, plan *compare.Plan, r comparison, run func() ([][]compare.Curve, error)) (err error) {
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
	if r.warnings = append(r.warnings, late...); f.plot != "" {
		err = atomicfile.WriteAll(ctx, plotFile(f.plot, r.figure()))
	}
	return errors.Join(err, r.views().write(c.out, f.format))
}

const injectivityIntro = `Compare the seven Khatri–Rao bases and the Gaussian sketch on a subspace with the orthonormal basis Q.
It measures the least singular value of Ω*·Q, whose square is the injectivity, and the relative error
of the randomized SVD of Q·Q* + 0.0001·I.

Usage: kronsketch compare injectivity [flags]

Examples:
  kronsketch compare injectivity --plot injectivity.png
  kronsketch compare injectivity --subspace kronecker --probes 100,250 --trials 100
`

func compareInjectivity(ctx context.Context, args []string, c console) (err error) {
	var job compare.InjectivityJob
	f, g := addTrialFlags(newCommand("compare injectivity", injectivityIntro), 30, "from 1.1 to 5 times the rank")
	g.IntVar(&job.Sites, "sites", 10, "vectors have `N` sites of dimension 2")
	g.IntVar(&job.Rank, "rank", 50, "the subspace has the dimension `R`")
	g.StringVar(&job.Subspace, "subspace", compare.Hadamard, "the subspace, by `NAME`: hadamard is the first columns of the Walsh–Hadamard matrix, "+
		"and kronecker the span of Kronecker products of Gaussian vectors")
	if helped, err := f.parse(args, c.out); helped || err != nil {
		return err
	}
	if f.all.NArg() > 0 {
		return usage("compare injectivity takes no file, so %q is out of place", f.all.Arg(0))
	}
	if err := cmp.Or(f.check(), badInput(job.CheckSubspace())); err != nil {
		return err
	}
	if job.Plan, err = f.plan([]int{job.Rank * 11 / 10, job.Rank * 3 / 2, 2 * job.Rank, 3 * job.Rank, 5 * job.Rank}, 1<<job.Sites); err != nil {
		return err
	}
	if err := job.Check(); err != nil {
		return badInput(err)
	}
	return f.present(ctx, c, &job.Plan, comparison{
		subject: fmt.Sprintf("Q spans %d %s vectors on %d sites; gaussian is the dense sketch, and the others are Khatri–Rao bases", job.Rank, job.Subspace, job.Sites),
		quantities: []compared{
			{name: "least_singular_value", label: "Least singular value of Ω*Q", linear: true},
			{name: "relative_error", label: fmt.Sprintf("RSVD error on QQ* + %g I", compare.Noise)},
		},
	}, func() ([][]compare.Curve, error) { return job.Run(ctx) })
}
