package lattice

import (
	"errors"
	"fmt"
	"slices"
)

// MaxSites is the most sites that a cluster may have. It also bounds the entries of a [Shape].
const MaxSites = 100_000

var errTooLarge = fmt.Errorf("a cluster may have at most %d sites, and span as many cells", MaxSites)

// Shape says which cells make up a cluster. It has either a Size or a Supercell.
type Shape struct {
	// Size counts the cells along each lattice vector.
	Size []int
	// Open says, for each entry of Size, that the cluster ends there and does not wrap. Nil means periodic.
	Open []bool
	// Supercell holds the periods of a tilted periodic cluster, each in cells along the lattice vectors.
	// The cluster is the cells in the parallelepiped that they span from the origin, without its far faces.
	Supercell [][]int
	// FirstFastest numbers the cells with the first entry of their offsets running fastest, and not the last.
	FirstFastest bool
}

// unitSteps lead to the next cell along each lattice vector.
var unitSteps = [3]Offset{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}

// periods returns the edges of the cluster, for a cell with some number of vectors. Single steps make them three.
func (s Shape) periods(vectors int) ([3]Offset, error) {
	periods := unitSteps
	if err := s.check(vectors); err != nil {
		return periods, err
	}
	for i, cells := range s.Size {
		periods[i][i] = cells
	}
	for i, period := range s.Supercell {
		copy(periods[i][:], period)
	}
	for _, period := range periods {
		if slices.Min(period[:]) < -MaxSites || slices.Max(period[:]) > MaxSites {
			return periods, errTooLarge
		}
	}
	return periods, nil
}

func (s Shape) check(vectors int) error {
	isTilted := len(s.Supercell) > 0
	isRagged := slices.ContainsFunc(s.Supercell, func(period []int) bool { return len(period) != vectors })
	switch {
	case isTilted == (len(s.Size) > 0):
		return errors.New("a cluster needs either a size or a supercell")
	case isTilted && (len(s.Supercell) != vectors || isRagged):
		return fmt.Errorf("the unit cell is %d-dimensional, so a supercell is %[1]d by %[1]d whole numbers", vectors)
	case isTilted && slices.Contains(s.Open, true):
		return errors.New("a supercell is periodic; for an open boundary, give a size")
	case !isTilted && len(s.Size) != vectors:
		return fmt.Errorf("the unit cell is %d-dimensional, and the size is %d-dimensional", vectors, len(s.Size))
	case !isTilted && slices.Min(s.Size) < 1:
		return errors.New("a cluster must have a positive size")
	case len(s.Open) > 0 && len(s.Open) != vectors:
		return fmt.Errorf("the unit cell is %d-dimensional, and the boundary is %d-dimensional", vectors, len(s.Open))
	}
	return nil
}
