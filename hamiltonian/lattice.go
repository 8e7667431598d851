package hamiltonian

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/kronsketch/kronsketch/lattice"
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

// NewLattice repeats a unit cell and its bonds over a cluster, whose numbers the sites have. A pair of sites has
// at most one bond, however the cluster wraps, and none joins a site to itself.
func NewLattice(cell lattice.Cell, shape lattice.Shape) (Lattice, error) {
	cluster, err := lattice.NewCluster(cell, shape)
	if err != nil {
		return Lattice{}, err
	}
	joined := make([][]int, cluster.Sites()) // Each site has bonds to these later ones.
	distinct := func(bonds []lattice.Bond) []Bond {
		kept := make([][]Bond, cluster.Sites())
		for _, bond := range repeatBonds(cluster, bothWays(bonds)...) {
			if bond.From < bond.To && !slices.Contains(joined[bond.From], bond.To) {
				joined[bond.From] = append(joined[bond.From], bond.To)
				kept[bond.From] = append(kept[bond.From], bond)
			}
		}
		return slices.Concat(kept...)
	}
	nearest := distinct(cell.Bonds)
	return Lattice{Sites: cluster.Sites(), Bonds: nearest, SecondBonds: distinct(cell.SecondBonds)}, nil
}

// bothWays returns some bonds and their reverses. Their order fixes that of a [Lattice], whose bonds a program
// may weigh by their places.
func bothWays(bonds []lattice.Bond) (all []lattice.Bond) {
	for _, b := range bonds {
		back := lattice.Offset{-b.Offset[0], -b.Offset[1], -b.Offset[2]}
		all = append(all, b, lattice.Bond{From: b.To, To: b.From, Offset: back})
	}
	slices.SortFunc(all, func(a, b lattice.Bond) int {
		return cmp.Or(a.From-b.From, a.To-b.To, slices.Compare(a.Offset[:], b.Offset[:]))
	})
	return all
}

// repeatBonds returns every copy of some bonds of a unit cell.
func repeatBonds(cluster *lattice.Cluster, bonds ...lattice.Bond) (copies []Bond) {
	for _, bond := range bonds {
		for ends := range cluster.Repeat(bond.Ends()...) {
			copies = append(copies, Bond{From: ends[0], To: ends[1], Weight: 1})
		}
	}
	return copies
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

// opens reports which directions are open.
func (b Boundary) opens() (width, height bool, err error) {
	switch b {
	case "", Periodic:
		return false, false, nil
	case Cylinder:
		return true, false, nil
	case Open:
		return true, true, nil
	}
	return false, false, fmt.Errorf("unknown boundary %q; use periodic, open or cylinder", b)
}

// opensLine reports whether a strip is open along its length.
func (b Boundary) opensLine() (bool, error) {
	if b == Cylinder {
		return false, errors.New("a chain or ladder cannot be a cylinder; use periodic or open, or the square lattice")
	}
	isOpen, _, err := b.opens()
	return isOpen, err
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
	isOpen, err := boundary.opensLine()
	if err != nil {
		return Lattice{}, err
	}
	return namedLattice("chain", lattice.Shape{Size: []int{sites}, Open: []bool{isOpen}})
}

// Ladder returns legs chains of the given length, joined by rungs. Only the legs
// wrap. Site x·legs + y is on rung x and leg y; second neighbours are diagonal.
func Ladder(length, legs int, boundary Boundary) (Lattice, error) {
	isOpen, err := boundary.opensLine()
	if err != nil {
		return Lattice{}, err
	}
	return namedLattice(string(Square), lattice.Shape{Size: []int{length, legs}, Open: []bool{isOpen, true}})
}

// Grid returns width×height unit cells. Site s of cell (x, y) has the number
// (x·height + y)·(sites in a cell) + s. [NewLattice] has more lattices and shapes.
func Grid(kind Geometry, width, height int, boundary Boundary) (Lattice, error) {
	openWidth, openHeight, err := boundary.opens()
	if err != nil {
		return Lattice{}, err
	}
	return namedLattice(string(kind), lattice.Shape{Size: []int{width, height}, Open: []bool{openWidth, openHeight}})
}

func namedLattice(name string, shape lattice.Shape) (Lattice, error) {
	cell, err := lattice.Named(name)
	if err != nil {
		return Lattice{}, err
	}
	return NewLattice(cell, shape)
}
