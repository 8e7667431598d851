// Command kronsketch computes the thermodynamics of quantum Hamiltonians by
// Khatri–Rao sketching. Run "kronsketch --help" for its commands.
package main

import (
	"context"
	"io"
	"os"
	"slices"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/compare"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/decompose"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/fit"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/ground"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/launch"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/lowrank"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/lstsq"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/partition"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/recover"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/trace"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/version"
)

// commands lists every command, in the order of the overview. To add one, give it a folder and a line here.
var commands = cli.Commands{
	partition.Command,
	ground.Command,
	fit.Command,
	trace.Command,
	lowrank.Command,
	decompose.Command,
	lstsq.Command,
	recover.Command,
	compare.Command,
	version.Command,
}

var overview = `kronsketch computes with quantum Hamiltonians and large matrices by sketching.

Usage: kronsketch COMMAND [flags]

Commands:
` + commands.Summaries() + `
Example:
  kronsketch partition --model tfim --sites 16 --field 10 --beta 0.5,0.75,1

Run "kronsketch COMMAND --help" for a command's flags.
`

func main() {
	args := os.Args[1:]
	launch.Main(dispatch, args, runsOnEveryRank(args))
}

func runsOnEveryRank(args []string) bool {
	if len(args) == 0 {
		return false
	}
	command, found := commands.Find(args[0])
	return found && command.EveryRank
}

// dispatch runs the command that the first argument names.
func dispatch(ctx context.Context, args []string, c *cli.Console) error {
	if len(args) == 0 {
		return cli.Usagef("no command given\n\n%s", overview)
	}
	name, rest := args[0], args[1:]
	switch name {
	case "--version":
		name = version.Command.Name
	case "help", "--help", "-h":
		if len(rest) > 0 && rest[0] != name {
			return dispatch(ctx, slices.Concat(rest, []string{"--help"}), c)
		}
		_, err := io.WriteString(c.Out, overview)
		return err
	}
	command, found := commands.Find(name)
	if !found {
		return cli.Usagef("unknown command %q; run \"kronsketch --help\" for the list", name)
	}
	return command.Run(ctx, rest, c)
}
