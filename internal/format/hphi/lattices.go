package hphi

import (
	"math"
	"slices"
	"strings"

	"github.com/kronsketch/kronsketch/lattice"
)

type (
	cell  = lattice.Offset // It counts unit cells along W, L and H.
	point = [3]float64     // It is Cartesian, or in those cells.
)

// crystal is a unit cell and its bonds.
type crystal struct {
	name       string
	dimensions int
	// vectors returns the usual lattice vectors, given the lengths of the cell.
	vectors func(w, l, h float64) [3]point
	sites   []point
	bonds   []bond
}

// bond joins a site of each cell to a site of the cell some steps away.
type bond struct {
	coupling string // It is what follows J, t or V in the keyword, as in 0 or 1''.
	steps    cell
	from, to int
}

func (b bond) ends() []lattice.Site {
	return lattice.Bond{From: b.from, To: b.to, Offset: b.steps}.Ends()
}

func rectangular(w, l, h float64) [3]point { return [3]point{{w, 0, 0}, {0, l, 0}, {0, 0, h}} }

func hexagonal(w, l, h float64) [3]point {
	return [3]point{{w, 0, 0}, {l / 2, l * math.Sqrt(3) / 2, 0}, {0, 0, h}}
}

func faceCentred(w, l, h float64) [3]point {
	return [3]point{{0, l / 2, h / 2}, {w / 2, 0, h / 2}, {w / 2, l / 2, 0}}
}

// plain returns the bonds of one coupling on a lattice with one site in a cell.
func plain(coupling string, steps ...cell) (bonds []bond) {
	for _, s := range steps {
		bonds = append(bonds, bond{coupling: coupling, steps: s})
	}
	return bonds
}

var oneSite = []point{{}}

var (
	chain = crystal{"chain", 1, rectangular, oneSite, slices.Concat(
		plain("0", cell{0, 1}), plain("0'", cell{0, 2}), plain("0''", cell{0, 3}),
	)}
	square = crystal{"square", 2, rectangular, oneSite, slices.Concat(
		plain("0", cell{1, 0}), plain("1", cell{0, 1}),
		plain("0'", cell{1, 1}), plain("1'", cell{1, -1}),
		plain("0''", cell{2, 0}), plain("1''", cell{0, 2}),
	)}
	triangular = crystal{"triangular", 2, hexagonal, oneSite, slices.Concat(
		plain("0", cell{1, 0}), plain("1", cell{0, 1}), plain("2", cell{1, -1}),
		plain("0'", cell{-1, 2}), plain("1'", cell{2, -1}), plain("2'", cell{1, 1}),
		plain("0''", cell{2, 0}), plain("1''", cell{0, 2}), plain("2''", cell{2, -2}),
	)}
	honeycomb = crystal{"honeycomb", 2, hexagonal, []point{{}, {1.0 / 3, 1.0 / 3}}, []bond{
		{"0", cell{}, 0, 1}, {"1", cell{1, 0}, 1, 0}, {"2", cell{0, 1}, 1, 0},
		{"0'", cell{1, -1}, 0, 0}, {"1'", cell{0, 1}, 0, 0}, {"2'", cell{1, 0}, 0, 0},
		{"0'", cell{1, -1}, 1, 1}, {"1'", cell{0, 1}, 1, 1}, {"2'", cell{1, 0}, 1, 1},
		{"0''", cell{-1, -1}, 0, 1}, {"1''", cell{1, -1}, 0, 1}, {"2''", cell{-1, 1}, 0, 1},
	}}
	kagome = crystal{"kagome", 2, hexagonal, []point{{}, {0.5, 0}, {0, 0.5}}, []bond{
		{"0", cell{}, 1, 2}, {"1", cell{}, 0, 2}, {"2", cell{}, 0, 1},
		{"0", cell{1, -1}, 1, 2}, {"1", cell{0, 1}, 2, 0}, {"2", cell{1, 0}, 1, 0},
		{"0'", cell{1, 0}, 1, 2}, {"1'", cell{1, 0}, 2, 0}, {"2'", cell{0, 1}, 1, 0},
		{"0'", cell{0, 1}, 2, 1}, {"1'", cell{1, -1}, 0, 2}, {"2'", cell{-1, 1}, 0, 1},
	}}
	cubic = crystal{"cubic", 3, rectangular, oneSite, slices.Concat(
		plain("0", cell{1, 0, 0}), plain("1", cell{0, 1, 0}), plain("2", cell{0, 0, 1}),
		plain("0'", cell{0, 1, 1}, cell{0, 1, -1}),
		plain("1'", cell{1, 0, 1}, cell{-1, 0, 1}),
		plain("2'", cell{1, 1, 0}, cell{1, -1, 0}),
		plain("''", cell{1, 1, 1}, cell{-1, 1, 1}, cell{1, -1, 1}, cell{1, 1, -1}),
	)}
	fcc = crystal{"fcc", 3, faceCentred, oneSite, slices.Concat(
		plain("0", cell{1, 0, 0}, cell{0, 1, -1}),
		plain("1", cell{0, 1, 0}, cell{-1, 0, 1}),
		plain("2", cell{0, 0, 1}, cell{1, -1, 0}),
		plain("0'", cell{-1, 1, 1}), plain("1'", cell{1, -1, 1}), plain("2'", cell{1, 1, -1}),
	)}
	pyrochlore = crystal{"pyrochlore", 3, faceCentred, []point{{}, {0.5, 0, 0}, {0, 0.5, 0}, {0, 0, 0.5}}, []bond{
		{"0", cell{}, 0, 1}, {"1", cell{}, 0, 2}, {"2", cell{}, 0, 3},
		{"0'", cell{}, 2, 3}, {"1'", cell{}, 3, 1}, {"2'", cell{}, 1, 2},
		{"0", cell{1, 0, 0}, 1, 0}, {"1", cell{0, 1, 0}, 2, 0}, {"2", cell{0, 0, 1}, 3, 0},
		{"0'", cell{0, -1, 1}, 3, 2}, {"1'", cell{1, 0, -1}, 1, 3}, {"2'", cell{-1, 1, 0}, 2, 1},
	}}
)

