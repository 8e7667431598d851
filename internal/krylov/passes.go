package krylov

import (
	"context"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/system/parallel"
	"github.com/kronsketch/kronsketch/internal/vectors/hilbert"
	"github.com/kronsketch/kronsketch/linalg"
)

const (
	// All that a pass does to so many rows is done while they are in the first-level cache.
	tileRows = 128
	// A thread takes at least so many rows at a time, and a pass has at most about so many tasks.
	leastTaskRows, mostTasks = 2048, 4096
)

// Passes goes over blocks on some threads. No result depends on their number.
type Passes[T num.Scalar] struct{ Workers int }

// tileWork works on a tile of rows. It may add inner products to the sums, and overwrite the scratch.
type tileWork func(from, to int, sums tiles, scratch []float64)

func taskRows(rows int) int { return max(leastTaskRows, num.CeilDiv(rows, mostTasks)) }

// sum runs tasks that each add up inner products, and returns their total.
func (p Passes[T]) sum(
	ctx context.Context, like Block[T], tasks int, run func(task int, sums tiles, scratch []float64),
) (linalg.Matrix[T], error) {
	size := like.tilesLen()
	sums := make(tiles, tasks*size)
	scratchLen := 0
	if like.realPanels() > 1 {
		scratchLen = like.realPanels() * tileRows * like.Width
	}
	scratch := make([]float64, p.Workers*scratchLen)
	err := parallel.Try(ctx, p.Workers, tasks, func(worker, task int) error {
		run(task, sums[task*size:][:size], scratch[worker*scratchLen:][:scratchLen])
		return nil
	})
	// Adding in pairs keeps the rounding small.
	for distance := 1; distance < tasks; distance *= 2 {
		for task := 0; task+distance < tasks; task += 2 * distance {
			vec.Axpy(1, sums[(task+distance)*size:][:size], sums[task*size:])
		}
	}
	return like.innerProducts(sums), err
}

func (work tileWork) over(from, to int, sums tiles, scratch []float64) {
	for top := from; top < to; top += tileRows {
		work(top, min(to, top+tileRows), sums, scratch)
	}
}

// eachTile does some work on all rows, and returns the inner products that it has added up.
func (p Passes[T]) eachTile(ctx context.Context, like Block[T], work tileWork) (linalg.Matrix[T], error) {
	rows := taskRows(like.Rows)
	return p.sum(ctx, like, num.CeilDiv(like.Rows, rows), func(task int, sums tiles, scratch []float64) {
		work.over(task*rows, min(like.Rows, (task+1)*rows), sums, scratch)
	})
}

// Interleave fills a block from the first few [Block.Column] of another, and returns its inner products.
func (p Passes[T]) Interleave(ctx context.Context, b, plain Block[T], vectors int) (linalg.Matrix[T], error) {
	return p.eachTile(ctx, b, func(from, to int, sums tiles, _ []float64) {
		b.interleave(plain, vectors, from, to)
		b.addGram(sums, b, from, to)
	})
}

// Gram returns X*·Y.
func (p Passes[T]) Gram(ctx context.Context, x, y Block[T]) (linalg.Matrix[T], error) {
	return p.eachTile(ctx, x, func(from, to int, sums tiles, _ []float64) { x.addGram(sums, y, from, to) })
}

// Combine sets Y to Y·own + X·other, and returns its inner products.
func (p Passes[T]) Combine(ctx context.Context, y, x Block[T], own, other linalg.Matrix[T]) (linalg.Matrix[T], error) {
	ownTiles, otherTiles := y.tilesOf(own), y.tilesOf(other)
	return p.eachTile(ctx, y, func(from, to int, sums tiles, scratch []float64) {
		y.mix(ownTiles, from, to, scratch)
		y.addMixed(x, otherTiles, from, to)
		y.addGram(sums, y, from, to)
	})
}

// addend is a block, and for each of some sums the matrix that it is multiplied by. A sum without one gets nothing.
type addend[T num.Scalar] struct {
	x        Block[T]
	matrices []tiles
}

// accumulate adds several blocks to each sum, in one pass over its memory.
func (p Passes[T]) accumulate(ctx context.Context, sums []Block[T], addends []addend[T]) error {
	if len(addends) == 0 {
		return nil
	}
	_, err := p.eachTile(ctx, addends[0].x, func(from, to int, _ tiles, _ []float64) {
		for i, sum := range sums {
			for _, a := range addends {
				if a.matrices[i] != nil {
					sum.addMixed(a.x, a.matrices[i], from, to)
				}
			}
		}
	})
	return err
}

// Multiply sets Y to H·X + Y·own, and returns X*·Y. An operator with parts does all that in one pass over memory.
func (p Passes[T]) Multiply(
	ctx context.Context, h hilbert.BlockOperator, y, x Block[T], own linalg.Matrix[T],
) (linalg.Matrix[T], error) {
	ownTiles := y.tilesOf(own)
	var before tileWork = func(from, to int, _ tiles, scratch []float64) { y.mix(ownTiles, from, to, scratch) }
	var after tileWork = func(from, to int, sums tiles, _ []float64) { x.addGram(sums, y, from, to) }
	cuts := h.Real.Cuts()
	if len(cuts) == 2 {
		if _, err := p.eachTile(ctx, y, before); err != nil {
			return linalg.Matrix[T]{}, err
		}
		addProduct(h, y, x, 0, p.Workers > 1)
		return p.eachTile(ctx, y, after)
	}
	firstParts := groupParts(cuts, taskRows(y.Rows))
	return p.sum(ctx, y, len(firstParts)-1, func(task int, sums tiles, scratch []float64) {
		for part := firstParts[task]; part < firstParts[task+1]; part++ {
			before.over(cuts[part], cuts[part+1], sums, scratch)
			addProduct(h, y, x, part, false)
			after.over(cuts[part], cuts[part+1], sums, scratch)
		}
	})
}

// groupParts returns the first part of each task of at least so many rows, and then the number of parts.
func groupParts(cuts []int, rows int) []int {
	firstParts := []int{0}
	for part, cut := range cuts[:len(cuts)-1] {
		if cut-cuts[firstParts[len(firstParts)-1]] >= rows {
			firstParts = append(firstParts, part)
		}
	}
	return append(firstParts, len(cuts)-1)
}

// addProduct adds H·X to a part of Y. Between real blocks only the real part of H counts.
func addProduct[T num.Scalar](h hilbert.BlockOperator, y, x Block[T], part int, spread bool) {
	for p := range y.realPanels() {
		h.Real.AddProduct(y.panel(p), x.panel(p), 1, part, spread)
	}
	if h.Imag == nil || !num.IsComplex[T]() {
		return
	}
	for re := range y.Panels {
		im := y.Panels + re
		h.Imag.AddProduct(y.panel(re), x.panel(im), -1, part, spread)
		h.Imag.AddProduct(y.panel(im), x.panel(re), 1, part, spread)
	}
}
