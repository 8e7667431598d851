package mps

import (
	"errors"

	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/krsketch"
	"github.com/kronsketch/kronsketch/linalg"
)

const (
	// On shorter chains the overlaps of two branches cannot drift far enough apart.
	leastBranchSites = 24
	// A channel that probes see at less than this share of its weight may be lost.
	leastVisibility = 1e-4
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
	omega, err := krsketch.New[T](c.siteDims(), columns, krsketch.Options{Seed: seed})
	if err != nil {
		return false, err
	}
	overlaps, factors := make([][]T, columns), make([][][]T, columns)
	for p := range overlaps {
		if factors[p], err = omega.Factors(p); err != nil {
			return false, err
		}
		overlaps[p] = []T{1}
	}
	var scratch buffer[T]
	for j, core := range c.cores {
		next, open := linalg.New[T](core.Right, columns), scratch.take(core.Left*core.site())
		for p := range overlaps {
			for s, weight := range factors[p][j] {
				vec.Scale(weight, overlaps[p], open[s*core.Left:])
			}
			overlaps[p] = next.Col(p)
			multiply(overlaps[p], block.View(1, len(open), open), core.tall())
			normalize(overlaps[p])
		}
		if j%8 != 7 {
			continue
		}
		values, err := linalg.SingularValues(next)
		if err != nil || values[len(values)-1] < leastVisibility*values[0] {
			return true, err
		}
	}
	return false, nil
}

// anyHidesBranch checks both layers of every term.
func anyHidesBranch[T linalg.Scalar](terms []layers[T], seed uint64) (bool, error) {
	for _, term := range terms {
		for _, layer := range []chain[T]{term.top.chain, term.bottom} {
			if hides, err := layer.hidesBranch(seed); hides || err != nil {
				return hides, err
			}
		}
	}
	return false, nil
}

// compressExactly multiplies and adds in full, and then rounds.
func compressExactly[T linalg.Scalar](terms []layers[T], t Truncation) (sum chain[T], report Report, err error) {
	var bytes float64
	for _, term := range terms {
		bytes += term.exactBytes()
	}
	if err := sysmem.Check("the exact product", 3*float64(len(terms))*bytes); err != nil {
		return sum, report, errors.Join(errors.New("mps: a sketch would overlook a branch of this superposition"), err)
	}
	sum = terms[0].exact()
	for _, term := range terms[1:] {
		if sum, err = sum.add(term.exact()); err != nil {
			return sum, report, err
		}
	}
	return sum.round(t)
}
