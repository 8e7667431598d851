package sweep

import (
	"github.com/kronsketch/kronsketch/internal/networks/blocks"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/linalg"
)

// enlarged is an environment together with the next site: for each channel after that site, a block-sparse matrix on
// the fusion of the two.
type enlarged[T num.Scalar] struct {
	*blocks.Fusion
	core  *core[T]
	links [][]link[T] // They run through the fused kets of each channel in turn. The unbegun channel has none.
	work  int         // Applying them to square blocks takes so many multiplications.
}

// link is one block of such a matrix.
type link[T num.Scalar] struct {
	multiple[T]
	from, to blocks.Place
	piece    int // This numbers the bra's sector and level.
	// isBeginning says that the core lists it among its beginning groups too.
	isBeginning bool
}

func enlarge[T num.Scalar](e *environment[T], c *core[T], f *blocks.Fusion, w *workspace[T]) *enlarged[T] {
	n := &enlarged[T]{Fusion: f, core: c, links: w.links.take(len(c.into) * len(f.Out))}
	for channel := blocks.Finished; channel < len(c.into); channel++ {
		for _, g := range c.into[channel] {
			for ket, sector := range f.In {
				if sector.Dim == 0 {
					continue
				}
				sum, exists := e.sum(g.terms, ket, &w.Arena)
				if !exists {
					continue
				}
				for spectator := 0; spectator < f.Levels; spectator += c.dim {
					l := link[T]{
						multiple: sum, from: f.Place(ket, spectator+g.col), to: f.Place(sum.bra, spectator+g.row),
						piece:       sum.bra*f.Levels + spectator + g.row,
						isBeginning: g.isScalar() && channel != blocks.Finished,
					}
					at := channel*len(f.Out) + l.from.Sector
					n.links[at] = append(n.links[at], l)
					n.work += sector.Dim * sector.Dim * sector.Dim
				}
			}
		}
	}
	return n
}

func (n *enlarged[T]) channels() int { return len(n.core.into) }

// from returns a channel's links from a fused ket, and the fused bra that they all lead to.
func (n *enlarged[T]) from(channel, ket int) (links []link[T], bra int) {
	links = n.links[channel*len(n.Out)+ket]
	if len(links) == 0 {
		return nil, blocks.Absent
	}
	return links, links[0].to.Sector
}

// sandwich adds x·A·y to dst, where A is the matrix of some links.
func sandwich[T num.Scalar](dst, x linalg.Matrix[T], links []link[T], y linalg.Matrix[T], scratch *blocks.Arena[T]) {
	if dst.Rows() == 0 || dst.Cols() == 0 {
		return
	}
	for i := range links {
		l, mark := &links[i], scratch.Mark()
		left, right := x.ColRange(l.to.Top, l.to.Bottom), y.RowRange(l.from.Top, l.from.Bottom)
		switch {
		case l.isScalar():
		case 2*left.Rows() < right.Cols():
			left = scratch.Mul(left, l.matrix)
		default:
			right = scratch.Mul(l.matrix, right)
		}
		block.Gemm(dst, l.weight, left, right, 1)
		scratch.Rewind(mark)
	}
}

// addImage adds A·y·z to dst, where A is the matrix of some links.
func addImage[T num.Scalar](dst linalg.Matrix[T], links []link[T], y, z linalg.Matrix[T], scratch *blocks.Arena[T]) {
	for i := range links {
		l := &links[i]
		rows, part := dst.RowRange(l.to.Top, l.to.Bottom), y.RowRange(l.from.Top, l.from.Bottom)
		if l.isScalar() {
			block.Gemm(rows, l.weight, part, z, 1)
		} else {
			block.Gemm(rows, l.weight, l.matrix, scratch.Mul(part, z), 1)
		}
	}
}

// adjoints returns the conjugate transposes of some matrices.
func adjoints[T num.Scalar](matrices []linalg.Matrix[T], memory *blocks.Arena[T]) []linalg.Matrix[T] {
	turned := make([]linalg.Matrix[T], len(matrices))
	for i, m := range matrices {
		turned[i] = memory.Adjoint(m)
	}
	return turned
}

// blankEnvironment returns an environment with zeros in each block that the links can reach.
func (n *enlarged[T]) blankEnvironment(bond blocks.Bond, memory *blocks.Arena[T]) *environment[T] {
	e := newEnvironment[T](bond, n.channels())
	sizes, total := make([]int, len(e.blocks)), 0
	for i := range e.blocks {
		ket := i % len(bond)
		if _, bra := n.from(i/len(bond), ket); bra != blocks.Absent {
			e.blocks[i].bra = bra
			sizes[i] = bond[bra].Dim * bond[ket].Dim
			total += sizes[i]
		}
	}
	data := memory.Zeros(total)
	for i, size := range sizes {
		if size > 0 {
			e.blocks[i].data, data = data[:size], data[size:]
		}
	}
	return e
}

// project returns the environment after the site, given the site's isometry. If that has only gained columns
// since an earlier environment was made of it, the earlier one saves all but their share of the work.
func (n *enlarged[T]) project(isometry blocks.Tensor[T], earlier *environment[T], w *workspace[T]) *environment[T] {
	var memory *blocks.Arena[T]
	if earlier != nil { // A grown environment serves only at this site.
		memory = &w.Arena
	}
	e := n.blankEnvironment(isometry.Bond(), memory)
	bras := adjoints(isometry.Blocks, &w.Arena)
	w.Each(len(n.links), n.work, func(scratch *blocks.Arena[T], task int) {
		channel, ket := task/len(n.Out), task%len(n.Out)
		if e.at(channel, ket).data == nil {
			return
		}
		links, bra := n.from(channel, ket)
		dst, kets := e.matrix(channel, ket), isometry.Blocks[ket]
		var rows, cols int // So much of the block is known.
		if earlier != nil && earlier.at(channel, ket).data != nil {
			rows, cols = earlier.bond[bra].Dim, earlier.bond[ket].Dim
			block.Fits(dst.Slice(0, rows, 0, cols).CopyFrom(earlier.matrix(channel, ket)))
		}
		sandwich(dst.ColRange(cols, dst.Cols()), bras[bra], links, kets.ColRange(cols, dst.Cols()), scratch)
		newBras := bras[bra].RowRange(rows, dst.Rows())
		sandwich(dst.Slice(rows, dst.Rows(), 0, cols), newBras, links, kets.ColRange(0, cols), scratch)
	})
	return e
}
