package lattice

import (
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
)

// Cell is a unit cell. Its vectors and sites are Cartesian, and all have the same one to three components.
type Cell struct {
	// Vectors are the one to three lattice vectors. There may be fewer than components, as for a zigzag chain.
	Vectors [][]float64
	// Sites holds the position of each site of the cell at the origin.
	Sites [][]float64
	// Bonds join nearest neighbours, and SecondBonds second neighbours. Each bond is listed once, in either
	// direction. Only the standard models of package hamiltonian need them.
	Bonds, SecondBonds []Bond
}

// Offset counts unit cells along each lattice vector. It is 0 along those that the cell does not have.
type Offset [3]int

// Site is a site of the infinite crystal: the one with some index in the cell at some offset from the origin.
type Site struct {
	Index int
	Cell  Offset
}

// Bond joins the site From of each cell to the site To of the cell at an offset from it.
type Bond struct {
	From, To int
	Offset   Offset
}

// Ends returns the two sites of the bond that starts in the cell at the origin.
func (b Bond) Ends() []Site { return []Site{{Index: b.From}, {Index: b.To, Cell: b.Offset}} }

func (c Cell) check() error {
	if len(c.Vectors) == 0 || len(c.Sites) == 0 {
		return errors.New("a unit cell needs at least one vector and one site")
	}
	if err := checkPoints(slices.Concat(c.Vectors, c.Sites)); err != nil {
		return err
	}
	for i, vector := range c.Vectors {
		if floats.Norm(across(vector, c.Vectors[:i]), 2) <= negligible*floats.Norm(vector, 2) {
			return errors.New("a unit cell's vectors must be linearly independent")
		}
	}
	for _, bond := range slices.Concat(c.Bonds, c.SecondBonds) {
		if !c.has(bond.Ends()[0]) || !c.has(bond.Ends()[1]) {
			return fmt.Errorf("the bond %+v does not fit a cell of %d sites and %d vectors",
				bond, len(c.Sites), len(c.Vectors))
		}
	}
	return nil
}

func checkPoints(all [][]float64) error {
	for _, point := range all {
		if len(point) != len(all[0]) || len(point) < 1 || len(point) > len(Offset{}) {
			return errors.New("a unit cell's vectors and positions must all have the same one to three components")
		}
		if !num.Finite(floats.Dot(point, point)) {
			return errors.New("a unit cell's vectors and positions must be finite")
		}
	}
	return nil
}

// has reports whether a site is one of the crystal's.
func (c Cell) has(site Site) bool {
	return site.Index >= 0 && site.Index < len(c.Sites) && c.spans(site.Cell)
}

// spans reports whether an offset goes only along vectors that the cell has.
func (c Cell) spans(offset Offset) bool {
	return !slices.ContainsFunc(offset[len(c.Vectors):], func(steps int) bool { return steps != 0 })
}

// displacement returns an offset as a Cartesian vector.
func (c Cell) displacement(offset Offset) []float64 {
	sum := make([]float64, len(c.Vectors[0]))
	for i, vector := range c.Vectors {
		floats.AddScaled(sum, float64(offset[i]), vector)
	}
	return sum
}

func (c Cell) position(site Site) []float64 {
	position := c.displacement(site.Cell)
	floats.Add(position, c.Sites[site.Index])
	return position
}

// across returns the part of a vector that is orthogonal to some independent others.
func across(vector []float64, others [][]float64) []float64 {
	rest := slices.Clone(vector)
	for i, other := range others {
		normal := across(other, others[:i])
		floats.AddScaled(rest, -floats.Dot(rest, normal)/floats.Dot(normal, normal), normal)
	}
	return rest
}

func clonePoints(points [][]float64) (cloned [][]float64) {
	for _, point := range points {
		cloned = append(cloned, slices.Clone(point))
	}
	return cloned
}

// plus returns a + times·b.
func (a Offset) plus(times int, b Offset) Offset {
	return Offset{a[0] + times*b[0], a[1] + times*b[1], a[2] + times*b[2]}
}

func (a Offset) dot(b Offset) int { return a[0]*b[0] + a[1]*b[1] + a[2]*b[2] }

func (a Offset) cross(b Offset) Offset {
	return Offset{a[1]*b[2] - a[2]*b[1], a[2]*b[0] - a[0]*b[2], a[0]*b[1] - a[1]*b[0]}
}

// compareOffsets orders offsets with the last entry running fastest.
func compareOffsets(a, b Offset) int { return slices.Compare(a[:], b[:]) }
