package hamiltonian

import (
	"errors"
	"fmt"
	"slices"

	"github.com/kronsketch/kronsketch/internal/model/geometry"
)

// Bond joins two sites. Its weight multiplies a model's coupling, so a plain bond has the weight 1.
// The models refuse bonds that all have the weight 0.
type Bond struct {
	From, To int
	Weight   float64
}

// Lattice is a graph of sites, numbered from 0.
type Lattice struct {
	Sites       int
	Bonds       []Bond // These join nearest neighbours.
	SecondBonds []Bond // These join second neighbours.
}

// check returns an error unless every bond joins two different sites of the lattice.
func (l Lattice) check() error {
	if l.Sites < 0 || l.Sites > maxQubits {
		return fmt.Errorf("the number of sites must be from 0 to %d, not %d", maxQubits, l.Sites)
	}
	for _, bond := range slices.Concat(l.Bonds, l.SecondBonds) {
		inside := min(bond.From, bond.To) >= 0 && max(bond.From, bond.To) < l.Sites
		if bond.From == bond.To || !inside {
			return fmt.Errorf("the bond (%d, %d) does not join two of the %d sites", bond.From, bond.To, l.Sites)
		}
	}
	return nil
}

// Boundary says which directions of a lattice wrap. The zero value is periodic.
type Boundary string

// The boundaries.
const (
	Periodic Boundary = "periodic"
	Open     Boundary = "open"
	Cylinder Boundary = "cylinder" // It is open along the width, and periodic along the height.
)

// wraps reports which directions are periodic.
func (b Boundary) wraps() (width, height bool, err error) {
	switch b {
	case "", Periodic:
		return true, true, nil
	case Cylinder:
		return false, true, nil
	case Open:
		return false, false, nil
	}
	return false, false, fmt.Errorf("unknown boundary %q; use periodic, open or cylinder", b)
}

// Geometry is a kind of two-dimensional lattice.
type Geometry string

// The geometries, with 1, 1, 2 and 3 sites in a unit cell.
const (
	Square     Geometry = "square"
	Triangular Geometry = "triangular"
	Honeycomb  Geometry = "honeycomb"
	Kagome     Geometry = "kagome"
)

// Chain returns a line or, if periodic, a ring. In every lattice a pair of sites
// has at most one bond, so a ring of 2 has one.
func Chain(sites int, boundary Boundary) (Lattice, error) {
	return tileLine(chainCell, sites, 1, boundary)
}

// Ladder returns legs chains of the given length, joined by rungs. Only the legs
// wrap. Site x·legs + y is on rung x and leg y; second neighbours are diagonal.
func Ladder(length, legs int, boundary Boundary) (Lattice, error) {
	return tileLine(geometry.Cells[string(Square)], length, legs, boundary)
}

// tileLine tiles a strip, which can wrap only along its length.
func tileLine(cell geometry.Cell, length, legs int, boundary Boundary) (Lattice, error) {
	if boundary == Cylinder {
		return Lattice{}, errors.New("a chain or ladder cannot be a cylinder; " +
			"use periodic or open, or the square lattice")
	}
	wrap, _, err := boundary.wraps()
	if err != nil {
		return Lattice{}, err
	}
	return tile(cell, axis{length, wrap}, axis{legs, false})
}

// Grid returns width×height unit cells. Site s of cell (x, y) has the number
// (x·height + y)·(sites in a cell) + s.
func Grid(kind Geometry, width, height int, boundary Boundary) (Lattice, error) {
	cell, known := geometry.Cells[string(kind)]
	if !known {
		return Lattice{}, fmt.Errorf("unknown lattice %q; use square, triangular, honeycomb or kagome", kind)
	}
	wrapWidth, wrapHeight, err := boundary.wraps()
	if err != nil {
		return Lattice{}, err
	}
	return tile(cell, axis{width, wrapWidth}, axis{height, wrapHeight})
}
