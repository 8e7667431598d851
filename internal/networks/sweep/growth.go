package sweep

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/kronsketch/kronsketch/internal/networks/blocks"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/internal/random/factor"
	"github.com/kronsketch/kronsketch/linalg"
)

// Each sector may gain so many values beside its share, so that small and new sectors grow too.
const leastGrowth = 2

func probesFor(dim int, share float64) int { return leastGrowth + int(share*float64(dim)) }

// khatriRao fills the columns of a block with products of a random vector on the bond and one on the site.
func khatriRao[T num.Scalar](probes linalg.Matrix[T], f *blocks.Fusion, sector int, rng *rand.Rand) {
	onSite := make([]T, f.Levels)
	for j := range probes.Cols() {
		probe := probes.Col(j)
		factor.Draw(onSite, factor.RealSpherical, rng)
		for i := range f.In {
			var onBond []T // It is drawn into the rows of the first level, and scaled last.
			var first T
			for level, weight := range onSite {
				p := f.Place(i, level)
				switch {
				case p.Sector != sector:
				case onBond == nil:
					onBond, first = probe[p.Top:p.Bottom], weight
					factor.Draw(onBond, factor.RealGaussian, rng)
				default:
					vec.Scale(weight, onBond, probe[p.Top:p.Bottom])
				}
			}
			vec.Scale(first, onBond, onBond)
		}
	}
}

// projectOut takes from some probes their part in the columns of m. Those are far from parallel, though of very
// different lengths, since the bond was last truncated by its singular values. So their Gram matrix serves.
func projectOut[T num.Scalar](probes, m linalg.Matrix[T], scratch *blocks.Arena[T]) {
	if m.Cols() == 0 || probes.Cols() == 0 {
		return
	}
	adjoint := scratch.Adjoint(m)
	x, _ := scratch.Whiten(scratch.Mul(adjoint, m))
	xAdjoint := scratch.Adjoint(x)
	for range 2 {
		inBasis := scratch.Mul(xAdjoint, scratch.Mul(adjoint, probes))
		block.Gemm(probes, -1, m, scratch.Mul(x, inBasis), 1)
	}
}

// grow widens the bond after the centre by the directions in which the operator leads out of the members on both sides.
//
// This is the controlled bond expansion of Gleis, Li and von Delft (2023), in the randomized form of McCulloch and
// Osborne (2024), with a Khatri–Rao test matrix.
func (v *visit[T]) grow(share float64) {
	next, right := v.nextSite()
	partners := make([][]int, len(v.members))
	usable := make([]int, len(next.Out)) // The members together could use so many values of each sector.
	for k, m := range v.members {
		partners[k] = blocks.Facing(v.ahead.Group, m.total, v.left.Out, next.Out)
		for i, partner := range partners[k] {
			if partner != blocks.Absent {
				usable[partner] += v.left.Out[i].Dim
			}
		}
	}
	more := next.Cols()
	for j, dim := range more {
		room := min(usable[j], next.Out[j].Dim) - dim
		more[j] = max(0, min(room, probesFor(dim, share)))
	}
	if !slices.ContainsFunc(more, func(count int) bool { return count > 0 }) {
		return
	}

	wide := next.Widened(more, nil)
	for k, m := range v.members {
		own := make([]int, len(partners[k]))
		for i, partner := range partners[k] {
			if partner != blocks.Absent {
				own[i] = more[partner]
			}
		}
		mark := v.Mark()
		v.sketchResidual(m.centre, v.probesBeside(m, own), right, next, wide, partners[k])
		v.Rewind(mark)
		m.centre = m.centre.Widened(own, &v.Arena)
	}
	v.orthonormalizeNew(wide, next)

	v.ahead.Tensors[v.place-1] = wide
	v.aheadEnvironments[v.place] = right.project(wide, v.aheadEnvironments[v.place], v.workspace)
}

