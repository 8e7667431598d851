package sweep

import (
	"context"
	"slices"

	"github.com/kronsketch/kronsketch/internal/networks/blocks"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/linalg"
)

// The energy's variance is the squared length of (H − E)·ψ. Sort its parts by the first site from the left, and the
// first from the right, at which they leave the state's isometries (Hubig, Haegeman and Schollwöck, 2018).
// Those that leave on one side only make the tangent variance, and the others the outer variance.

// TangentVariance makes a sweep that leaves a single state as it is. It returns the part of the variance that a change
// of single tensors can reach. Along the path of TDVP in imaginary time, the energy falls at twice that rate.
// The rest of the variance is mostly what truncation leaves behind.
func (s *Sweeper[T]) TangentVariance(ctx context.Context) (variance float64, err error) {
	_, err = s.sweep(ctx, Bonds{}, addingTangent[T](&variance))
	return max(0, variance), err
}

// addingTangent projects onto the tangent space: that is the sum of the sites' projectors, less the bonds'.
func addingTangent[T num.Scalar](variance *float64) update[T] {
	adding := func(sign float64) func(*product[T], []T) error {
		return func(p *product[T], x []T) error {
			image := p.apply(x)
			vec.Axpy(-vec.Dot(x, image), x, image)
			*variance += sign * num.Real(vec.Dot(image, image))
			return nil
		}
	}
	return update[T]{site: onCentre(adding(1)), bond: adding(-1)}
}

// Variance is [Sweeper.TangentVariance] that also estimates the outer variance. Unlike the residual of two sites,
// that shows what a term of any range would gain.
func (s *Sweeper[T]) Variance(ctx context.Context) (tangent, outer float64, err error) {
	// The sketch is compressed again at each site that a term passes, and more rows make up for that.
	const leastRows, mostRows = 12, 96
	rows := max(leastRows, min(mostRows, s.h.Reach()/2))
	var carried escapes[T]
	u := addingTangent[T](&tangent)
	u.split = func(v *visit[T], split blocks.Split[T]) {
		carried = v.escape(carried, split.Isometry, rows)
		outer += v.outerShare(carried, split.Rest, rows)
	}
	_, err = s.sweep(ctx, Bonds{}, u)
	return max(0, tangent), outer, err
}

// escapes is a sketch of what each crossing channel makes of each sector of a bond, outside the bond's own states.
// It runs through the sectors of each channel in turn, and a matrix without rows is zero.
type escapes[T num.Scalar] []linalg.Matrix[T]

// shuffling returns a random permutation with random signs.
func (v *visit[T]) shuffling(size int) linalg.Matrix[T] {
	m := linalg.New[T](size, size)
	for i, j := range v.rng.Perm(size) {
		m.Set(i, j, num.FromReal[T](float64(2*v.rng.IntN(2)-1)))
	}
	return m
}

// escape returns the sketch after the site: of what leaves here, and of what has left before.
func (v *visit[T]) escape(before escapes[T], isometry blocks.Tensor[T], rows int) escapes[T] {
	var probes, onLevel []linalg.Matrix[T]
	for _, b := range isometry.Blocks {
		probe := gaussian(b.Rows(), rows, v.rng, &v.Arena)
		block.Gemm(probe, -1, b, v.Mul(b.H(), probe), 1)
		probes = append(probes, v.Adjoint(probe))
	}
	for range isometry.Levels {
		onLevel = append(onLevel, v.shuffling(rows))
	}
	sectors := len(isometry.Out)
	after := make(escapes[T], v.left.channels()*sectors)
	v.Each(v.left.channels(), v.left.work/4, func(scratch *blocks.Arena[T], channel int) {
		if channel < blocks.Crossing {
			return
		}
		for ket, b := range isometry.Blocks {
			sketch := linalg.New[T](rows, b.Cols())
			if links, bra := v.left.from(channel, ket); links != nil {
				sandwich(sketch, probes[bra], links, b, scratch)
			}
			after[channel*sectors+ket] = sketch
		}
		for _, g := range v.left.core.into[channel] {
			for sector := range isometry.In {
				from := isometry.Place(sector, g.col)
				if from.Sector == blocks.Absent || !slices.ContainsFunc(g.terms, isCrossing[T]) {
					continue
				}
				sum := linalg.New[T](rows, from.Bottom-from.Top)
				for _, t := range g.terms {
					if isCrossing(t) {
						block.Fits(sum.AddScaled(t.weight, before[t.channel*len(isometry.In)+sector]))
					}
				}
				passed := scratch.Mul(sum, isometry.Rows(from))
				block.Gemm(after[channel*sectors+from.Sector], 1, onLevel[g.row], passed, 1)
			}
		}
	})
	return after
}

func isCrossing[T num.Scalar](t term[T]) bool { return t.channel >= blocks.Crossing }

// outerShare returns the part of the outer variance that leaves the right isometries at the next site.
func (v *visit[T]) outerShare(left escapes[T], rest []linalg.Matrix[T], rows int) (share float64) {
	next, right := v.nextSite()
	partners := blocks.Facing(v.ahead.Group, v.members[0].total, v.left.Out, next.Bond())
	images := v.Tensor(next.Fusion, slices.Repeat([]int{rows}, len(next.Out)))
	for channel := blocks.Crossing; channel < v.left.channels(); channel++ {
		for ket, partner := range partners {
			if partner == blocks.Absent || rest[ket].Rows() == 0 {
				continue
			}
			if links, bra := right.from(channel, partner); links != nil {
				mark := v.Mark()
				half := v.Mul(left[channel*len(partners)+ket], rest[ket])
				addImage(images.Blocks[bra], links, next.Blocks[partner], half.T(), &v.Arena)
				v.Rewind(mark)
			}
		}
	}
	for i, image := range images.Blocks {
		block.Gemm(image, -1, next.Blocks[i], v.Mul(next.Blocks[i].H(), image), 1)
	}
	return num.Real(vec.Dot(images.Data, images.Data))
}
