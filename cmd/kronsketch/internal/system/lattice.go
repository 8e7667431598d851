package system

import (
	"slices"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/lattice"
)

// graph is the sites and bonds that the flags described.
type graph struct {
	lattice     hamiltonian.Lattice
	description string
	warnings    []string // They come from reading a file of bonds.

	// A file of bonds has none of these.
	cell    lattice.Cell
	shape   lattice.Shape
	cluster *lattice.Cluster
	layout  lattice.Layout
}

// newGraph repeats a built-in lattice over a shape.
func newGraph(name string, shape lattice.Shape, description string) (g graph, err error) {
	g = graph{shape: shape, description: description}
	g.cell, err = lattice.Named(name)
	if err != nil {
		return graph{}, cli.BadInput(err)
	}
	g.cluster, err = lattice.NewCluster(g.cell, shape)
	if err != nil {
		return graph{}, cli.Usagef("the %s lattice: %w", name, err)
	}
	g.layout = g.cluster.Layout()
	g.lattice, err = hamiltonian.NewLattice(g.cell, shape)
	return g, cli.BadInput(err)
}

func (g graph) isChain() bool { return len(g.cell.Vectors) == 1 && len(g.cell.Sites) == 1 }

// wrapsOntoItself reports whether the graph has fewer bonds than its cells bring, because a pair of sites is joined
// in two ways, or a site to itself.
func (g graph) wrapsOntoItself(withSecondNeighbours bool) bool {
	inCell, distinct := g.cell.Bonds, len(g.lattice.Bonds)
	if withSecondNeighbours {
		inCell = slices.Concat(inCell, g.cell.SecondBonds)
		distinct += len(g.lattice.SecondBonds)
	}
	copies := 0
	for _, bond := range inCell {
		for range g.cluster.Repeat(bond.Ends()...) {
			copies++
		}
	}
	return g.lattice.Sites > 1 && distinct < copies
}

// doubts warns of a lattice that is too small for a model.
func (g graph) doubts(m model, values parameterValues) (warnings []string) {
	isIdle := func(p parameter) bool { return !p.onSecondNeighbours || values[p] == 0 }
	secondNeighbourFlags := flagNames(slices.DeleteFunc(slices.Clone(m.parameters), isIdle))
	if m.ownLattice == "" && g.wrapsOntoItself(len(secondNeighbourFlags) > 0) {
		warnings = append(warnings, "the lattice is so short that it wraps onto itself: a pair of sites that is "+
			"joined both ways round counts as one bond, where HPhi counts two; for that, list the bonds with --bonds, "+
			"or write a model file with a Cell")
	}
	if len(g.lattice.SecondBonds) > 0 {
		return warnings
	}
	for _, flag := range secondNeighbourFlags {
		warnings = append(warnings, "--"+flag+" has no effect: the lattice is too small to have second neighbours")
	}
	return warnings
}
