package dmrg

import (
	"context"
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/quantum/blocks"
	"github.com/kronsketch/kronsketch/internal/quantum/sweep"
)

func statesOf[T num.Scalar](tracks []*track[T]) (states []blocks.State[T]) {
	for _, t := range tracks {
		states = append(states, t.state)
	}
	return states
}

// refine takes a track through its next stage.
func (p *problem[T]) refine(ctx context.Context, t *track[T], lower []*track[T], tolerance float64) error {
	cut := blocks.Cut{Tolerance: t.nextCut(tolerance), MaxBond: p.bondLimit(t)}
	_, err := p.runStage(ctx, p.h, t, lower, cut)
	return err
}

// runStage sweeps until the energy has settled beside the error of the cut. It returns the state's overlap with
// the lower ones.
func (p *problem[T]) runStage(
	ctx context.Context, h *sweep.Operator[T], t *track[T], lower []*track[T], cut blocks.Cut,
) (overlap float64, err error) {
	s := sweep.New(h, t.state, t.Seed)
	s.Sweeps = t.Sweeps
	s.Avoid(statesOf(lower), p.penaltyFor(t, lower))
	bonds := sweep.Bonds{Growth: 0.5, Cut: cut}
	if h.IsLongRanged() {
		bonds.Mixing = min(0.1, 30*cut.Tolerance)
	}
	mixedSweeps := 1
	if stuck := t.stuckStages(); stuck > 0 {
		bonds.Mixing, bonds.Growth, mixedSweeps = 0.03, float64(2*min(stuck, 4)), 2
	}
	products := 6
	now := stage{Cut: cut.Tolerance, MaxBond: cut.MaxBond, Energy: s.Energy()}
	var gains []float64
	var residual float64
	for len(gains) < mostSweeps {
		outcome, err := s.Lower(ctx, bonds, products, cut.Tolerance*cut.Tolerance*p.scale/10)
		if err != nil {
			return 0, err
		}
		gain := now.Energy - s.Energy()
		gains, residual = append(gains, gain), outcome.Variance
		now.Energy, now.Weight, now.Capped = s.Energy(), outcome.Cut, outcome.Worst.Capped
		now.Regained = max(0, outcome.Lowered-gain)
		now.Truncation = truncationError(t.Stages, now) + p.rounding
		now.Unsettled = unsettledError(gains)
		isSettled := now.Unsettled <= max(now.Truncation, p.Tolerance/20)
		isNearlyDone := now.Truncation < 0.9*p.Tolerance && now.error() > p.Tolerance
		if len(gains) > max(mixedSweeps, t.leastSweeps()) && isSettled && !isNearlyDone {
			break
		}
		if len(gains) < mixedSweeps {
			continue
		}
		bonds.Mixing = 0
		bonds.Growth = max(0.125, min(0.5, outcome.Gain))
		if len(gains) > 3 {
			products = min(2*products, 24)
		}
	}
	overlaps := s.Overlaps()
	s.Avoid(nil, 0)
	if h.IsLongRanged() {
		if err := p.checkVariance(ctx, s, &now); err != nil {
			return 0, err
		}
	}
	// Where next to nothing is cut, the cuts say nothing of the error.
	if now.Weight < cut.Tolerance*cut.Tolerance*float64(len(p.symmetry.Levels))/10 || len(lower) > 0 {
		if err := p.checkSlowModes(ctx, s, &now, residual); err != nil {
			return 0, err
		}
	}

	t.coarser, t.state, t.Sweeps = t.state, s.State(), s.Sweeps
	t.Stages = append(t.Stages, now)
	t.Stale, t.Borrowed = false, 0
	for k, size := range overlaps {
		overlap = math.Hypot(overlap, size)
		// The lower state's error is mostly in high states. So only a small part of it can be missing from this one.
		t.Borrowed += lower[k].last().error()/10 + size*size*math.Abs(now.Energy-lower[k].energy())
	}
	return overlap, nil
}

// penaltyFor returns a penalty that is safely above what a state could gain from the lower ones. A larger one
// would stiffen the problem, and slow the sweeps.
func (p *problem[T]) penaltyFor(t *track[T], lower []*track[T]) float64 {
	if len(t.Stages) == 0 || len(lower) == 0 {
		return p.penalty
	}
	const least = 0.02
	above := max(0, t.energy()-lower[0].energy()) + t.last().Truncation + lower[0].last().Truncation
	return min(p.penalty, 3*above+least*p.scale)
}

// checkSlowModes raises a stage's error to what the slope of the energy shows, beyond what the cuts explain. Sweeps
// barely move a long wave, so their gains hide it. Its energy may be as low as that of one particle in a box.
func (p *problem[T]) checkSlowModes(ctx context.Context, s *sweep.Sweeper[T], now *stage, residual float64) error {
	const explained = 3
	variance, err := s.TangentVariance(ctx)
	if err != nil {
		return err
	}
	sites := float64(len(p.symmetry.Levels))
	lowestWave := p.scale * min(1, 10/(sites*sites))
	excess := max(0, variance-explained*max(residual, excitation*p.scale*now.Truncation))
	now.Unsettled = max(now.Unsettled, min(math.Sqrt(excess), excess/lowestWave))
	return nil
}

// What a cut leaves behind is excited by about so many times the energy of a site. That is measured.
const excitation = 12

// checkVariance raises a stage's error to what the variance shows. A sweep sees only two sites at a time,
// and can come to rest where a far term would still gain much.
func (p *problem[T]) checkVariance(ctx context.Context, s *sweep.Sweeper[T], now *stage) error {
	const mostRatio = 4
	variance, err := s.OuterVariance(ctx)
	if err != nil {
		return err
	}
	shown := variance / (excitation * p.scale)
	now.Stuck = shown > mostRatio*now.error() && shown > p.Tolerance/10 && !now.Capped
	if now.Stuck {
		now.Unsettled = excitation * shown // What is missing may be excited by far less.
		return nil
	}
	// A state of a bond that an earlier sweep has cut may never grow back, if only a far term gains from it.
	oneLostState := now.Cut * now.Cut * p.scale
	now.Truncation = max(now.Truncation, shown, oneLostState)
	return nil
}

// stuckStages counts the latest stages that have been stuck.
func (p progress) stuckStages() (count int) {
	for count < len(p.Stages) && p.Stages[len(p.Stages)-1-count].Stuck {
		count++
	}
	return count
}

// leastSweeps gives more sweeps to a stage after some that ended unsettled.
func (p progress) leastSweeps() (sweeps int) {
	for _, s := range slices.Backward(p.Stages) {
		if s.Unsettled <= 2*s.Truncation {
			break
		}
		sweeps += 4 + sweeps
	}
	return min(sweeps, mostSweeps-1)
}
