package propagate

import (
	"context"
	"math"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
)

// piece is a sector's share of a vector: the values, which lie in a part, and the amplitude of any state it lacks.
type piece[T num.Scalar] struct {
	*part[T]
	sector    *sectorParts[T]
	values    []T
	amplitude T
	origin    float64 // This is the lowest level of the whole space.
	share     float64 // This is the length of the values over that of the whole vector.
}

// cut splits v in place, for a step that ends at β = to.
func (p *Propagator[T]) cut(v []T, to float64) []piece[T] {
	d := p.division
	d.Split(v)
	whole := vec.Norm(v)
	pieces := make([]piece[T], len(d.sectors))
	for i, s := range d.sectors {
		c := piece[T]{part: s.partAt(to), sector: s, values: d.Within(v, i), origin: p.ground}
		c.amplitude = c.removeLowest(c.values)
		if whole > 0 {
			c.share = vec.Norm(c.values) / whole
		}
		pieces[i] = c
	}
	return pieces
}

// advanceValues is advance within the part.
func (c piece[T]) advanceValues(ctx context.Context, from, to float64, work vec.Workspace[T]) (int, error) {
	tolerance := c.tolerance(to-from, c.share)
	if tolerance >= 1 {
		clear(c.values)
		return 0, nil
	}
	if c.first != nil && from == 0 && to == c.first.beta {
		return 0, c.sector.applyTailored(ctx, c.part, c.values, work)
	}
	return c.advanceWithin(ctx, c.values, from, to, tolerance, work)
}

// finish takes the values after a step, as their own propagator scales them. It brings them to the scale of the
// whole space, multiplies them by 2^restExponent, and adds the lowest state times 2^lowestExponent.
func (c piece[T]) finish(cooled []T, step float64, restExponent, lowestExponent int) {
	vec.ScaleReal(math.Ldexp(math.Exp(-step*(c.ground-c.origin)), restExponent), cooled)
	if c.lowest != nil {
		decay := math.Ldexp(math.Exp(-step*c.lowest.height), lowestExponent)
		vec.Axpy(c.amplitude*num.FromReal[T](decay), c.lowest.vector, cooled)
	}
}

// advancePieces is advance for a space that has been divided.
func (p *Propagator[T]) advancePieces(
	ctx context.Context, v []T, from, to float64, work vec.Workspace[T],
) (exponent int, err error) {
	pieces := p.cut(v, to)
	exponents := make([]int, len(pieces))
	for i, c := range pieces {
		exponents[i], err = c.advanceValues(ctx, from, to, p.division.workspace(work, i))
		if err != nil {
			return 0, err
		}
		exponent = max(exponent, exponents[i])
	}
	for i, c := range pieces {
		c.finish(c.values, to-from, exponents[i]-exponent, -exponent)
	}
	p.division.Join(v)
	return exponent, nil
}

// sumPieces is sumSteps for a space that has been divided. It changes v only by rounding.
func (p *Propagator[T]) sumPieces(
	ctx context.Context, v []T, from float64, steps []float64, sums [][]T, work vec.Workspace[T],
) (inside bool, err error) {
	d := p.division
	pieces := p.cut(v, from+steps[0])
	inside = true
	for i, c := range pieces {
		own := make([][]T, len(steps))
		for s := range steps {
			own[s] = d.Within(sums[s], i)
		}
		isPieceInside, err := c.sum(ctx, steps, own, d.workspace(work, i))
		if err != nil {
			return false, err
		}
		inside = inside && isPieceInside
	}
	if !inside {
		for _, c := range pieces {
			c.finish(c.values, 0, 0, 0)
		}
		d.Join(v)
		return false, nil
	}
	for s := range steps {
		d.Join(sums[s])
	}
	return true, nil
}

// sum fills a sum with the piece after each of the rising steps.
func (c piece[T]) sum(ctx context.Context, steps []float64, sums [][]T, work vec.Workspace[T]) (bool, error) {
	var tolerances []float64
	for s, step := range steps {
		tolerance := c.tolerance(step, c.share)
		if tolerance < 1 {
			tolerances = append(tolerances, tolerance)
		} else {
			clear(sums[s])
		}
	}
	if len(tolerances) > 0 {
		needed := len(tolerances)
		inside, err := c.sumSteps(ctx, c.values, steps[:needed], tolerances, sums, work)
		if err != nil || !inside {
			return false, err
		}
	}
	for s, step := range steps {
		c.finish(sums[s], step, 0, 0)
	}
	return true, nil
}