// probesBeside returns so many probes for each block of a member's centre, orthogonal to it and of its amplitude.
func (v *visit[T]) probesBeside(m *member[T], counts []int) blocks.Tensor[T] {
	probes := v.Tensor(m.centre.Fusion, counts)
	for i, b := range probes.Blocks {
		khatriRao(b, probes.Fusion, i, v.rng)
	}
	vec.ScaleReal(m.amplitude(), probes.Data)
	v.EachBlock(m.centre, func(scratch *blocks.Arena[T], i int) {
		projectOut(probes.Blocks[i], m.centre.Blocks[i], scratch)
	})
	return probes
}

// sketchResidual adds the probes' products with H times the two tensors to the new columns of the wide tensor.
// Only the crossing channels count, since the others have no part outside both tensors.
func (v *visit[T]) sketchResidual(
	centre, probes blocks.Tensor[T], right *enlarged[T], next, wide blocks.Tensor[T], partners []int,
) {
	bras := adjoints(probes.Blocks, &v.Arena)
	v.Each(len(partners), v.left.work/4, func(scratch *blocks.Arena[T], bra int) {
		if bras[bra].Rows() == 0 {
			return
		}
		target := wide.Blocks[partners[bra]]
		target = target.ColRange(target.Cols()-bras[bra].Rows(), target.Cols())
		for channel := blocks.Crossing; channel < v.left.channels(); channel++ {
			for ket, partner := range partners {
				links, to := v.left.from(channel, ket)
				if to != bra || centre.Blocks[ket].Cols() == 0 {
					continue
				}
				half := scratch.Matrix(bras[bra].Rows(), centre.Blocks[ket].Cols())
				half.Scale(0)
				sandwich(half, bras[bra], links, centre.Blocks[ket], scratch)
				rightLinks, _ := right.from(channel, partner)
				addImage(target, rightLinks, next.Blocks[partner], half.T(), scratch)
				scratch.Rewind(0)
			}
		}
	})
}

// orthonormalizeNew makes an isometry of a tensor whose first columns are those of another.
func (v *visit[T]) orthonormalizeNew(wide, old blocks.Tensor[T]) {
	seed := v.rng.Uint64()
	v.EachBlock(old, func(scratch *blocks.Arena[T], i int) {
		added := wide.Blocks[i].ColRange(old.Blocks[i].Cols(), wide.Blocks[i].Cols())
		if added.Cols() > 0 {
			completeBasis(added, old.Blocks[i], rand.NewPCG(seed, uint64(i)), scratch)
		}
	})
}

// completeBasis makes some columns orthonormal, and orthogonal to a basis.
func completeBasis[T num.Scalar](added, basis linalg.Matrix[T], rng *rand.PCG, scratch *blocks.Arena[T]) {
	adjoint := scratch.Adjoint(basis)
	project := func() { block.Gemm(added, -1, basis, scratch.Mul(adjoint, added), 1) }
	project()
	norm := added.Norm()
	// Where the residual has too low a rank, a trace of noise supplies the other directions.
	// It is large enough for a Gram matrix to tell them apart.
	noise := 1e-4
	if norm > 1e-280 {
		added.Scale(num.FromReal[T](1 / norm))
	}
	for done := 0; done < 2; {
		if done == 0 {
			addNoise(added, noise/math.Sqrt(float64(added.Rows()*added.Cols())), rng)
		}
		project()
		orthonormal := scratch.Basis(added)
		if orthonormal.Cols() < added.Cols() {
			done, noise = 0, min(1, 100*noise)
			continue
		}
		block.Fits(added.CopyFrom(orthonormal))
		done++
	}
}

func addNoise[T num.Scalar](m linalg.Matrix[T], size float64, rng *rand.PCG) {
	for j := range m.Cols() {
		column := m.Col(j)
		for i := range column {
			column[i] += num.FromReal[T](size * 0x1p-63 * float64(int64(rng.Uint64())))
		}
	}
}
