package system

import (
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/model/geometry"
)

const (
	chainName  = "chain"
	ladderName = "ladder"
)

// latticeNames lists the values of --lattice. All but the ladder are a [hamiltonian.Geometry].
var latticeNames = []string{ladderName, "square", "triangular", "honeycomb", "kagome"}

// shape is a regular lattice. A file of bonds has the zero shape.
type shape struct {
	name          string
	width, height int // They count unit cells. A ladder's height is its number of legs.
	boundary      hamiltonian.Boundary
}

func (s shape) isChain() bool { return s.name == chainName }

func (s shape) build() (hamiltonian.Lattice, error) {
	switch s.name {
	case chainName:
		return hamiltonian.Chain(s.width, s.boundary)
	case ladderName:
		return hamiltonian.Ladder(s.width, s.height, s.boundary)
	}
	return hamiltonian.Grid(hamiltonian.Geometry(s.name), s.width, s.height, s.boundary)
}

// layout places the sites of a shape that has been built, with the lattice constant 1.
func (s shape) layout() geometry.Layout {
	switch s.name {
	case "":
		return geometry.Layout{}
	case chainName:
		return geometry.Line(s.width)
	case ladderName:
		return geometry.Cells[string(hamiltonian.Square)].Tile(s.width, s.height)
	}
	return geometry.Cells[s.name].Tile(s.width, s.height)
}

// wrapsOntoItself reports whether a shape that has been built has fewer bonds in a cell than a longer one would,
// because a pair of sites is joined in two ways.
func (s shape) wrapsOntoItself(withSecondNeighbours bool) bool {
	// No bond spans more than two cells, so a side of this length wraps without meeting itself.
	const long = 6
	if s == (shape{}) || s.boundary == hamiltonian.Open {
		return false
	}
	small := s
	small.width = min(s.width, long)
	small.height = min(s.height, long)

	// The large shape repeats the small one along each periodic side.
	across, up := long, long
	if s.boundary == hamiltonian.Cylinder {
		across = 1
	}
	if s.name == chainName || s.name == ladderName {
		up = 1
	}
	large := small
	large.width *= across
	large.height *= up

	bonds := small.countBonds(withSecondNeighbours)
	return bonds > 0 && bonds*across*up < large.countBonds(withSecondNeighbours)
}

func (s shape) countBonds(withSecondNeighbours bool) int {
	lattice, _ := s.build() // It is small, and of a kind that has been built.
	if withSecondNeighbours {
		return len(lattice.Bonds) + len(lattice.SecondBonds)
	}
	return len(lattice.Bonds)
}

// graph is the sites and bonds that the flags described.
type graph struct {
	lattice     hamiltonian.Lattice
	shape       shape
	description string
	warnings    []string // They come from reading a file of bonds.
}

func newGraph(s shape, description string) (graph, error) {
	lattice, err := s.build()
	if err != nil {
		return graph{}, cli.BadInput(err)
	}
	return graph{lattice: lattice, shape: s, description: description}, nil
}

// doubts warns of a lattice that is too small for a model, in which the given flags couple second neighbours.
func (g graph) doubts(secondNeighbourFlags []string) (warnings []string) {
	if g.shape.wrapsOntoItself(len(secondNeighbourFlags) > 0) {
		warnings = append(warnings, "the lattice is so short that it wraps onto itself: a pair of sites that is "+
			"joined both ways round counts as one bond, where HPhi counts two; for that, list the bonds with --bonds")
	}
	if len(g.lattice.SecondBonds) > 0 {
		return warnings
	}
	for _, flag := range secondNeighbourFlags {
		warnings = append(warnings, "--"+flag+" has no effect: the lattice is too small to have second neighbours")
	}
	return warnings
}
