package lattice

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"slices"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
)

// Cluster is a finite piece of a crystal. It is immutable, and only [NewCluster] makes one.
//
// The cells are numbered in the order of their offsets. Site s of cell c has the number c·(sites in a cell) + s.
type Cluster struct {
	cell    Cell
	periods [3]Offset
	isOpen  [3]bool
	// A cell's coordinate along period i is its product with dual i, over the volume. Whole numbers keep that exact.
	duals  [3]Offset
	volume int

	cells  []Offset
	number map[Offset]int
}

// NewCluster repeats a unit cell over a shape.
func NewCluster(cell Cell, shape Shape) (*Cluster, error) {
	if err := cell.check(); err != nil {
		return nil, err
	}
	periods, err := shape.periods(len(cell.Vectors))
	if err != nil {
		return nil, err
	}
	c := &Cluster{cell: Cell{Vectors: clonePoints(cell.Vectors), Sites: clonePoints(cell.Sites)}, periods: periods}
	copy(c.isOpen[:], shape.Open)
	handedness := cmp.Compare(periods[0].dot(periods[1].cross(periods[2])), 0)
	for i := range c.duals {
		c.duals[i] = Offset{}.plus(handedness, periods[(i+1)%3].cross(periods[(i+2)%3]))
	}
	c.volume = periods[0].dot(c.duals[0])
	if c.volume == 0 {
		return nil, errors.New("the supercell's vectors are linearly dependent, so it has no sites")
	}
	if num.Product(c.volume, len(cell.Sites)) > MaxSites {
		return nil, errTooLarge
	}
	c.numberCells(shape.FirstFastest)
	return c, nil
}

func (c *Cluster) numberCells(firstFastest bool) {
	c.cells = orbit(unitSteps[:len(c.cell.Vectors)], func(cell Offset) Offset {
		inside, _ := c.fold(cell)
		return inside
	})
	if firstFastest {
		slices.SortFunc(c.cells, func(a, b Offset) int { return cmp.Or(a[2]-b[2], a[1]-b[1], a[0]-b[0]) })
	}
	c.number = make(map[Offset]int, len(c.cells))
	for i, cell := range c.cells {
		c.number[cell] = i
	}
}

// orbit returns, in order, all that some steps reach from 0 if each sum is reduced to one of finitely many.
func orbit(steps []Offset, reduce func(Offset) Offset) []Offset {
	reached := []Offset{{}}
	isReached := map[Offset]bool{{}: true}
	for i := 0; i < len(reached); i++ {
		for _, step := range steps {
			next := reduce(reached[i].plus(1, step))
			if !isReached[next] {
				isReached[next] = true
				reached = append(reached, next)
			}
		}
	}
	slices.SortFunc(reached, compareOffsets)
	return reached
}

// fold returns a cell's image within the cluster, and how many of each period lead from that to the cell.
func (c *Cluster) fold(cell Offset) (inside, winding Offset) {
	inside = cell
	for i, dual := range c.duals {
		along := cell.dot(dual)
		if along < 0 || along >= c.volume {
			winding[i] = (along - modulo(along, c.volume)) / c.volume
			inside = inside.plus(-winding[i], c.periods[i])
		}
	}
	return inside, winding
}

func modulo(a, b int) int { return (a%b + b) % b }

// locate returns the number of a site's image within the cluster. A site beyond an open boundary has none.
func (c *Cluster) locate(site Site) (number int, winding Offset, found bool) {
	inside, winding := c.fold(site.Cell)
	for i, isOpen := range c.isOpen {
		if isOpen && winding[i] != 0 {
			return 0, winding, false
		}
	}
	return c.number[inside]*len(c.cell.Sites) + site.Index, winding, true
}

// Sites returns the number of sites.
func (c *Cluster) Sites() int { return len(c.cells) * len(c.cell.Sites) }

// Cells returns the offset of each cell, in the order of their numbers.
func (c *Cluster) Cells() []Offset { return slices.Clone(c.cells) }

// Repeat moves the sites of a term together, so that the first is in each cell in turn. For each copy that crosses
// no open boundary, it yields the numbers of the sites and their windings. A winding counts the periods by which
// a site lay outside the cluster, and so gives the phase under a twisted boundary.
//
// On a small cluster, copies may coincide, and so may the sites of one. Repeat panics if a site is not the crystal's.
func (c *Cluster) Repeat(term ...Site) iter.Seq2[[]int, []Offset] {
	for _, site := range term {
		if !c.cell.has(site) {
			panic(fmt.Sprintf("lattice: the crystal has no site %+v", site))
		}
	}
	return func(yield func([]int, []Offset) bool) {
		for _, cell := range c.cells {
			numbers, windings, fits := c.place(term, cell)
			if fits && !yield(numbers, windings) {
				return
			}
		}
	}
}

// place locates a term's sites when the first is in some cell.
func (c *Cluster) place(term []Site, cell Offset) (numbers []int, windings []Offset, fits bool) {
	numbers, windings = make([]int, len(term)), make([]Offset, len(term))
	for i, site := range term {
		site.Cell = cell.plus(1, site.Cell).plus(-1, term[0].Cell)
		numbers[i], windings[i], fits = c.locate(site)
		if !fits {
			return nil, nil, false
		}
	}
	return numbers, windings, true
}

// Layout places the sites.
func (c *Cluster) Layout() (l Layout) {
	for _, cell := range c.cells {
		for index := range c.cell.Sites {
			l.Positions = append(l.Positions, c.cell.position(Site{index, cell}))
		}
	}
	for _, period := range c.periods[:len(c.cell.Vectors)] {
		l.Periods = append(l.Periods, c.cell.displacement(period))
	}
	return l
}