const ladderName = "ladder"

// ladder has a rung for its unit cell.
func ladder(legs int) crystal {
	l := crystal{name: ladderName, dimensions: 1, vectors: rectangular}
	for leg := range legs {
		l.sites = append(l.sites, point{float64(leg)})
		l.bonds = append(l.bonds, bond{"1", cell{0, 1}, leg, leg}, bond{"1'", cell{0, 2}, leg, leg})
		if leg+1 < legs {
			l.bonds = append(l.bonds,
				bond{"0", cell{}, leg, leg + 1}, bond{"2", cell{0, 1}, leg, leg + 1},
				bond{"2'", cell{0, -1}, leg, leg + 1})
		}
	}
	return l
}

// lattices holds all but the ladder, by each of their names without the suffix "lattice".
var lattices = map[string]crystal{
	"chain": chain, "square": square, "tetragonal": square, "triangular": triangular,
	"honeycomb": honeycomb, "kagome": kagome, "pyrochlore": pyrochlore,
	"cubic": cubic, "simplecubic": cubic, "orthorhombic": cubic, "simpleorthorhombic": cubic,
	"fcc": fcc, "fccubic": fcc, "face-centeredcubic": fcc,
	"fco": fcc, "fcorthorhombic": fcc, "face-centeredorthorhombic": fcc,
}

// generalCoupling returns what follows J, t or V in the keyword that sets a bond in all directions at once.
// A ladder has none.
func (l crystal) generalCoupling(b bond) (coupling string, exists bool) {
	coupling = strings.TrimLeft(b.coupling, "012")
	if l.name == pyrochlore.name { // All its bonds join nearest neighbours.
		coupling = ""
	}
	return coupling, l.name != ladderName && coupling != b.coupling
}
