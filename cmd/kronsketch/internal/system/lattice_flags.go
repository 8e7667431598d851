package system

import (
	"cmp"
	"slices"

	"github.com/spf13/pflag"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/lattice"
)

var latticeFlagNames = []string{"sites", "lattice", "bonds"}

// ladderName stands for a strip of the square lattice.
const ladderName = "ladder"

// latticeNames lists the values of --lattice.
var latticeNames = slices.Insert(lattice.Names(), 1, ladderName)

// latticeFlags describe a chain, a named lattice or a file of bonds.
type latticeFlags struct {
	command        *cli.Flags
	sites          int
	name, bondFile string
	shape          shapeFlags
}

func (f *latticeFlags) define(command *cli.Flags, group *pflag.FlagSet) {
	f.command = command
	group.IntVar(&f.sites, "sites", 0, "a chain of `N` sites")
	group.StringVar(&f.name, "lattice", "", "a lattice, by `NAME`: "+cli.Enumerate(latticeNames, "or"))
	f.shape.define(command, group)
	group.StringVar(&f.bondFile, "bonds", "",
		"a graph, from a `FILE` with rows of i, j or i, j, J; sites count from 0")
}

func (f *latticeFlags) build(c *cli.Console, m model, varied map[string]float64) (graph, error) {
	name := cmp.Or(f.name, m.ownLattice)
	kinds := 0
	for _, isGiven := range []bool{f.command.Given("sites"), name != "", f.command.Given("bonds")} {
		if isGiven {
			kinds++
		}
	}
	switch {
	case m.ownLattice != "" && (name != m.ownLattice || kinds != 1 || !f.shape.areGiven()):
		return graph{}, cli.Usagef("--model %s is on the %s lattice; give only its --size or --supercell",
			m.name, m.ownLattice)
	case kinds != 1:
		return graph{}, cli.Usagef("give one of --sites N, --lattice NAME --size WxH and --bonds FILE")
	case (name != "") != f.shape.areGiven():
		return graph{}, cli.Usagef("--lattice and --size or --supercell go together, as in --lattice square --size 4x4")
	case f.command.Given("sites"):
		return f.buildChain()
	case f.command.Given("bonds"):
		return f.readBonds(c, varied)
	case name == ladderName:
		return f.buildLadder()
	case !slices.Contains(latticeNames, name):
		return graph{}, cli.Usagef("unknown --lattice %q; use %s, each with a --size",
			name, cli.Enumerate(latticeNames, "or"))
	}
	shape, err := f.shape.load()
	if err != nil {
		return graph{}, err
	}
	return newGraph(name, shape, f.shape.describe()+" "+name)
}

func (f *latticeFlags) buildChain() (graph, error) {
	if f.sites < 1 || f.sites > lattice.MaxSites {
		return graph{}, cli.Usagef("--sites must be from 1 to %d, not %d", lattice.MaxSites, f.sites)
	}
	open, err := f.shape.opens(1)
	if err != nil {
		return graph{}, err
	}
	return newGraph("chain", lattice.Shape{Size: []int{f.sites}, Open: open}, f.shape.boundary+" chain")
}

func (f *latticeFlags) buildLadder() (graph, error) {
	size, err := parseSize(f.shape.size)
	if err != nil || len(size) > 2 || f.command.Given("supercell") {
		return graph{}, cli.Usagef("a ladder needs its length and legs, as in --size 6x2")
	}
	open, err := f.shape.opens(1)
	if err != nil {
		return graph{}, err
	}
	if len(size) == 1 {
		size = append(size, 2)
	}
	// A ladder runs along its longer side. One leg would be a chain, so 6x1 means 6 rungs.
	shape := lattice.Shape{Size: []int{slices.Max(size), max(2, slices.Min(size))}, Open: append(open, true)}
	return newGraph("square", shape, f.shape.describe()+" "+ladderName)
}

func (f *latticeFlags) readBonds(c *cli.Console, varied map[string]float64) (graph, error) {
	onSecondNeighbours := slices.DeleteFunc(allParameters(), func(p parameter) bool { return !p.onSecondNeighbours })
	needGeometry := append([]string{"boundary"}, flagNames(onSecondNeighbours)...)
	if flag := f.command.FirstGiven(needGeometry...); flag != "" {
		return graph{}, cli.Usagef(
			"--%s does not apply to --bonds; list every bond in the file, each with its own J", flag)
	}
	bonds, warnings, err := cli.Read(c, f.bondFile, hamiltonian.ReadBonds)
	if err != nil {
		return graph{}, err
	}
	for _, p := range onSecondNeighbours {
		if _, isVaried := varied[p.flag]; isVaried {
			return graph{}, cli.Usagef("%s does not apply to --bonds; name the couplings in a model file", p.flag)
		}
	}
	return graph{lattice: bonds, description: "bonds of " + cli.CaptionName(f.bondFile), warnings: warnings}, nil
}

// OpenDimer takes two sites for a molecule and not for a ring, unless the user has named a boundary.
func (f *Flags) OpenDimer() error {
	if f.lattice.sites != 2 || f.command.Given("boundary") {
		return nil
	}
	return f.command.Set("boundary", "open")
}
