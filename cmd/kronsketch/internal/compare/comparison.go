package compare

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/compare/trials"
)

// quantity is something that the trials measure. Each gets a table and a panel.
type quantity struct {
	name     string   // CSV and JSON call it so.
	label    string   // The table and the plot call it so.
	beta     *float64 // It is nil unless the quantity belongs to a temperature.
	isLinear bool     // Its axis is linear, and not logarithmic.
	isRatio  bool     // It is near 1, so the table needs no exponent.
	floor    float64  // Smaller values were raised to this.
}

// title tells a quantity from the same one at other temperatures.
func (q quantity) title() string {
	if q.beta == nil {
		return ""
	}
	return fmt.Sprintf("β = %.6g", *q.beta)
}

// comparison is an experiment, and once it has run, its results.
type comparison struct {
	Document          // Its trials, seed and results follow from the fields below.
	method     string // This starts the second line above the tables.
	plan       trials.Plan
	quantities []quantity
	curves     [][]trials.Curve // Each quantity has a curve for each method.
}

// experiment runs the trials of a plan, and returns the curves of each quantity.
type experiment func(trials.Plan) ([][]trials.Curve, error)

// present runs an experiment under a progress bar, and shows its result.
func (r comparison) present(ctx context.Context, f *trialFlags, c *cli.Console, run experiment) error {
	c.Warn(r.Warnings)
	show, remove := c.Progress(f.Command)
	r.plan.Progress = show
	curves, err := run(r.plan)
	remove()
	if err != nil {
		return err
	}
	r.curves = curves
	for i, q := range r.quantities {
		first := slices.IndexFunc(curves[i][0].Bands, func(b trials.Band) bool { return b.Median <= q.floor })
		if q.floor > 0 && first >= 0 {
			doubt := fmt.Sprintf("with %d probes the Gaussian sketch leaves only rounding; "+
				"errors below %g count as that", r.plan.Probes[first], q.floor)
			c.Say("warning", doubt)
			r.Warnings = append(r.Warnings, doubt)
		}
	}
	if f.plot == "" {
		return r.views().Write(c.Out, f.Format)
	}
	// The plot goes first, since a closed pipe ends the process. Neither failure costs the other output.
	plotWarnings, plotErr := r.figure().Write(ctx, c, f.plot)
	r.Warnings = append(r.Warnings, plotWarnings...)
	printErr := r.views().Write(c.Out, f.Format)
	return errors.Join(plotErr, printErr)
}

// methodLine says how the trials were run.
func (r comparison) methodLine() string {
	repeats := fmt.Sprintf("trials %d, seed %d", r.plan.Trials, r.plan.Seed)
	if r.method == "" {
		return repeats
	}
	return r.method + ", " + repeats
}
