package sweep

import (
	"github.com/kronsketch/kronsketch/internal/networks/blocks"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/linalg"
)

// environment holds what each channel does on the sites before a bond, as a matrix between the bond's values.
// A channel takes each sector, the ket, to at most one other, the bra. The unbegun channel is the identity,
// and is not stored.
type environment[T num.Scalar] struct {
	bond   blocks.Bond
	blocks []environmentBlock[T] // They run through the kets of each channel in turn.
}

// environmentBlock is zero if it has no data.
type environmentBlock[T num.Scalar] struct {
	bra  int
	data []T
}

func newEnvironment[T num.Scalar](bond blocks.Bond, channels int) *environment[T] {
	return &environment[T]{bond, make([]environmentBlock[T], channels*len(bond))}
}

// edge returns the environment of no sites.
func edge[T num.Scalar]() *environment[T] { return newEnvironment[T](blocks.Edge(), blocks.Crossing) }

func (e *environment[T]) channels() int { return len(e.blocks) / len(e.bond) }

func (e *environment[T]) at(channel, ket int) *environmentBlock[T] {
	return &e.blocks[channel*len(e.bond)+ket]
}

func (e *environment[T]) matrix(channel, ket int) linalg.Matrix[T] {
	b := e.at(channel, ket)
	return block.View(e.bond[b.bra].Dim, e.bond[ket].Dim, b.data)
}

// means returns the whole operator's average in each state, once the environment holds every site.
func (e *environment[T]) means() (means []T) {
	for ket, sector := range e.bond {
		data := e.at(blocks.Finished, ket).data
		for state := range sector.Dim {
			var mean T
			if data != nil {
				mean = data[state*(sector.Dim+1)]
			}
			means = append(means, mean)
		}
	}
	return means
}

// multiple is a multiple of a block from one ket. It is a multiple of the identity if the matrix has no rows.
type multiple[T num.Scalar] struct {
	bra    int
	weight T
	matrix linalg.Matrix[T]
}

func (f *multiple[T]) isScalar() bool { return f.matrix.Rows() == 0 }

// sum adds up some channels' blocks from a ket, or reports that they are all zero. It copies nothing for one channel.
func (e *environment[T]) sum(terms []term[T], ket int, memory *blocks.Arena[T]) (f multiple[T], exists bool) {
	var identity T
	stored := make([]term[T], 0, 4)
	for _, t := range terms {
		if t.channel == blocks.Unbegun {
			identity = t.weight
		} else if e.at(t.channel, ket).data != nil {
			stored = append(stored, t)
		}
	}
	if len(stored) == 0 {
		return multiple[T]{bra: ket, weight: identity}, identity != 0
	}
	first := e.at(stored[0].channel, ket)
	if len(stored) == 1 && identity == 0 {
		return multiple[T]{first.bra, stored[0].weight, e.matrix(stored[0].channel, ket)}, true
	}
	data := memory.Take(len(first.data))
	vec.Scale(stored[0].weight, first.data, data)
	for _, t := range stored[1:] {
		vec.Axpy(t.weight, e.at(t.channel, ket).data, data)
	}
	dim := e.bond[ket].Dim
	if identity != 0 {
		for i := range dim {
			data[i*(dim+1)] += identity
		}
	}
	return multiple[T]{first.bra, 1, block.View(e.bond[first.bra].Dim, dim, data)}, true
}
