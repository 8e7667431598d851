package system

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/spf13/pflag"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/format/paulitext"
)

var latticeFlagNames = []string{"sites", "lattice", "size", "bonds", "boundary"}

// latticeFlags describe a chain, a named lattice or a file of bonds.
type latticeFlags struct {
	command                        *cli.Flags
	sites                          int
	name, size, bondFile, boundary string
}

func (f *latticeFlags) define(command *cli.Flags, group *pflag.FlagSet) {
	f.command = command
	group.IntVar(&f.sites, "sites", 0, "a chain of `N` sites")
	group.StringVar(&f.name, "lattice", "", "a lattice, by `NAME`: "+cli.Enumerate(latticeNames, "or"))
	group.StringVar(&f.size, "size", "", "the lattice's unit cells, `WxH`; for a ladder its length and legs")
	group.StringVar(&f.bondFile, "bonds", "",
		"a graph, from a `FILE` with rows of i, j or i, j, J; sites count from 0")
	group.StringVar(&f.boundary, "boundary", "periodic",
		"the `KIND` of boundary: periodic, open, or cylinder (open along W)")
}

func (f *latticeFlags) build(c *cli.Console) (graph, error) {
	kinds := 0
	for _, kind := range []string{"sites", "lattice", "bonds"} {
		if f.command.Given(kind) {
			kinds++
		}
	}
	switch {
	case kinds != 1:
		return graph{}, cli.Usagef("give one of --sites N, --lattice NAME --size WxH and --bonds FILE")
	case f.command.Given("lattice") != f.command.Given("size"):
		return graph{}, cli.Usagef("--lattice and --size go together, as in --lattice square --size 4x4")
	case f.command.Given("sites"):
		return f.buildChain()
	case f.command.Given("lattice"):
		return f.buildNamed()
	}
	return f.readBonds(c)
}

func (f *latticeFlags) buildChain() (graph, error) {
	if f.sites < 1 || f.sites > paulitext.MaxQubits {
		return graph{}, cli.Usagef("--sites must be from 1 to %d, not %d", paulitext.MaxQubits, f.sites)
	}
	s := shape{name: chainName, width: f.sites, height: 1, boundary: hamiltonian.Boundary(f.boundary)}
	return newGraph(s, f.boundary+" chain")
}

func (f *latticeFlags) buildNamed() (graph, error) {
	width, height, err := f.parseSize()
	if err != nil {
		return graph{}, err
	}
	if !slices.Contains(latticeNames, f.name) {
		return graph{}, cli.Usagef("unknown --lattice %q; use %s, or --sites for a chain",
			f.name, cli.Enumerate(latticeNames, "or"))
	}
	s := shape{name: f.name, width: width, height: height, boundary: hamiltonian.Boundary(f.boundary)}
	return newGraph(s, fmt.Sprintf("%s %s %s", f.boundary, f.size, f.name))
}

// parseSize reads --size. For a ladder it returns the length and the legs.
func (f *latticeFlags) parseSize() (width, height int, err error) {
	first, second, crossed := cli.CutDims(f.size)
	if !crossed && f.name == ladderName {
		second = "2"
	}
	width, widthErr := strconv.Atoi(first)
	height, heightErr := strconv.Atoi(second)
	if widthErr != nil || heightErr != nil || min(width, height) < 1 {
		return 0, 0, cli.Usagef("--size %q is not two positive whole numbers such as 4x3", f.size)
	}
	if f.name == ladderName {
		// A ladder runs along its longer side. One leg would be a chain, so 6x1 means 6 rungs.
		return max(width, height), max(2, min(width, height)), nil
	}
	return width, height, nil
}

// checkVaried refuses to vary a coupling that a file of bonds does not have.
func (f *latticeFlags) checkVaried(couplings map[string]float64) error {
	for _, p := range allParameters() {
		if _, isVaried := couplings[p.flag]; isVaried && p.onSecondNeighbours && f.command.Given("bonds") {
			return cli.Usagef("%s does not apply to --bonds; name the couplings in a model file", p.flag)
		}
	}
	return nil
}

func (f *latticeFlags) readBonds(c *cli.Console) (graph, error) {
	needGeometry := []string{"boundary"}
	for _, p := range allParameters() {
		if p.onSecondNeighbours {
			needGeometry = append(needGeometry, p.flag)
		}
	}
	if flag := f.command.FirstGiven(needGeometry...); flag != "" {
		return graph{}, cli.Usagef(
			"--%s does not apply to --bonds; list every bond in the file, each with its own J", flag)
	}
	lattice, warnings, err := cli.Read(c, f.bondFile, hamiltonian.ReadBonds)
	if err != nil {
		return graph{}, err
	}
	return graph{lattice: lattice, description: "bonds of " + cli.CaptionName(f.bondFile), warnings: warnings}, nil
}

// OpenDimer takes two sites for a molecule and not for a ring, unless the user has named a boundary.
func (f *Flags) OpenDimer() error {
	if f.lattice.sites != 2 || f.command.Given("boundary") {
		return nil
	}
	return f.command.Set("boundary", "open")
}
