package hphi

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"strings"

	"github.com/kronsketch/kronsketch/internal/format/textfile"
	"github.com/kronsketch/kronsketch/internal/model/geometry"
)

// mostSites bounds a cluster, and with it each of the vectors that span it.
const mostSites = 20_000

// cluster is the unit cells within three vectors, with periodic boundaries.
type cluster struct {
	lattice
	spans  [3]cell
	duals  [3]cell // A cell's coordinate along span i is its product with dual i, over the volume.
	volume int
	cells  []cell
	number map[cell]int
	twists point // These are the phases of a hop across each boundary, in degrees.
}

// readLattice returns the lattice that a file names.
func (s *settings) readLattice() lattice {
	name := strings.TrimSuffix(s.word("lattice"), "lattice")
	if name == ladderName {
		legs, _ := s.whole("w")
		if legs < 1 || legs > mostSites {
			s.fail(fmt.Errorf("a ladder needs W, its number of legs, from 1 to %d", mostSites))
			legs = 1
		}
		return ladder(legs)
	}
	found, isKnown := lattices[name]
	if !isKnown && s.err == nil {
		s.fail(textfile.Errorf(s.byKey["lattice"].line, "the lattice %s is not supported; give the namelist.def that "+
			"HPhi -sdry makes of it, or use chain, ladder, square, triangular, honeycomb, kagome, cubic, fcc or "+
			"pyrochlore", textfile.Excerpt(name)))
	}
	return found
}

// readSpans returns the vectors that span the cluster.
func (s *settings) readSpans(l lattice) [3]cell {
	spans := [3]cell{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}
	if l.dimensions == 1 {
		length, isSet := s.whole("l")
		if !isSet {
			s.fail(fmt.Errorf("a %s needs L, its length", l.name))
		}
		spans[1][1] = length
		return spans
	}
	var hasSides, hasVectors bool
	for i, side := range []string{"w", "l", "height"} {
		if length, isSet := s.whole(side); isSet {
			spans[i][i], hasSides = length, true
		}
		for j, axis := range "wlh" {
			if steps, isSet := s.whole(fmt.Sprintf("a%d%c", i, axis)); isSet {
				spans[i][j], hasVectors = steps, true
			}
		}
	}
	if hasSides && hasVectors {
		s.fail(errors.New("give the size by W and L, or by a0W, a0L, a1W and a1L, and not both"))
	}
	return spans
}

func (s *settings) readCluster() (*cluster, error) {
	c := &cluster{lattice: s.readLattice()}
	c.spans = s.readSpans(c.lattice)
	if c.dimensions == 1 {
		c.twists[1] = s.real("phase0", 0)
	} else {
		for i := range c.dimensions {
			c.twists[i] = s.real(fmt.Sprint("phase", i), 0)
		}
	}
	if s.err != nil {
		return nil, s.err
	}
	return c, c.listCells()
}

func cross(a, b cell) cell {
	return cell{a[1]*b[2] - a[2]*b[1], a[2]*b[0] - a[0]*b[2], a[0]*b[1] - a[1]*b[0]}
}

func dot(a, b cell) int { return a[0]*b[0] + a[1]*b[1] + a[2]*b[2] }

func moved(a cell, times int, b cell) cell {
	return cell{a[0] + times*b[0], a[1] + times*b[1], a[2] + times*b[2]}
}

// listCells numbers the cells, with the W coordinate running fastest.
func (c *cluster) listCells() error {
	isTooLong := func(span cell) bool { return max(slices.Max(span[:]), -slices.Min(span[:])) > mostSites }
	for i := range c.duals {
		c.duals[i] = cross(c.spans[(i+1)%3], c.spans[(i+2)%3])
	}
	c.volume = dot(c.spans[0], c.duals[0])
	if c.volume < 0 {
		c.volume = -c.volume
		for i, dual := range c.duals {
			c.duals[i] = moved(cell{}, -1, dual)
		}
	}
	switch {
	case slices.ContainsFunc(c.spans[:], isTooLong) || c.volume*len(c.sites) > mostSites:
		return fmt.Errorf("the lattice is larger than the limit of %d sites", mostSites)
	case c.volume == 0:
		return errors.New("the lattice's size leaves it no sites")
	}
	// Single steps from the origin reach every cell.
	c.cells, c.number = []cell{{}}, map[cell]int{{}: 0}
	for next := 0; next < len(c.cells); next++ {
		for _, step := range []cell{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}} {
			inside, _ := c.fold(moved(c.cells[next], 1, step))
			if _, isKnown := c.number[inside]; !isKnown {
				c.number[inside] = 0
				c.cells = append(c.cells, inside)
			}
		}
	}
	slices.SortFunc(c.cells, func(a, b cell) int { return cmp.Or(a[2]-b[2], a[1]-b[1], a[0]-b[0]) })
	for i, at := range c.cells {
		c.number[at] = i
	}
	return nil
}

// fold returns a cell's image within the cluster, and the phase of a hop that leaves the cluster for that cell.
func (c *cluster) fold(at cell) (inside cell, phase complex128) {
	inside = at
	var degrees float64
	for i, dual := range c.duals {
		crossings := math.Floor(float64(dot(at, dual)) / float64(c.volume))
		inside = moved(inside, -int(crossings), c.spans[i])
		degrees += crossings * c.twists[i]
	}
	phase = cmplx.Rect(1, degrees*math.Pi/180)
	if math.Mod(degrees, 180) == 0 { // Rounding would make the Hamiltonian complex.
		phase = complex(real(phase), 0)
	}
	return inside, phase
}

func (c *cluster) siteCount() int { return len(c.cells) * len(c.sites) }

// ends returns the sites that a bond joins from the cell of some number.
func (c *cluster) ends(number int, b bond) (from, to int, phase complex128) {
	inside, phase := c.fold(moved(c.cells[number], 1, b.steps))
	return number*len(c.sites) + b.from, c.number[inside]*len(c.sites) + b.to, phase
}

// readLayout places the sites. A chain lies along its one axis, and a ladder along the first of two.
func (s *settings) readLayout(c *cluster) (layout geometry.Layout) {
	a := s.real("a", 1)
	vectors := c.vectors(s.real("wlength", a), s.real("llength", a), s.real("hlength", a))
	for i, vector := range "wlh" {
		for j, axis := range "xyz" {
			vectors[i][j] = s.real(string(vector)+string(axis), vectors[i][j])
		}
	}
	axes, spans := []int{0, 1, 2}[:c.dimensions], c.spans
	switch {
	case c.name == ladderName:
		axes, spans[0][0] = []int{1, 0}, len(c.sites)
	case c.dimensions == 1:
		axes = []int{1}
	}
	place := func(at cell, offset point) (position []float64) {
		for _, axis := range axes {
			var sum float64
			for i, vector := range vectors {
				sum += (float64(at[i]) + offset[i]) * vector[axis]
			}
			position = append(position, sum)
		}
		return position
	}
	for _, at := range c.cells {
		for _, offset := range c.sites {
			layout.Positions = append(layout.Positions, place(at, offset))
		}
	}
	for _, axis := range axes {
		layout.Periods = append(layout.Periods, place(spans[axis], point{}))
	}
	return layout
}
