package lattice

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
)

type points = [][]float64

var (
	height      = math.Sqrt(3) / 2 // This is that of a triangle of side 1.
	square      = points{{1, 0}, {0, 1}}
	hexagonal   = points{{1, 0}, {0.5, height}}
	faceCentred = points{{0, 0.5, 0.5}, {0.5, 0, 0.5}, {0.5, 0.5, 0}}
)

// named lists the built-in lattices. To add one, give it a line here. Bonds that it leaves out go by distance.
var named = []struct {
	name string
	cell Cell
}{
	{"chain", Cell{Vectors: points{{1}}, Sites: points{{0}}}},
	{"square", Cell{Vectors: square, Sites: points{{0, 0}}}},
	{"triangular", Cell{Vectors: hexagonal, Sites: points{{0, 0}}}},
	{"honeycomb", Cell{Vectors: hexagonal, Sites: points{{0, 0}, {0.5, height / 3}}}},
	{"kagome", Cell{Vectors: hexagonal, Sites: points{{0, 0}, {0.5, 0}, {0.25, height / 2}}}},
	{"shastry-sutherland", Cell{
		Vectors: square, Sites: points{{0, 0}, {0, 0.5}, {0.5, 0}, {0.5, 0.5}},
		SecondBonds: []Bond{{From: 0, To: 3}, {From: 2, To: 1, Offset: Offset{1, -1}}},
	}},
	{"cubic", Cell{Vectors: points{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}, Sites: points{{0, 0, 0}}}},
	{"bcc", Cell{Vectors: points{{-0.5, 0.5, 0.5}, {0.5, -0.5, 0.5}, {0.5, 0.5, -0.5}}, Sites: points{{0, 0, 0}}}},
	{"fcc", Cell{Vectors: faceCentred, Sites: points{{0, 0, 0}}}},
	{"diamond", Cell{Vectors: faceCentred, Sites: points{{0, 0, 0}, {0.25, 0.25, 0.25}}}},
	{"pyrochlore", Cell{
		Vectors: faceCentred, Sites: points{{0, 0, 0}, {0, 0.25, 0.25}, {0.25, 0, 0.25}, {0.25, 0.25, 0}},
	}},
}

// Names lists the lattices that [Named] knows.
func Names() (names []string) {
	for _, entry := range named {
		names = append(names, entry.name)
	}
	return names
}

// Named returns the primitive cell of a built-in lattice, with its bonds. The lattice constant is 1; in three
// dimensions that is the edge of the conventional cube. The second bonds of shastry-sutherland are its dimers.
func Named(name string) (Cell, error) {
	at := slices.Index(Names(), name)
	if at < 0 {
		return Cell{}, fmt.Errorf("unknown lattice %q; use one of %s", name, strings.Join(Names(), ", "))
	}
	data := named[at].cell
	cell := Cell{Vectors: clonePoints(data.Vectors), Sites: clonePoints(data.Sites)}
	cell.Bonds = cell.shellBeyond(0)
	cell.SecondBonds = slices.Clone(data.SecondBonds)
	if cell.SecondBonds == nil {
		cell.SecondBonds = cell.shellBeyond(cell.length(cell.Bonds[0]))
	}
	return cell, nil
}

// shellBeyond returns the bonds of the least length that is above some radius.
func (c Cell) shellBeyond(radius float64) (shell []Bond) {
	least := math.Inf(1)
	for _, bond := range c.shortBonds() {
		switch length := c.length(bond); {
		case length <= radius+slack:
		case length < least-slack:
			least, shell = length, []Bond{bond}
		case length <= least+slack:
			shell = append(shell, bond)
		}
	}
	return shell
}

// shortBonds returns each bond that spans at most two cells along every vector, in one of its directions.
// In the built-in cells, no second neighbour is farther.
func (c Cell) shortBonds() (bonds []Bond) {
	const reach, side = 2, 5
	for n := range side * side * side {
		offset := Offset{n/side/side - reach, n/side%side - reach, n%side - reach}
		if !c.spans(offset) {
			continue
		}
		for to := range c.Sites {
			for from := range to {
				bonds = append(bonds, Bond{from, to, offset})
			}
			if compareOffsets(offset, Offset{}) > 0 {
				bonds = append(bonds, Bond{to, to, offset})
			}
		}
	}
	return bonds
}

func (c Cell) length(b Bond) float64 {
	return floats.Distance(c.Sites[b.From], c.position(Site{b.To, b.Offset}), 2)
}
