package dmrg

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/kronsketch/kronsketch/internal/networks/blocks"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/random/stream"
)

// If all terms are commuting Pauli strings, the strings times one of their common eigenstates are all the others.
// Those share little, so a block of them would need the sum of their bonds. They are listed one by one instead.

// byStrings returns the levels of commuting terms, or reports that the problem is not of that kind.
func (p *problem[T]) byStrings(ctx context.Context) (s Spectrum[T], isSolved bool, err error) {
	if !p.takesStrings() {
		return s, false, nil
	}
	rng := stream.New(p.Seed, stream.Starts, 0, 1)
	terms := pauliTerms(p.h.Operator, blocks.RandomStart[T](p.symmetry, p.middle(), rng).State(0))
	if terms == nil || !terms.commute() {
		return s, false, nil
	}
	state, err := p.oneState(ctx)
	if err != nil {
		return s, false, err
	}
	terms = pauliTerms(p.h.Operator, state)
	if terms == nil || terms.defect() > p.Tolerance {
		return s, false, nil
	}
	l := listing[T]{problem: p, state: state, terms: terms, excess: terms.defect(), rng: rng}
	terms.round()
	for _, width := range []int{narrowBeam, wideBeam} {
		s, isSolved, err = l.list(ctx, width)
		if isSolved || err != nil {
			break
		}
	}
	return s, isSolved, err
}

// oneState returns the best state of a search without spare ones, as finely as it can be had.
func (p *problem[T]) oneState(ctx context.Context) (blocks.State[T], error) {
	alone := *p
	alone.Levels, alone.Tolerance = 1, min(p.Tolerance, p.Resolution/resolvingErrors)
	s, err := alone.newSearch(0)
	if err != nil {
		return blocks.State[T]{}, err
	}
	if _, err := s.settle(ctx, mostSweeps); err != nil {
		return blocks.State[T]{}, err
	}
	return s.lowestState()
}

// listing makes levels of a common eigenstate.
type listing[T num.Scalar] struct {
	*problem[T]
	state  blocks.State[T]
	terms  pauliSum
	excess float64 // The state's energy is off by at most this.
	rng    *rand.Rand
}

// list reports false if a beam of some width cannot vouch for the levels.
func (l listing[T]) list(ctx context.Context, width int) (s Spectrum[T], isSolved bool, err error) {
	paths, horizon := beam{l.Levels + 1, l.Resolution, width}.lowest(l.terms)
	origin := l.terms.best() + num.Real(l.h.Constant)
	uncertainty := l.excess + l.rounding
	s.Floor = origin + horizon - uncertainty
	for _, p := range paths {
		missing := l.Levels - len(s.Levels)
		if missing <= 0 {
			s.Floor = min(s.Floor, origin+p.cost-uncertainty)
			break
		}
		// A string on n qubits leads to one of 2ⁿ states, so the ways are the states of the level.
		count := missing
		isWhole := p.ways < float64(missing+mostSpareStates) && p.cost < horizon
		if isWhole {
			count = int(math.Round(p.ways))
		} else {
			s.Floor = min(s.Floor, origin+p.cost-uncertainty)
		}
		if p.cost > horizon+l.Resolution || (!isWhole && p.ways < float64(missing)) {
			return s, false, nil
		}
		states, err := l.states(ctx, p, count)
		if len(states) < count || err != nil {
			return s, false, err
		}
		for _, state := range states {
			s.Levels = append(s.Levels, Level[T]{
				State: state, Energy: origin + p.cost, Error: uncertainty, Gap: math.Inf(1),
				Excess: l.excess, Coarser: state, CoarserError: uncertainty, Angle: math.Sqrt(l.excess / l.scale),
			})
		}
	}
	return s, len(s.Levels) >= l.Levels || math.IsInf(horizon, 1), nil
}

// states returns so many orthonormal states of a level, or fewer if random strings do not lead to them.
// Only those with the same signs of all terms can overlap.
func (l listing[T]) states(ctx context.Context, p *path, count int) (states []blocks.State[T], err error) {
	const triesPerState, mostShare = 100, 0.95
	var syndromes []string
	var bundles []blocks.Bundle[T]
	for tries, found := 0, 0; found < count && tries < triesPerState*count; tries++ {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		paulis := p.draw(l.rng)
		state, syndrome := l.state.Times(paulis), l.terms.syndrome(paulis)
		at := slices.Index(syndromes, syndrome)
		switch {
		case at < 0:
			syndromes, bundles = append(syndromes, syndrome), append(bundles, state.Bundle)
		case bundles[at].Share(state) > mostShare:
			continue
		default:
			bundles[at], err = bundles[at].Join(state)
		}
		if err != nil {
			return nil, err
		}
		found++
	}
	for _, bundle := range bundles {
		for number := range bundle.Totals() {
			state, err := bundle.State(number).Compact(leastSearchCutoff)
			if err != nil {
				return nil, err
			}
			states = append(states, state)
		}
	}
	return states, nil
}
