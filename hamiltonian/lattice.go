package hamiltonian

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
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
	Bonds       []Bond // Nearest neighbours.
	SecondBonds []Bond // Second neighbours.
}

func (l Lattice) check() error {
	if l.Sites < 0 || l.Sites > maxQubits {
		return fmt.Errorf("the number of sites must be from 0 to %d, not %d", maxQubits, l.Sites)
	}
	for _, bond := range slices.Concat(l.Bonds, l.SecondBonds) {
		if bond.From == bond.To || min(bond.From, bond.To) < 0 || max(bond.From, bond.To) >= l.Sites {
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
	Cylinder Boundary = "cylinder" // Open along the width, periodic along the height.
)

func (b Boundary) wraps() (width, height bool, err error) {
	if b != "" && b != Periodic && b != Open && b != Cylinder {
		return false, false, fmt.Errorf("unknown boundary %q; use periodic, open or cylinder", b)
	}
	return b != Open && b != Cylinder, b != Open, nil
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

// unitCell holds points of the plane as complex numbers. The first lattice vector is 1.
type unitCell struct {
	second complex128
	sites  []complex128
}

var (
	sixtyDegrees = complex(0.5, math.Sqrt(3)/2)
	unitCells    = map[Geometry]unitCell{
		Square:     {1i, []complex128{0}},
		Triangular: {sixtyDegrees, []complex128{0}},
		Honeycomb:  {sixtyDegrees, []complex128{0, (1 + sixtyDegrees) / 3}},
		Kagome:     {sixtyDegrees, []complex128{0, 0.5, sixtyDegrees / 2}},
	}
)

// Chain returns a line or, if periodic, a ring. In every lattice a pair of sites
// has at most one bond, so a ring of 2 has one.
func Chain(sites int, boundary Boundary) (Lattice, error) {
	// A distant second lattice vector keeps other rows out of both shells.
	return tileLine(unitCell{10i, []complex128{0}}, sites, 1, boundary)
}

// Ladder returns legs chains of the given length, joined by rungs. Only the legs
// wrap. Site x·legs + y is on rung x and leg y; second neighbours are diagonal.
func Ladder(length, legs int, boundary Boundary) (Lattice, error) {
	return tileLine(unitCells[Square], length, legs, boundary)
}

func tileLine(cell unitCell, length, legs int, boundary Boundary) (Lattice, error) {
	if boundary == Cylinder {
		return Lattice{}, errors.New("a chain or ladder cannot be a cylinder; use periodic or open, or the square lattice")
	}
	wrap, _, err := boundary.wraps()
	if err != nil {
		return Lattice{}, err
	}
	return tile(cell, length, legs, wrap, false)
}

// Grid returns width×height unit cells. Site s of cell (x, y) has the number
// (x·height + y)·(sites in a cell) + s.
func Grid(geometry Geometry, width, height int, boundary Boundary) (Lattice, error) {
	cell, known := unitCells[geometry]
	if !known {
		return Lattice{}, fmt.Errorf("unknown lattice %q; use square, triangular, honeycomb or kagome", geometry)
	}
	wrapWidth, wrapHeight, err := boundary.wraps()
	if err != nil {
		return Lattice{}, err
	}
	return tile(cell, width, height, wrapWidth, wrapHeight)
}

// hop leads from a site of one cell to a site of the cell dx, dy away.
type hop struct {
	from, to, dx, dy int
	distance         float64
}

// shells returns the hops of the shortest and of the second shortest distance.
func (c unitCell) shells() (shells [2][]hop) {
	var hops []hop
	for from, start := range c.sites {
		for to, end := range c.sites {
			for cell := range 25 {
				dx, dy := cell/5-2, cell%5-2
				step := end - start + complex(float64(dx), 0) + complex(float64(dy), 0)*c.second
				hops = append(hops, hop{from, to, dx, dy, cmplx.Abs(step)})
			}
		}
	}
	const slack = 1e-9
	var inner float64
	for i := range shells {
		radius := math.Inf(1)
		for _, h := range hops {
			if h.distance > inner+slack {
				radius = min(radius, h.distance)
			}
		}
		shells[i] = slices.DeleteFunc(slices.Clone(hops), func(h hop) bool { return math.Abs(h.distance-radius) > slack })
		inner = radius
	}
	return shells
}

func tile(cell unitCell, width, height int, wrapWidth, wrapHeight bool) (Lattice, error) {
	if width < 1 || height < 1 || num.Product(width, height, len(cell.sites)) > maxQubits {
		return Lattice{}, fmt.Errorf("a lattice must have a positive size and at most %d sites", maxQubits)
	}
	move := func(at, by, size int, wrap bool) (int, bool) {
		return (at + by + 2*size) % size, wrap || (at+by >= 0 && at+by < size)
	}
	joined := map[[2]int]bool{}
	var bonds [2][]Bond
	for shell, hops := range cell.shells() {
		for at := range width * height {
			for _, h := range hops {
				x, insideWidth := move(at/height, h.dx, width, wrapWidth)
				y, insideHeight := move(at%height, h.dy, height, wrapHeight)
				i, j := at*len(cell.sites)+h.from, (x*height+y)*len(cell.sites)+h.to
				if insideWidth && insideHeight && i < j && !joined[[2]int{i, j}] {
					joined[[2]int{i, j}] = true
					bonds[shell] = append(bonds[shell], Bond{i, j, 1})
				}
			}
		}
	}
	return Lattice{width * height * len(cell.sites), bonds[0], bonds[1]}, nil
}
