package compare

import (
	"math"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/chart"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/compare/trials"
)

// trialFlags are those that every comparison has.
type trialFlags struct {
	*cli.Flags
	group        *pflag.FlagSet // A comparison adds its own flags to it.
	probes, plot string
	trials       int
}

// addTrialFlags takes the default of --trials, and that of --probes as the help puts it.
func addTrialFlags(command *cli.Flags, defaultTrials int, defaultProbes string) *trialFlags {
	f := &trialFlags{Flags: command, group: command.Group("Comparison")}
	f.group.StringVar(&f.probes, "probes", "",
		"the numbers of probes, a `LIST` such as 20,40,80, FROM:TO:COUNT or log:FROM:TO:COUNT "+
			"(default "+defaultProbes+")")
	f.group.IntVar(&f.trials, "trials", defaultTrials, "repeat each measurement `N` times")
	f.group.StringVar(&f.plot, "plot", "", "draw the comparison to `FILE`: .png, .svg or .pdf")
	return f
}

// check refuses what it can before the input files are read.
func (f *trialFlags) check(inputs ...string) error {
	if f.trials < 1 || f.trials > trials.MaxTrials {
		return cli.Usagef("--trials must be from 1 to %d, not %d", trials.MaxTrials, f.trials)
	}
	return chart.CheckOutput(f.Flags, f.plot, inputs...)
}

// plan takes the user's numbers of probes, or else those of the rising defaults that fit the problem's size.
func (f *trialFlags) plan(defaults []int, size int) (plan trials.Plan, err error) {
	plan = trials.Plan{Trials: f.trials, Seed: f.Seed}
	if f.Given("probes") {
		plan.Probes, err = parseProbes(f.probes)
		return plan, err
	}
	doesNotFit := func(count int) bool { return count < 1 || count >= size }
	plan.Probes = slices.Compact(slices.DeleteFunc(slices.Clone(defaults), doesNotFit))
	if len(plan.Probes) == 0 {
		return plan, cli.Usagef("the default numbers of probes are not below the size %d; "+
			"take a larger problem, or give --probes", size)
	}
	return plan, nil
}

// parseProbes returns the distinct numbers of a list, rising.
func parseProbes(list string) ([]int, error) {
	const mostCounts = 100
	values, err := cli.ParseGrid(list)
	if err != nil {
		return nil, cli.Usagef("--probes %q is not a list of whole numbers such as 20,40,80 or 10:80:8", list)
	}
	// A range may fall between whole numbers, but a number that was typed may not.
	hasRange := strings.Contains(list, ":")
	var counts []int
	for _, value := range values {
		count := math.Round(value)
		if count < 1 || count > math.MaxInt32 || (count != value && !hasRange) {
			return nil, cli.Usagef("--probes takes positive whole numbers, not %v", value)
		}
		counts = append(counts, int(count))
	}
	slices.Sort(counts)
	counts = slices.Compact(counts)
	if len(counts) > mostCounts {
		return nil, cli.Usagef("--probes lists %d numbers, more than the limit of %d", len(counts), mostCounts)
	}
	return counts, nil
}
