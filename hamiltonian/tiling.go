package hamiltonian

import (
	"fmt"
	"math"
	"math/cmplx"

	"github.com/kronsketch/kronsketch/internal/model/geometry"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
)

// chainCell has a distant second lattice vector, which keeps other rows out of both shells of neighbours.
var chainCell = geometry.Cell{SecondVector: 10i, Sites: []complex128{0}}

// reach is how many cells away, along each lattice vector, a first or second neighbour can be.
const reach = 2

// hop leads from a site of one cell to a site of the cell dx, dy away.
type hop struct {
	from, to, dx, dy int
	distance         float64
}

// hopsOf returns the hops to every site within reach.
func hopsOf(c geometry.Cell) []hop {
	var hops []hop
	for from, start := range c.Sites {
		for to, end := range c.Sites {
			for dx := -reach; dx <= reach; dx++ {
				for dy := -reach; dy <= reach; dy++ {
					step := end - start + complex(float64(dx), 0) + complex(float64(dy), 0)*c.SecondVector
					hops = append(hops, hop{from, to, dx, dy, cmplx.Abs(step)})
				}
			}
		}
	}
	return hops
}

// shellsOf returns the hops of the shortest and of the second shortest distance.
func shellsOf(c geometry.Cell) (shells [2][]hop) {
	const slack = 1e-9 // Distances this close differ only by rounding.
	hops := hopsOf(c)
	var innerRadius float64
	for i := range shells {
		radius := math.Inf(1)
		for _, h := range hops {
			if h.distance > innerRadius+slack {
				radius = min(radius, h.distance)
			}
		}
		for _, h := range hops {
			if math.Abs(h.distance-radius) <= slack {
				shells[i] = append(shells[i], h)
			}
		}
		innerRadius = radius
	}
	return shells
}

// axis is one direction of a lattice.
type axis struct {
	cells    int
	periodic bool
}

// move returns the cell some steps from the given one, and reports whether the boundary allows the move.
func (a axis) move(from, steps int) (to int, allowed bool) {
	to = from + steps
	inside := to >= 0 && to < a.cells
	// Adding whole turns keeps the remainder from being negative.
	return (to + reach*a.cells) % a.cells, inside || a.periodic
}

// tile repeats a unit cell along two axes, and joins first and second neighbours. On a small periodic lattice
// several hops lead to the same site, and only the first makes a bond.
func tile(cell geometry.Cell, width, height axis) (Lattice, error) {
	perCell := len(cell.Sites)
	if width.cells < 1 || height.cells < 1 || num.Product(width.cells, height.cells, perCell) > maxQubits {
		return Lattice{}, fmt.Errorf("a lattice must have a positive size and at most %d sites", maxQubits)
	}
	cells := width.cells * height.cells
	joined := map[[2]int]bool{}
	var bonds [2][]Bond
	for shell, hops := range shellsOf(cell) {
		for origin := range cells {
			for _, h := range hops {
				x, xAllowed := width.move(origin/height.cells, h.dx)
				y, yAllowed := height.move(origin%height.cells, h.dy)
				from := origin*perCell + h.from
				to := (x*height.cells+y)*perCell + h.to
				pair := [2]int{from, to}
				if xAllowed && yAllowed && from < to && !joined[pair] {
					joined[pair] = true
					bonds[shell] = append(bonds[shell], Bond{From: from, To: to, Weight: 1})
				}
			}
		}
	}
	return Lattice{Sites: cells * perCell, Bonds: bonds[0], SecondBonds: bonds[1]}, nil
}
