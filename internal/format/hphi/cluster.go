package hphi

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"strings"

	"github.com/kronsketch/kronsketch/internal/format/textfile"
	"github.com/kronsketch/kronsketch/lattice"
)

// mostSites bounds a cluster.
const mostSites = 20_000

// cluster is a periodic cluster of a crystal. Its positions count cells along W, L and H.
type cluster struct {
	crystal
	*lattice.Cluster
	twists point // These are the phases of a hop across each boundary, in degrees.
}

// readLattice returns the lattice that a file names.
func (s *settings) readLattice() crystal {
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
func (s *settings) readSpans(l crystal) [][]int {
	spans := [][]int{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}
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
	c := &cluster{crystal: s.readLattice()}
	shape := lattice.Shape{Supercell: s.readSpans(c.crystal), FirstFastest: true}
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
	unit := lattice.Cell{Vectors: [][]float64{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}}
	for _, site := range c.sites {
		unit.Sites = append(unit.Sites, site[:])
	}
	var err error
	c.Cluster, err = lattice.NewCluster(unit, shape)
	if err != nil || c.Sites() > mostSites {
		return nil, fmt.Errorf("the lattice's size leaves it no sites, or more than the limit of %d sites", mostSites)
	}
	return c, nil
}

// phase returns that of a hop which crosses each boundary so many times.
func (c *cluster) phase(winding lattice.Offset) complex128 {
	var degrees float64
	for i, twist := range c.twists {
		degrees += float64(winding[i]) * twist
	}
	phase := cmplx.Rect(1, degrees*math.Pi/180)
	if math.Mod(degrees, 180) == 0 { // Rounding would make the Hamiltonian complex.
		return complex(real(phase), 0)
	}
	return phase
}

// readLayout places the sites. A chain lies along its one axis, and a ladder along the first of two.
func (s *settings) readLayout(c *cluster) (layout lattice.Layout) {
	a := s.real("a", 1)
	vectors := c.vectors(s.real("wlength", a), s.real("llength", a), s.real("hlength", a))
	for i, vector := range "wlh" {
		for j, axis := range "xyz" {
			vectors[i][j] = s.real(string(vector)+string(axis), vectors[i][j])
		}
	}
	axes, inCells := []int{0, 1, 2}[:c.dimensions], c.Layout()
	switch {
	case c.name == ladderName:
		axes, inCells.Periods[0][0] = []int{1, 0}, float64(len(c.sites))
	case c.dimensions == 1:
		axes = []int{1}
	}
	cartesian := func(at []float64) (position []float64) {
		for _, axis := range axes {
			position = append(position, at[0]*vectors[0][axis]+at[1]*vectors[1][axis]+at[2]*vectors[2][axis])
		}
		return position
	}
	for _, at := range inCells.Positions {
		layout.Positions = append(layout.Positions, cartesian(at))
	}
	for _, axis := range axes {
		layout.Periods = append(layout.Periods, cartesian(inCells.Periods[axis]))
	}
	return layout
}
