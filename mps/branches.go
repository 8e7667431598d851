package mps

import (
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/linalg"
)

const (
	// On shorter chains the overlaps of two branches cannot drift far enough apart.
	leastBranchSites = 24
	// A channel that probes see at less than this share of its weight may be lost.
	leastVisibility = 1e-4
	// The visibility costs an SVD, so it is measured once in this many sites.
	visibilityInterval = 8
)

// hidesBranch reports whether product probes overlook part of a chain. Their overlaps
// are log-normal, so of two branches that differ on most sites, one can be all but invisible.
//
// Between left isometries every channel of a bond has the same true weight. So the
// probes' overlaps with the channels should make a well-conditioned matrix.
func (c chain[T]) hidesBranch(seed uint64) (bool, error) {
	if len(c.cores) < leastBranchSites || c.maxBond() == 1 {
		return false, nil
	}
	c, _, err := c.round(Truncation{})
	if err != nil {
		return false, err
	}
	columns := oversampled(c.maxBond())
	probes, err := drawProbes[T](c.siteDims(), columns, seed)
	if err != nil {
		return false, err
	}
	overlaps := make([][]T, columns) // For each probe, they are those with the channels of the current bond.
	for p := range overlaps {
		overlaps[p] = []T{1}
	}
	var scratch buffer[T]
	for j, core := range c.cores {
		next := linalg.New[T](core.Right, columns)
		open := scratch.take(core.Left * core.site())
		for p := range overlaps {
			for s, weight := range probes[p][j] {
				vec.Scale(weight, overlaps[p], open[s*core.Left:])
			}
			overlaps[p] = next.Col(p)
			multiply(overlaps[p], block.View(1, len(open), open), core.tall())
			normalize(overlaps[p])
		}
		if (j+1)%visibilityInterval != 0 {
			continue
		}
		values, err := linalg.SingularValues(next)
		if err != nil {
			return false, err
		}
		if values[len(values)-1] < leastVisibility*values[0] {
			return true, nil
		}
	}
	return false, nil
}

// anyHidesBranch checks both layers of every term.
func anyHidesBranch[T linalg.Scalar](terms []layers[T], seed uint64) (bool, error) {
	for _, term := range terms {
		for _, layer := range []chain[T]{term.top.chain, term.bottom} {
			hides, err := layer.hidesBranch(seed)
			if err != nil {
				return false, err
			}
			if hides {
				return true, nil
			}
		}
	}
	return false, nil
}
