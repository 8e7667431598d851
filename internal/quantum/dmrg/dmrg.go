// Package dmrg finds the lowest levels of a matrix product operator, with their errors.
//
// Each state is refined in stages of falling truncation, and its energy is extrapolated to find its error.
// States of rival sectors race: each is refined only until it is clearly too high to count.
package dmrg

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/quantum/blocks"
	"github.com/kronsketch/kronsketch/internal/quantum/sweep"
	"github.com/kronsketch/kronsketch/internal/system/workdir"
)

// Options describe a search.
type Options struct {
	Levels    int
	Tolerance float64 // It is the error wanted of each energy.
	MaxBond   int     // Zero means no limit but the memory.
	Memory    float64
	Seed      uint64

	// The first Fixed quantities have their values in Total. The others are searched.
	Fixed int
	Total blocks.Charge

	Folder   *workdir.Folder // If set, it keeps the states after each round.
	Progress func(fraction float64)
}

// Level is a state and its energy, which lies above the true one by about the error.
type Level[T num.Scalar] struct {
	State         blocks.State[T]
	Energy, Error float64
	// Coarser is the state at a stage whose error was CoarserError.
	Coarser      blocks.State[T]
	CoarserError float64
	// Gap is the distance to the nearest other level of the sector that was seen, or +Inf.
	Gap float64
	// Angle is how far the state may be turned towards that level, if the two are so close that sweeps leave that open.
	Angle float64

	Weight    float64 // The last sweep has cut so much from all bonds.
	Capped    bool    // The limit on the bonds has bound.
	Unsettled bool    // The energy was still falling when the sweeps ended.
}

type problem[T num.Scalar] struct {
	Options
	regular  *blocks.Regular[T]
	symmetry blocks.Symmetry
	h        *sweep.Operator[T]

	scale    float64 // This is the energy at one site.
	penalty  float64
	rounding float64
	sectors  []*sector[T]
}

func newProblem[T num.Scalar](h *blocks.Regular[T], y blocks.Symmetry, opts Options) *problem[T] {
	p := &problem[T]{Options: opts, regular: h, symmetry: y, h: sweep.NewOperator(h.Within(y))}
	p.scale = cmp.Or(p.h.Local, 1)
	p.penalty = 20 * p.scale * float64(1+opts.Levels)
	p.rounding = p.h.Rounding + 4*num.Epsilon*p.scale*float64(len(y.Levels))
	p.Tolerance = max(p.Tolerance, 4*p.rounding)
	return p
}

// ErrEmpty reports a sector without states.
var ErrEmpty = errors.New("no state has the totals")

// Search returns the lowest levels of a Hermitian operator that conserves a symmetry's charges, the lowest first.
// They are fewer than wanted only if the sectors have no more.
func Search[T num.Scalar](
	ctx context.Context, h *blocks.Regular[T], y blocks.Symmetry, opts Options,
) ([]Level[T], error) {
	p := newProblem(h, y, opts)
	isResumed := p.resume()
	if !isResumed {
		if err := p.seed(ctx); err != nil {
			return nil, err
		}
	}
	for {
		hasWorked, err := p.round(ctx)
		if err != nil {
			return nil, err
		}
		if !hasWorked {
			break
		}
		if err := p.keep(); err != nil {
			return nil, err
		}
		p.report()
	}
	return p.levels()
}

// Ceiling returns quickly an energy that the lowest level does not exceed. It is that of the best of a few rough
// states, in the likeliest sectors.
func Ceiling[T num.Scalar](
	ctx context.Context, h *blocks.Regular[T], y blocks.Symmetry, opts Options,
) (float64, error) {
	const bond, cut = 24, 1e-3
	opts.Levels, opts.MaxBond = 1, bond
	// A parity would double the states to try, and a state without one finds the better of the two.
	p := newProblem(h, y.Only(func(k int) bool { return y.Group[k] == 0 }), opts)
	if err := p.seed(ctx); err != nil {
		return 0, err
	}
	leaders, _ := p.standings()
	if len(leaders) == 0 {
		return 0, ErrEmpty
	}
	s := sweep.New(p.h, leaders[0].state, p.Seed)
	bonds := sweep.Bonds{Growth: 0.5, Cut: blocks.Cut{Tolerance: cut, MaxBond: bond}}
	for range 2 {
		if _, err := s.Lower(ctx, bonds, 4, 0); err != nil {
			return 0, err
		}
	}
	return s.Energy() + num.Real(p.h.Constant) + p.rounding, nil
}

// entry is a track and its place in its sector.
type entry[T num.Scalar] struct {
	*track[T]
	sector *sector[T]
	rank   int
}

// standings returns the tracks that count now, and the others. Both are sorted by their energies.
func (p *problem[T]) standings() (leaders, rivals []entry[T]) {
	var all []entry[T]
	for _, s := range p.sectors {
		for rank, t := range s.tracks {
			all = append(all, entry[T]{t, s, rank})
		}
	}
	slices.SortStableFunc(all, func(a, b entry[T]) int { return cmp.Compare(a.energy(), b.energy()) })
	count := min(p.Levels, len(all))
	return all[:count], all[count:]
}

// report supposes that the work grows as the inverse fourth root of the error.
func (p *problem[T]) report() {
	leaders, _ := p.standings()
	var done float64
	for _, e := range leaders {
		done += math.Pow(min(1, p.Tolerance/e.error()), 0.25) / float64(p.Levels)
	}
	if p.Progress != nil {
		p.Progress(0.95 * done)
	}
}

func (p *problem[T]) levels() ([]Level[T], error) {
	leaders, rivals := p.standings()
	if len(leaders) == 0 {
		return nil, ErrEmpty
	}
	// A rival that could not be ruled out may belong in the place of any level above its lower end.
	floor := math.Inf(1)
	for _, e := range rivals {
		if e.rank == 0 {
			floor = min(floor, e.energy()-e.error())
		}
	}
	var levels []Level[T]
	var isUnsettled bool // A level that is still falling may end up anywhere among those above it.
	for _, e := range leaders {
		last := e.last()
		isUnsettled = isUnsettled || last.Unsettled > max(last.Truncation, p.Tolerance)
		level := Level[T]{
			State: e.state, Energy: last.Energy + num.Real(p.h.Constant), Error: max(e.error(), last.Energy-floor),
			Coarser: e.coarser, CoarserError: e.Stages[max(0, len(e.Stages)-2)].error(), Gap: math.Inf(1),
			Weight: last.Weight, Capped: last.Capped, Unsettled: isUnsettled,
		}
		for _, other := range e.sector.tracks {
			if other != e.track {
				level.Gap = min(level.Gap, math.Abs(other.energy()-last.Energy))
			}
		}
		if level.Gap < twinSplit*p.scale {
			level.Angle = min(1, math.Sqrt(level.Error/level.Gap))
		}
		levels = append(levels, level)
	}
	return levels, nil
}
