package sector

import (
	"fmt"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/mps"
)

const mostProjectorBond = 256

// Projector returns the projector onto the states as a matrix product operator. Its channels are the graph's nodes.
func Projector[T num.Scalar](b *Basis) (mps.Operator[T], error) {
	cores := make([]mps.Core[T], len(b.Sites))
	for at, site := range b.Sites {
		left, right := len(b.bonds[at].nodes), len(b.bonds[at+1].nodes)
		if right > mostProjectorBond {
			return mps.Operator[T]{}, fmt.Errorf("the sector of %s needs a projector with a bond above "+
				"the limit of %d; fix fewer totals, or use a field or a chemical potential in their place",
				b, mostProjectorBond)
		}
		core := mps.Core[T]{Left: left, Right: right, Data: make([]T, left*site.Dim*site.Dim*right)}
		for edge, next := range b.bonds[at].next {
			if next != noNode {
				node, level := edge/site.Dim, edge%site.Dim
				core.Data[node+left*(level+site.Dim*(level+site.Dim*int(next)))] = 1
			}
		}
		cores[at] = core
	}
	return mps.NewOperator(b.SiteDims(), b.SiteDims(), cores)
}
