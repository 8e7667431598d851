// Package cli holds what every command is made of: its flags, its console and inputs, its errors, and the three
// formats of its result.
package cli

import (
	"context"
	"fmt"
	"strings"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/report"
)

// RunFunc runs a command on the arguments that follow its name.
type RunFunc func(ctx context.Context, args []string, c *Console) error

// Command is an entry in a list of commands.
type Command struct {
	Name    string
	Summary string // This is its line in the overview.
	Run     RunFunc

	// EveryRank says that all ranks of an MPI job share the work. Otherwise only rank 0 runs the command.
	EveryRank bool
}

// Commands is a list from which both an overview and the dispatch come.
type Commands []Command

// Find returns the command of that name.
func (list Commands) Find(name string) (command Command, found bool) {
	for _, command := range list {
		if command.Name == name {
			return command, true
		}
	}
	return Command{}, false
}

// Names returns the commands' names, in order.
func (list Commands) Names() []string {
	return report.Words(list, func(command Command) string { return command.Name })
}

// Summaries returns a line for each command, with the summaries aligned.
func (list Commands) Summaries() (text string) {
	width := 0
	for _, command := range list {
		width = max(width, len(command.Name))
	}
	for _, command := range list {
		text += fmt.Sprintf("  %-*s   %s\n", width, command.Name, command.Summary)
	}
	return text
}

// Enumerate joins words as a sentence does: "a, b or c" for the conjunction "or".
func Enumerate(words []string, conjunction string) string {
	last := len(words) - 1
	if last < 1 {
		return strings.Join(words, "")
	}
	return strings.Join(words[:last], ", ") + " " + conjunction + " " + words[last]
}
