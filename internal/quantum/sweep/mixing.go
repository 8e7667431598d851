package sweep

import (
	"math"
	"math/rand/v2"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/quantum/blocks"
	"github.com/kronsketch/kronsketch/internal/random/factor"
	"github.com/kronsketch/kronsketch/linalg"
)

// mixed returns the centre with further columns, of a relative size, that sketch what the crossing channels make of
// it. A bond that is cut from those keeps the states that a far term needs, before they have any weight.
// This is White's (2005) correction of the density matrix.
func (v *visit[T]) mixed(size, share float64) blocks.Tensor[T] {
	more := v.centre.Cols()
	for i, cols := range more {
		more[i] = min(v.centre.Out[i].Dim, v.left.channels()/2+probesFor(cols, share))
	}
	extra := v.Tensor(v.centre.Fusion, more)
	seed := v.rng.Uint64()
	v.Each(len(more), v.left.work/4, func(scratch *blocks.Arena[T], bra int) {
		rng := rand.New(rand.NewPCG(seed, uint64(bra)))
		for channel := blocks.Crossing; channel < v.left.channels(); channel++ {
			for ket, b := range v.centre.Blocks {
				if links, to := v.left.from(channel, ket); to == bra && b.Cols() > 0 {
					addImage(extra.Blocks[bra], links, b, gaussian(b.Cols(), more[bra], rng, scratch), scratch)
					scratch.Rewind(0)
				}
			}
		}
	})
	norm := vec.Norm(extra.Data)
	if norm == 0 {
		return v.centre
	}
	vec.ScaleReal(size/norm, extra.Data)
	wide := v.centre.Widened(more, &v.Arena)
	for i, b := range wide.Blocks {
		blocks.Fits(b.ColRange(b.Cols()-more[i], b.Cols()).CopyFrom(extra.Blocks[i]))
	}
	return wide
}

// gaussian returns a test matrix whose product with its transpose is the identity on average.
func gaussian[T num.Scalar](rows, cols int, rng *rand.Rand, memory *blocks.Arena[T]) linalg.Matrix[T] {
	m := memory.Matrix(rows, cols)
	for j := range cols {
		factor.Draw(m.Col(j), factor.RealGaussian, rng)
		vec.ScaleReal(1/math.Sqrt(float64(cols)), m.Col(j))
	}
	return m
}
