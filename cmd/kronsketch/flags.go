package main

import (
	"errors"
	"fmt"
	"io"
	"math"
	"runtime"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/pflag"
)

// command holds a command's flags, in the groups that its help shows, and the
// values of the flags that every command has.
type command struct {
	name, intro string
	all         *pflag.FlagSet
	groups      []*pflag.FlagSet

	format  string
	seed    uint64
	threads int
}

func newCommand(name, intro string) *command {
	return &command{name: name, intro: intro, all: pflag.NewFlagSet(name, pflag.ContinueOnError)}
}

func (c *command) group(title string) *pflag.FlagSet {
	group := pflag.NewFlagSet(title, pflag.ContinueOnError)
	group.SortFlags = false
	c.groups = append(c.groups, group)
	return group
}

// parse reads the flags. It returns true if it printed the help instead.
func (c *command) parse(args []string, out io.Writer) (helped bool, err error) {
	const mostThreads = 4096
	general := c.group("General")
	general.StringVar(&c.format, "format", "table", "output `FORMAT`: table, csv or json")
	general.Uint64Var(&c.seed, "seed", 1, "draw the random numbers from seed `N`")
	general.IntVar(&c.threads, "threads", 0, "use `N` threads; only the time depends on it (default all cores)")
	for _, group := range c.groups {
		c.all.AddFlagSet(group)
	}
	c.all.SetOutput(io.Discard)
	c.all.Usage = func() {}
	switch err := c.all.Parse(args); {
	case errors.Is(err, pflag.ErrHelp):
		return true, c.help(out)
	case err != nil:
		return false, usage("%w; see \"kronsketch %s --help\"", err, c.name)
	case !slices.Contains([]string{"table", "csv", "json"}, c.format):
		return false, usage("unknown --format %q; use table, csv or json", c.format)
	case c.threads < 0 || c.threads > mostThreads:
		return false, usage("--threads must be from 1 to %d, not %d", mostThreads, c.threads)
	}
	runtime.GOMAXPROCS(c.threads) // 0 changes nothing.
	return false, nil
}

func (c *command) help(out io.Writer) error {
	text := c.intro
	for _, group := range c.groups {
		text += fmt.Sprintf("\n%s:\n%s", group.Name(), group.FlagUsagesWrapped(100))
	}
	for _, clutter := range []string{"[=true|false]", `columns[="columns"]`} { // How pflag shows a value that may be left out.
		text = strings.ReplaceAll(text, clutter, strings.Repeat(" ", len(clutter)))
	}
	_, err := io.WriteString(out, text)
	return err
}

// given returns the first of the flags that the user gave, or "".
func (c *command) given(names ...string) string {
	if i := slices.IndexFunc(names, c.all.Changed); i >= 0 {
		return names[i]
	}
	return ""
}

// parseSize reads a size such as 2GiB, 500MB or 1.5G. A lone letter is binary.
func parseSize(text string) (int64, error) {
	unit := strings.ToUpper(strings.TrimLeft(text, "0123456789. "))
	value, err := strconv.ParseFloat(strings.TrimSpace(text[:len(text)-len(strings.TrimLeft(text, "0123456789. "))]), 64)
	factors := map[string]float64{"": 1, "B": 1}
	for i, letter := range strings.Split("KMGTP", "") {
		binary := math.Pow(1024, float64(i+1))
		factors[letter], factors[letter+"IB"], factors[letter+"B"] = binary, binary, math.Pow(1000, float64(i+1))
	}
	if bytes := value * factors[unit]; err == nil && bytes >= 1 && bytes < math.MaxInt64 {
		return int64(bytes), nil
	}
	return 0, fmt.Errorf("%q is not a size such as 2GiB or 500MB", text)
}
