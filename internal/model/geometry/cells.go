// Package geometry says where the sites of a lattice are, and which wave vectors go with them.
package geometry

import "math"

// Layout places some sites, in one to three dimensions. The zero value places none.
type Layout struct {
	Positions [][]float64
	// Periods are the vectors by which the cluster would tile space. They are nil if that is not known.
	Periods [][]float64
}

// Cell is a unit cell in the plane, whose points are held as complex numbers. The first lattice vector is 1.
type Cell struct {
	SecondVector complex128
	Sites        []complex128
}

var sixtyDegrees = complex(0.5, math.Sqrt(3)/2)

// Cells holds the two-dimensional lattices by name.
var Cells = map[string]Cell{
	"square":     {1i, []complex128{0}},
	"triangular": {sixtyDegrees, []complex128{0}},
	"honeycomb":  {sixtyDegrees, []complex128{0, (1 + sixtyDegrees) / 3}},
	"kagome":     {sixtyDegrees, []complex128{0, 0.5, sixtyDegrees / 2}},
}

// Tile places width×height cells. Site s of cell (x, y) has the number (x·height + y)·(sites in a cell) + s.
func (c Cell) Tile(width, height int) (l Layout) {
	point := func(z complex128) []float64 { return []float64{real(z), imag(z)} }
	corner := func(x, y int) complex128 { return complex(float64(x), 0) + complex(float64(y), 0)*c.SecondVector }
	for cell := range width * height {
		for _, site := range c.Sites {
			l.Positions = append(l.Positions, point(corner(cell/height, cell%height)+site))
		}
	}
	l.Periods = [][]float64{point(corner(width, 0)), point(corner(0, height))}
	return l
}

// Line places the sites of a chain at 0, 1, 2 and so on.
func Line(sites int) (l Layout) {
	for site := range sites {
		l.Positions = append(l.Positions, []float64{float64(site)})
	}
	l.Periods = [][]float64{{float64(sites)}}
	return l
}
