package dmrg

import (
	"context"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/quantum/blocks"
	"github.com/kronsketch/kronsketch/internal/quantum/sweep"
	"github.com/kronsketch/kronsketch/internal/random/stream"
)

// cooled returns a random state after a short time of cooling. That keeps rival phases and sectors in a superposition
// until their energies tell them apart, where DMRG would take whatever looks best at one site.
func (p *problem[T]) cooled(
	ctx context.Context, h *sweep.Operator[T], start blocks.State[T], lower []blocks.State[T], seed uint64,
) (*track[T], error) {
	s := sweep.New(h, start, seed)
	s.Avoid(lower, p.penalty)
	bonds := sweep.Bonds{Growth: 1, Cut: blocks.Cut{Tolerance: firstCut, MaxBond: p.firstBond()}}
	if p.h.IsLongRanged() {
		bonds.Mixing = 10 * firstCut
	}
	for _, time := range []float64{0.4, 0.8, 0.8} {
		if _, err := s.Evolve(ctx, bonds, num.FromReal[T](time/p.scale), firstCut); err != nil {
			return nil, err
		}
	}
	t := &track[T]{state: s.State(), progress: progress{Seed: seed, Sweeps: s.Sweeps}}
	return t, nil
}

func (p *problem[T]) firstBond() int {
	if p.MaxBond > 0 {
		return max(2, min(firstBond, p.MaxBond/2))
	}
	return firstBond
}

// newTrack returns a state after its first stage, or nil if it cannot be orthogonal to the lower ones.
// An excited state that counts is the best of several starts, since nothing else would show that one was missed.
func (p *problem[T]) newTrack(
	ctx context.Context, h *sweep.Operator[T], y blocks.Symmetry, total blocks.Charge, lower []*track[T],
) (best *track[T], err error) {
	seed := p.Seed
	for _, value := range append(total[:], int32(len(lower))) {
		seed = stream.Derive(seed+uint64(value), stream.Starts)
	}
	cooling, err := p.repelling(h, lower)
	if err != nil {
		return nil, err
	}
	starts := 1
	if len(lower) > 0 && len(lower) < p.Levels {
		starts = 3
	}
	if p.regular.IsUneven() { // The cooling is then too short for the weak terms.
		starts = 8
	}
	for attempt := range uint64(starts) {
		start, exists := blocks.RandomStart[T](y, total, stream.New(seed+attempt, stream.Starts, 0, 0))
		if !exists {
			return nil, nil
		}
		t, err := p.cooled(ctx, cooling, start, statesOf(lower), seed+attempt)
		if err != nil {
			return nil, err
		}
		overlap, err := p.runStage(ctx, h, t, lower, blocks.Cut{Tolerance: firstCut, MaxBond: p.firstBond()})
		if err != nil {
			return nil, err
		}
		if overlap <= mostOverlap && (best == nil || t.energy() < best.energy()) {
			best = t
		}
	}
	return best, nil
}

// A state that the penalty leaves with more overlap than this has nowhere else to go.
const mostOverlap = 0.4
