package propagate

import (
	"context"
	"math"
	"slices"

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
	norm      float64 // This is the length of the values.
	share     float64 // This is that over the length of the whole vector.
	work      vec.Workspace[T]
}

// cut splits v in place, for a step that ends at β = to.
func (p *Propagator[T]) cut(v []T, to float64, work vec.Workspace[T]) (pieces []piece[T]) {
	d := p.division
	d.Split(v)
	whole := math.SmallestNonzeroFloat64 // So a vector of zeros has the shares 0.
	for i, s := range d.sectors {
		c := piece[T]{part: s.partAt(to), sector: s, values: d.Within(v, i), origin: p.ground}
		c.work = d.workspace(work, i)
		c.amplitude = c.removeLowest(c.values)
		c.norm = c.h.Norm(c.values)
		whole = math.Hypot(whole, math.Hypot(c.norm, num.Abs(c.amplitude)))
		pieces = append(pieces, c)
	}
	for i, c := range pieces {
		pieces[i].share = c.norm / whole
	}
	return pieces
}

// advanceValues is advance within the part.
func (c piece[T]) advanceValues(ctx context.Context, from, to float64) (int, error) {
	tolerance := c.tolerance(to-from, c.share)
	if tolerance >= 1 {
		clear(c.values)
		return 0, nil
	}
	if c.first != nil && from == 0 && to == c.first.beta {
		return 0, c.sector.applyTailored(ctx, c.part, c.values, c.work)
	}
	return c.advanceWithin(ctx, c.values, from, to, tolerance, c.work)
}

// finish takes the values after a step, which a factor scales as their own propagator does. It brings them to the
// scale of the whole space, and adds the lowest state times 2^lowestExponent.
func (c piece[T]) finish(cooled []T, step, factor float64, lowestExponent int) {
	vec.ScaleReal(factor*math.Exp(-step*(c.ground-c.origin)), cooled)
	if c.lowest != nil {
		decay := math.Ldexp(math.Exp(-step*c.lowest.height), lowestExponent)
		vec.Axpy(c.amplitude*num.FromReal[T](decay), c.lowest.vector, cooled)
	}
}

// advance takes a probe that is at β = from to β = to. The result is v·2^exponent.
// Its error is small beside the lowest states, which is all that a trace needs.
func (p *Propagator[T]) advance(
	ctx context.Context, v []T, from, to float64, work vec.Workspace[T],
) (exponent int, err error) {
	pieces := p.cut(v, to, work)
	exponents := make([]int, len(pieces))
	for i, c := range pieces {
		exponents[i], err = c.advanceValues(ctx, from, to)
		if err != nil {
			return 0, err
		}
	}
	exponent = slices.Max(exponents)
	if slices.ContainsFunc(pieces, func(c piece[T]) bool { return c.lowest != nil }) {
		exponent = max(0, exponent) // A lowest state does not shrink with the rest.
	}
	for i, c := range pieces {
		c.finish(c.values, to-from, math.Ldexp(1, exponents[i]-exponent), -exponent)
	}
	p.division.Join(v)
	return exponent, nil
}

// sumPieces sets a sum to exp(−step·(H − Ground))·v for each of the rising steps. It reports false if the vector
// turns out to have weight outside the spectrum, and has then changed v only by rounding.
func (p *Propagator[T]) sumPieces(
	ctx context.Context, v []T, from float64, steps []float64, sums [][]T, work vec.Workspace[T],
) (inside bool, err error) {
	d := p.division
	pieces := p.cut(v, from+steps[0], work)
	for i, c := range pieces {
		own := make([][]T, len(steps))
		for s := range steps {
			own[s] = d.Within(sums[s], i)
		}
		inside, err = c.sum(ctx, steps, own)
		if err != nil || !inside {
			for _, c := range pieces {
				c.finish(c.values, 0, 1, 0)
			}
			d.Join(v)
			return false, err
		}
	}
	for s := range steps {
		d.Join(sums[s])
	}
	return true, nil
}

// sum is sumPieces within the part.
func (c piece[T]) sum(ctx context.Context, steps []float64, sums [][]T) (bool, error) {
	expansions := make([][]float64, len(steps)) // A step that leaves nothing of the part has no terms.
	for s, step := range steps {
		if tolerance := c.tolerance(step, c.share); !(tolerance >= 1) {
			expansions[s] = chebyshevCoefficients(step*c.Radius(), tolerance)
		}
	}
	e := evolution[T]{Propagator: c.Propagator, v: c.values, norm: c.norm, interval: c.spectrum, work: c.work}
	inside, err := e.sumSeries(ctx, expansions, sums)
	if err != nil || !inside {
		return false, err
	}
	for s, step := range steps {
		c.finish(sums[s], step, c.toGround(step, c.spectrum), 0)
	}
	return true, nil
}
