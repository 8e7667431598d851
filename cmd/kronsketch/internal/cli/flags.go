package cli

import (
	"errors"
	"fmt"
	"io"
	"runtime"
	"slices"
	"strings"

	"github.com/spf13/pflag"
)

const (
	mostThreads = 4096
	helpWidth   = 100
)

// Flags holds a command's flags, in the groups that its help shows, and the values of those that every command has.
type Flags struct {
	Command string // This is what follows "kronsketch" on the command line.
	Format  string
	Seed    uint64

	threads int
	intro   string
	all     *pflag.FlagSet
	groups  []*pflag.FlagSet
}

// NewFlags starts the flags of a command whose help begins with intro.
func NewFlags(command, intro string) *Flags {
	return &Flags{Command: command, intro: intro, all: pflag.NewFlagSet(command, pflag.ContinueOnError)}
}

// Group adds a section to the help, and returns the set in which to define its flags.
func (f *Flags) Group(title string) *pflag.FlagSet {
	group := pflag.NewFlagSet(title, pflag.ContinueOnError)
	group.SortFlags = false
	f.groups = append(f.groups, group)
	return group
}

// Parse reads the flags, and applies --threads. For --help it prints the help to out, and returns [ErrHelpShown].
func (f *Flags) Parse(args []string, out io.Writer) error {
	general := f.Group("General")
	general.StringVar(&f.Format, "format", formatTable, "output `FORMAT`: table, csv or json")
	general.Uint64Var(&f.Seed, "seed", 1, "draw the random numbers from seed `N`")
	general.IntVar(&f.threads, "threads", 0, "use `N` threads; only the time depends on it (default all cores)")
	for _, group := range f.groups {
		f.all.AddFlagSet(group)
	}
	f.all.SetOutput(io.Discard)
	f.all.Usage = func() {}

	err := f.all.Parse(args)
	switch {
	case errors.Is(err, pflag.ErrHelp):
		return f.showHelp(out)
	case err != nil:
		return Usagef("%w; %s", err, f.SeeHelp())
	case !slices.Contains([]string{formatTable, formatCSV, formatJSON}, f.Format):
		return Usagef("unknown --format %q; use table, csv or json", f.Format)
	case f.threads < 0 || f.threads > mostThreads:
		return Usagef("--threads must be from 1 to %d, not %d", mostThreads, f.threads)
	}
	runtime.GOMAXPROCS(f.threads) // 0 changes nothing.
	return nil
}

func (f *Flags) showHelp(out io.Writer) error {
	text := f.intro
	for _, group := range f.groups {
		text += fmt.Sprintf("\n%s:\n%s", group.Name(), group.FlagUsagesWrapped(helpWidth))
	}
	// This is how pflag shows a value that may be left out.
	for _, clutter := range []string{"[=true|false]", `columns[="columns"]`} {
		text = strings.ReplaceAll(text, clutter, strings.Repeat(" ", len(clutter)))
	}
	if _, err := io.WriteString(out, text); err != nil {
		return err
	}
	return ErrHelpShown
}

// SeeHelp returns the end of a message that points to the command's help.
func (f *Flags) SeeHelp() string {
	return fmt.Sprintf("see \"kronsketch %s --help\"", f.Command)
}

// Args returns the arguments that belong to no flag.
func (f *Flags) Args() []string { return f.all.Args() }

// Given reports whether the user gave any of the flags.
func (f *Flags) Given(names ...string) bool { return f.FirstGiven(names...) != "" }

// FirstGiven returns the first of the flags that the user gave, or "".
func (f *Flags) FirstGiven(names ...string) string {
	for _, name := range names {
		if f.all.Changed(name) {
			return name
		}
	}
	return ""
}

// Set gives a flag a value after [Flags.Parse], as if the user had.
func (f *Flags) Set(name, value string) error { return f.all.Set(name, value) }
