package propagate

import (
	"context"
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
)

// Image is a probe ω on its way from hot to cold: exp(−Beta·(H − Ground))·ω is 2^Exponent times the Values.
type Image[T num.Scalar] struct {
	Values   []T
	Beta     float64
	Exponent int

	// Later is optional room for the image at the next temperatures, which can share one recurrence.
	Later         [][]T
	laterBetas    []float64
	laterExponent int
}

// Cool takes an image to the first of the rising betas. The others are those that it will be taken to next.
func (p *Propagator[T]) Cool(ctx context.Context, y *Image[T], betas []float64, work vec.Workspace[T]) error {
	from := y.Beta
	if from == betas[0] {
		return nil
	}
	y.Beta = betas[0]
	if at := slices.Index(y.laterBetas, y.Beta); at >= 0 {
		copy(y.Values, y.Later[at])
		y.Exponent = y.laterExponent
		return nil
	}
	filled, err := p.advanceTogether(ctx, y.Values, from, betas, y.Later, work)
	if err != nil {
		return err
	}
	y.laterBetas = betas[1 : 1+filled]
	y.laterExponent = y.Exponent
	if filled > 0 {
		return nil
	}
	gained, err := p.advance(ctx, y.Values, from, y.Beta, work)
	y.Exponent += gained
	return err
}

// LargestExponent returns the exponent that some images can share without overflow.
func LargestExponent[T num.Scalar](images []*Image[T]) int {
	largest := math.MinInt
	for _, y := range images {
		largest = max(largest, y.Exponent)
	}
	return largest
}

// Align gives some images their largest exponent, and returns it.
func Align[T num.Scalar](images []*Image[T]) int {
	shared := LargestExponent(images)
	for _, y := range images {
		if y.Exponent != shared {
			vec.ScaleReal(math.Ldexp(1, y.Exponent-shared), y.Values)
			y.Exponent = shared
		}
	}
	return shared
}

// advanceWithin is advance by series on all of v, which may leave out terms of the tolerance's relative size.
func (p *Propagator[T]) advanceWithin(
	ctx context.Context, v []T, from, to, tolerance float64, work vec.Workspace[T],
) (exponent int, err error) {
	short := p.shortStep()
	way := to - from
	e := evolution[T]{Propagator: p, v: v, work: work, interval: p.spectrum, tolerance: tolerance}
	steps := []float64{way}
	if from < 2*short && way > 2*short {
		// Damping needs the whole way to be one long Chebyshev series.
		isOneSeries := p.method != Taylor && way*(p.ground-p.spectrum.low) <= 1
		e.damps = isOneSeries && way*p.Radius() >= p.leastDamped()
		if !e.damps {
			steps = []float64{way - short, short}
		}
	}
	for _, beta := range steps {
		if err := e.cover(ctx, beta, beta, 0); err != nil {
			return 0, err
		}
	}
	return e.exponent, nil
}

// shortStep is the last step of a long way. A long step leaves rounding noise in
// every state, at the size of the whole input; this one damps the noise again.
func (p *Propagator[T]) shortStep() float64 {
	states := float64(p.h.Len()) * float64(p.h.World().Size())
	return (2 + math.Log(states)/2) / p.Radius()
}

// advanceTogether takes v from β = from to the first of the rising betas, and fills
// later with its values at the next ones, all from one Chebyshev recurrence. It
// returns how many of later it filled. If that is 0, v is still at β = from.
func (p *Propagator[T]) advanceTogether(
	ctx context.Context, v []T, from float64, betas []float64, later [][]T, work vec.Workspace[T],
) (int, error) {
	reach := p.longestStep(p.spectrum)
	for _, s := range p.division.sectors {
		reach = min(reach, s.all.longestStep(s.all.spectrum))
		if s.rest != nil {
			reach = min(reach, s.rest.longestStep(s.rest.spectrum))
		}
	}
	if from < 2*p.shortStep() {
		reach = min(reach, 2*p.shortStep())
	}
	var steps []float64
	for _, beta := range betas[:min(len(betas), 1+len(later))] {
		if beta-from <= reach {
			steps = append(steps, beta-from)
		}
	}
	if len(steps) < 2 || p.method == Taylor || p.Radius() == 0 {
		return 0, nil
	}
	sums := append([][]T{work.Vectors[2]}, later...)
	inside, err := p.sumPieces(ctx, v, from, steps, sums, work)
	if err != nil || !inside {
		return 0, err
	}
	copy(v, sums[0])
	return len(steps) - 1, nil
}
