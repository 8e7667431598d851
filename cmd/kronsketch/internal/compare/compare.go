// Package compare is the command that sets sketches and estimators side by side. It reads the flags and shows the
// results, and package trials runs the experiments.
package compare

import (
	"context"
	"io"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
)

// Command is "kronsketch compare".
var Command = cli.Command{
	Name:    "compare",
	Summary: "sketches and estimators side by side, as tables and plots",
	Run:     run,
}

// comparisons lists what can follow "compare", in the order of the overview.
var comparisons = cli.Commands{
	{Name: "trace", Run: runTrace, Summary: "the error in Z of four trace estimators, on a model with a known answer"},
	{
		Name:    "injectivity",
		Run:     runInjectivity,
		Summary: "how well each Khatri–Rao base and the Gaussian sketch embed a subspace",
	},
	{Name: "lowrank", Run: runLowRank, Summary: "each sketch's low-rank error over the Gaussian one's, on your matrix"},
	{Name: "speed", Run: runSpeed, Summary: "each sketch's time"},
}

var overview = `Compare sketches and estimators over many random trials, as Camaño, Epperly, Meyer and Tropp do. Each
comparison prints medians and 10–90% bands, and --plot draws them.

Usage: kronsketch compare COMPARISON [flags]

Comparisons:
` + comparisons.Summaries() + `
Examples:
  kronsketch compare trace --plot trace.png
  kronsketch compare lowrank A.mtx --plot lowrank.pdf

Run "kronsketch compare COMPARISON --help" for its flags.
`

func run(ctx context.Context, args []string, c *cli.Console) error {
	if len(args) == 0 {
		return cli.Usagef("no comparison given\n\n%s", overview)
	}
	name := args[0]
	if name == "--help" || name == "-h" {
		_, err := io.WriteString(c.Out, overview)
		return err
	}
	chosen, found := comparisons.Find(name)
	if !found {
		return cli.Usagef("unknown comparison %q; name %s first", name, cli.Enumerate(comparisons.Names(), "or"))
	}
	return chosen.Run(ctx, args[1:], c)
}
