package sweep

import (
	"math"
	"math/rand/v2"

	"github.com/kronsketch/kronsketch/internal/networks/blocks"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/random/factor"
	"github.com/kronsketch/kronsketch/linalg"
)

// mixing returns columns of a size that sketch what the crossing channels make of the members. A bond that is truncated
// from those too keeps the states that a far term needs, before they have any weight.
// This is White's (2005) correction of the density matrix.
func (v *visit[T]) mixing(members blocks.Tensor[T], size, share float64) blocks.Tensor[T] {
	more := members.Cols()
	for i, cols := range more {
		more[i] = min(v.left.Out[i].Dim, v.left.channels()/2+probesFor(cols/len(v.members), share))
	}
	extra := v.Tensor(v.left.Fusion, more)
	seed := v.rng.Uint64()
	v.Each(len(more), v.left.work/4, func(scratch *blocks.Arena[T], bra int) {
		rng := rand.New(rand.NewPCG(seed, uint64(bra)))
		for channel := blocks.Crossing; channel < v.left.channels(); channel++ {
			for ket, b := range members.Blocks {
				if links, to := v.left.from(channel, ket); to == bra && b.Cols() > 0 {
					addImage(extra.Blocks[bra], links, b, gaussian(b.Cols(), more[bra], rng, scratch), scratch)
					scratch.Rewind(0)
				}
			}
		}
	})
	if norm := vec.Norm(extra.Data); norm > 0 {
		vec.ScaleReal(size/norm, extra.Data)
	}
	return extra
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
