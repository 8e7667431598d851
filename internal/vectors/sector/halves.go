package sector

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Head is the levels of the sites before a cut. The states that start so come one after another,
// one for each tail of its node.
type Head struct {
	Levels []uint8
	Node   int
}

// CutAt returns the first bond before which there are at least so many heads.
func (b *Basis) CutAt(heads float64) (cut int) {
	for cut < len(b.Sites) && floats.Sum(b.bonds[cut].heads) < heads {
		cut++
	}
	return cut
}

// Halves lists the heads before a bond, and for each node there the levels of its tails, all in the states' order.
func (b *Basis) Halves(cut int) (heads []Head, tails [][][]uint8) {
	b.eachPath(0, cut, 0, nil, func(levels []uint8, node int) { heads = append(heads, Head{levels, node}) })
	tails = make([][][]uint8, len(b.bonds[cut].nodes))
	for node := range tails {
		b.eachPath(cut, len(b.Sites), node, nil, func(levels []uint8, _ int) {
			tails[node] = append(tails[node], levels)
		})
	}
	return heads, tails
}

// eachPath visits the ways from a node at one bond to a later bond, each with the node that it reaches.
func (b *Basis) eachPath(from, to, node int, levels []uint8, visit func(levels []uint8, node int)) {
	if from == to {
		visit(slices.Clone(levels), node)
		return
	}
	dim := b.Sites[from].Dim
	for level, next := range b.bonds[from].next[node*dim:][:dim] {
		if next != noNode {
			b.eachPath(from+1, to, int(next), append(levels, uint8(level)), visit)
		}
	}
}
