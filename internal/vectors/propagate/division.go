package propagate

import (
	"context"
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/system/parallel"
	"github.com/kronsketch/kronsketch/internal/vectors/hilbert"
)

const (
	// The error of a part's series may have this Frobenius norm, relative to the lowest state's weight. A bound
	// for each state would not do: degenerate states err alike, and a trace adds them up.
	partTruncation = truncation / 4
	// Levels whose distance times β is less than this count as equally high.
	sameHeight = 2
)

// division cuts the space into parts that H does not mix: its symmetry sectors, and in each of them the lowest
// state and the rest. A sector is more likely to fit the cache. And a part whose levels lie high shrinks
// so much beside the lowest state that a shorter series serves it.
type division[T num.Scalar] struct {
	hilbert.Partition[T]
	sectors []*sectorParts[T]
}

// sectorParts are those of one sector.
type sectorParts[T num.Scalar] struct {
	all  *part[T]
	rest *part[T] // It is nil unless the lowest state lies far below the others.
}

// part has series of its own.
type part[T num.Scalar] struct {
	*Propagator[T]
	height float64       // Its lowest level is confirmed to lie so far above that of the whole space, or this is 0.
	lowest *eigenpair[T] // If set, the part is a sector without this state.
	first  *tailored     // If set, it serves the way from β = 0 to the first temperature.
}

// Divide looks for parts of the space in which images take less work on their way to some rising betas. That needs
// a few more vectors. The partition is that of H. There must be one rank, and no other call meanwhile.
func (p *Propagator[T]) Divide(
	ctx context.Context, partition hilbert.Partition[T], betas []float64, work vec.Workspace[T],
) error {
	mayDeflate := 2*p.Radius()*slices.Max(betas) > leastFrozenGap
	if p.method == Taylor || p.Radius() == 0 || (len(partition.Operators) == 1 && !mayDeflate) {
		return nil
	}
	d := &division[T]{partition, make([]*sectorParts[T], len(partition.Operators))}
	err := parallel.Try(ctx, parallel.Threads(), len(d.sectors), func(_, i int) (err error) {
		d.sectors[i], err = p.newSector(ctx, d.Operators[i], betas, d.workspace(work, i))
		return err
	})
	if err != nil || slices.Contains(d.sectors, nil) {
		return err
	}
	if len(d.sectors) > 1 || d.sectors[0].rest != nil {
		p.division = d
	}
	return nil
}

// newSector returns nil if the sector's lowest level is not known well enough to scale its series by.
func (p *Propagator[T]) newSector(
	ctx context.Context, h hilbert.Operator[T], betas []float64, work vec.Workspace[T],
) (*sectorParts[T], error) {
	coldest := slices.Max(betas)
	all, second, err := p.newPart(ctx, h, 0, betas, work)
	if err != nil {
		return nil, err
	}
	if all.height == 0 && coldest*math.Abs(all.ground-p.ground) > sameHeight {
		return nil, nil
	}
	s := &sectorParts[T]{all: all}
	matters := all.tolerance(coldest, 1) < 1
	if matters && coldest*(second-all.ground) >= leastFrozenGap {
		s.rest, err = p.newRest(ctx, all, second, betas, work)
		if err != nil {
			return nil, err
		}
	}
	if s.partAt(betas[0]) != all {
		all.first = nil
	} else if s.rest != nil {
		s.rest.first = nil
	}
	return s, s.checkTailored(ctx, s.partAt(betas[0]), work)
}

// newRest returns a sector without its lowest state, or nil if the other levels do not lie far above that.
func (p *Propagator[T]) newRest(
	ctx context.Context, all *part[T], second float64, betas []float64, work vec.Workspace[T],
) (*part[T], error) {
	lowest, err := all.findLowest(ctx, second, p.ground, work)
	if err != nil || lowest == nil {
		return nil, err
	}
	// A degenerate partner of the lowest state shows only to another random vector than the one that it came from.
	const otherDraw = 1
	lifted := deflated[T]{all.h, lowest.vector, all.spectrum.high - all.ground}
	rest, _, err := p.newPart(ctx, lifted, otherDraw, betas, work)
	if err != nil || slices.Max(betas)*(rest.height-all.height) < leastFrozenGap {
		return nil, err
	}
	rest.lowest = lowest
	return rest, nil
}

// newPart finds the spectrum of a part from the random vector of a number. It also estimates the second level.
func (p *Propagator[T]) newPart(
	ctx context.Context, h hilbert.Operator[T], draw int, betas []float64, work vec.Workspace[T],
) (own *part[T], second float64, err error) {
	hottest, coldest := betas[0], slices.Max(betas)
	own = &part[T]{Propagator: &Propagator[T]{h: h, method: p.method, amplitudes: p.amplitudes}}
	run := own.startLanczos(draw, work)
	if err := run.findSpectrum(ctx, coldest); err != nil {
		return nil, 0, err
	}
	if coldest*(own.ground-p.ground) > sameHeight {
		own.height, err = run.confirmHeight(ctx, p.ground, coldest)
		if err != nil {
			return nil, 0, err
		}
	}
	second = run.secondLevel(coldest)
	if tolerance := own.tolerance(hottest, 1); hottest*own.height >= leastTailoredHeight && tolerance < 1 {
		own.first, err = run.tailor(ctx, hottest, tolerance)
	}
	return own, second, err
}

// partAt returns the part that serves a step which ends at β.
func (s *sectorParts[T]) partAt(beta float64) *part[T] {
	if s.rest != nil && beta*(s.rest.height-s.all.height) >= leastFrozenGap {
		return s.rest
	}
	return s.all
}

// tolerance returns what the series for a step may leave out in each state, relative to values that have a share
// of the whole vector's length. From 1 on, that is all of them.
func (p *part[T]) tolerance(step, share float64) float64 {
	perState := partTruncation / math.Sqrt(float64(p.h.Len()))
	return max(truncation, perState/(share*math.Exp(-step*p.height)))
}

// removeLowest takes a vector of the sector into the part, and returns the amplitude that it has removed.
func (p *part[T]) removeLowest(v []T) (amplitude T) {
	if p.lowest == nil {
		return 0
	}
	amplitude = vec.Dot(p.lowest.vector, v)
	vec.Axpy(-amplitude, p.lowest.vector, v)
	return amplitude
}

// IsDeflatedAt reports whether no series touches the lowest state on the way to a β.
func (p *Propagator[T]) IsDeflatedAt(beta float64) bool {
	touchesLowest := func(s *sectorParts[T]) bool { return s.partAt(beta).height == 0 }
	return !slices.ContainsFunc(p.division.sectors, touchesLowest)
}

// Cost returns about how many products take a probe from one β to another.
// Each part has shrunk by its height since β = 0.
func (p *Propagator[T]) Cost(from, to float64) (products float64) {
	for _, s := range p.division.sectors {
		within := s.partAt(to)
		share, tolerance := float64(within.h.Len())/float64(p.h.Len()), within.tolerance(to, 1)
		if within.first != nil && from == 0 && to == within.first.beta {
			products += share * float64(len(within.first.coefficients)-1)
		} else if tolerance < 1 {
			_, cost := choose(p.method, (to-from)*within.Radius(), tolerance)
			products += share * cost
		}
	}
	return products
}

func (d *division[T]) workspace(work vec.Workspace[T], i int) vec.Workspace[T] {
	for k, v := range work.Vectors {
		work.Vectors[k] = d.Within(v, i)
	}
	return work
}
