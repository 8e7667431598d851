package dmrg

import (
	"context"
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/internal/networks/blocks"
	"github.com/kronsketch/kronsketch/internal/networks/sweep"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/random/stream"
)

// search is a block of the lowest states of all sectors, at a small bond.
type search[T num.Scalar] struct {
	*problem[T]
	sweeper *sweep.Sweeper[T]
	spare   int
	cutoff  float64
	lasting []blocks.Charge // These totals are anchors in every sweep.

	// These are of the last sweep.
	snapshot
	before  snapshot // This is of the sweep before it.
	outcome sweep.Outcome
	// energyLoss is what the truncations have cost a state, in the latest sweep each way.
	energyLoss [2]float64
}

// search finds the block, and sorts it into groups. The spare states vouch that no state has been passed over only if
// they reach clearly above those that count. So it takes more of them for a dense cluster of levels, and a lower cutoff
// for large errors.
func (p *problem[T]) search(ctx context.Context) error {
	s, err := p.newSearch(spareStates)
	if err != nil {
		return err
	}
	for {
		isSettled, err := s.settle(ctx, mostSweeps)
		if err != nil {
			return err
		}
		estimates, err := s.estimates(ctx)
		if err != nil {
			return err
		}
		last, top := estimates[len(s.counting())-1], estimates[len(s.held())-1]
		p.floor = top.energy - top.error()
		if len(s.held()) < s.states() { // The sectors have no more.
			p.floor = math.Inf(1)
		}
		uncertainty := max(last.error(), top.error())
		isComplete := p.floor > last.energy+p.Resolution
		isDense := s.window() < denseShare*uncertainty || uncertainty <= p.Tolerance
		isCheap := s.spare < mostSpareStates && float64(s.spare)*s.outcome.Work <= denseWork
		switch {
		case !isComplete && isDense && isCheap:
			s.spare *= 2
		case !isComplete && uncertainty > p.Tolerance && s.canTighten():
			s.tighten(uncertainty / max(p.Tolerance, s.window()))
		default:
			p.isUnconverged, p.isIncomplete = !isSettled, s.hasTooManyParts() || (p.HasIslands && s.isConcave())
			p.isUncounted = p.HasIslands && s.hasDegeneracy()
			for k, e := range estimates {
				estimates[k].truncation = max(e.truncation, p.templeError(e, s.noise()))
			}
			s.sort(estimates)
			return nil
		}
	}
}

func (p *problem[T]) newSearch(spare int) (*search[T], error) {
	s := &search[T]{problem: p, spare: spare, cutoff: searchCutoff, lasting: p.middleAndExtremes()}
	if s.lasting == nil {
		return nil, ErrEmpty
	}
	start := p.found
	if start.Tensors == nil {
		totals := slices.Concat(s.lasting, p.neighbours(p.middle()[0]))
		start = blocks.RandomStart[T](p.symmetry, totals, stream.New(p.Seed, stream.Starts, 0, 0))
	}
	s.sweeper = sweep.NewBlock(p.h, start, p.Seed)
	s.rank()
	return s, nil
}

// settle sweeps until the block is quiet and nothing from outside gets in, or reports that so many sweeps are too few.
func (s *search[T]) settle(ctx context.Context, sweeps int) (isSettled bool, err error) {
	waited := 0
	for sweep := 1; ; sweep++ {
		if err := s.sweep(ctx); err != nil {
			return false, err
		}
		waited++
		if !s.areQuiet(s.held()) {
			waited = 0
		}
		isQuiet := waited >= s.patience()
		if sweep == sweeps {
			return waited > 0, nil
		}
		excess := s.energyLoss[s.sweeper.Sweeps%2] / s.allowedNoise()
		if excess > 1 && s.canTighten() {
			s.tighten(excess)
			isQuiet = false
		}
		hasAdded, err := s.tryStrings()
		if err == nil && isQuiet && !hasAdded {
			hasAdded, err = s.tryPhases(ctx)
		}
		if err != nil || (isQuiet && !hasAdded) {
			return true, err
		}
	}
}

func (s *search[T]) sweep(ctx context.Context) (err error) {
	quota := sweep.Quota{
		States: s.states(), Admits: s.admits, IsFixed: s.Fixed > 0, Anchors: s.anchors(),
		Newcomers: newcomers, Random: max(s.Levels/2, num.CeilDiv(leastRandomTries, len(s.symmetry.Levels))),
		Responses: s.states() + spareResponses, Noise: s.states() + spareNoise,
	}
	s.outcome, err = s.sweeper.Search(ctx, s.bonds(), s.effort(), quota)
	if err != nil {
		return err
	}
	sweeps := s.sweeper.Sweeps
	s.energyLoss[sweeps%2] = max(0, s.outcome.EnergyLoss) / float64(s.states())
	s.rank()
	s.report(searchShare * float64(sweeps) / float64(sweeps+2))
	return nil
}

// states returns how many the block has room for, beside its anchors.
func (s *search[T]) states() int { return s.Levels + s.spare }

func (s *search[T]) bonds() sweep.Bonds {
	// The cutoff is a share of all states together. The parts must not let it take more from one.
	parts := len(s.parts)
	truncation := blocks.Truncation{
		Tolerance: s.cutoff * math.Sqrt(float64(s.states())/float64(s.states()+parts)),
		LeastBond: searchBond + bondPerState*s.states() + parts,
		MaxBond:   s.bondLimit(s.sweeper.Bundle(), s.states()),
	}
	bonds := sweep.Bonds{Growth: searchGrowth, Truncation: truncation}
	if s.h.IsLongRanged() {
		bonds.Mixing = 1
	}
	return bonds
}

// effort leaves alone the gains that are small beside what the truncations take.
func (s *search[T]) effort() sweep.Effort {
	const share = 0.05
	return sweep.Effort{Steps: searchSteps, Enough: max(s.rounding, share*s.noise()) / s.sites()}
}

// noise returns how far the truncations move an energy.
func (s *search[T]) noise() float64 { return max(s.energyLoss[0], s.energyLoss[1]) }

// allowedNoise returns how far they may. Where the window is narrow, no later stage mends what they mix in from beyond
// it.
func (s *search[T]) allowedNoise() float64 {
	allowed := s.window()
	if allowed < slowGap*s.scale {
		allowed = min(allowed, math.Sqrt(allowed*s.Tolerance))
	}
	return noiseShare * max(allowed, s.Tolerance)
}

func (s *search[T]) canTighten() bool { return !s.outcome.Worst.Capped && s.cutoff > leastSearchCutoff }

// tighten lowers the cutoff, for an error that is so many times too large. The error falls as the square of the cutoff.
func (s *search[T]) tighten(excess float64) {
	cutoff := min(s.cutoff, math.Sqrt(s.outcome.Worst.Weight))
	s.cutoff = max(leastSearchCutoff, cutoff/min(mostRefinement, math.Sqrt(2*excess)))
}

// join adds a state to the block unless that holds most of it, and reports whether it has.
// The next sweep ranks it, and brings the bonds back within their limit.
func (s *search[T]) join(state blocks.State[T]) (isNew bool, err error) {
	if s.sweeper.Bundle().Share(state) > mostKnownShare {
		return false, nil
	}
	bundle, err := s.sweeper.Bundle().Join(state)
	if err != nil {
		return false, err
	}
	s.restart(bundle)
	return true, nil
}

// restart goes on from other states.
func (s *search[T]) restart(bundle blocks.Bundle[T]) {
	sweeps := s.sweeper.Sweeps
	s.sweeper = sweep.NewBlock(s.h, bundle, s.Seed)
	s.sweeper.Sweeps = sweeps
}

// estimates returns those of the ranked states.
func (s *search[T]) estimates(ctx context.Context) ([]estimate, error) {
	estimates, err := s.measure(ctx, s.sweeper, s.ranked.numbers())
	for k := range estimates {
		estimates[k].truncation = s.extrapolatedError(nil, estimates[k]) + s.rounding
		estimates[k].unsettled = min(s.scale, max(0, s.ranked[k].gain))
	}
	return estimates, err
}

// sort makes a group of the states with each total.
func (s *search[T]) sort(estimates []estimate) {
	s.found, s.groups = s.sweeper.Bundle(), nil
	s.searched = request{s.Levels, s.MaxBond, s.Tolerance}
	usualCutoff := math.Sqrt(s.outcome.Discarded / s.sites())
	truncation := blocks.Truncation{Tolerance: max(usualCutoff, min(blocks.NegligibleTolerance, s.cutoff))}
	totals, numbers := s.found.Totals(), s.ranked.numbers()
	for _, total := range slices.Compact(slices.Clone(totals)) {
		if !s.admits(total) {
			continue
		}
		first := stage{truncation: truncation, weight: s.outcome.Discarded, isCapped: s.outcome.Worst.Capped}
		var own []int
		for number := range totals {
			if totals[number] == total {
				own = append(own, number)
				first.states = append(first.states, estimates[slices.Index(numbers, number)])
			}
		}
		bundle := s.found.Only(own...)
		g := &group[T]{bundle: bundle, coarser: bundle, sweeps: s.sweeper.Sweeps, stages: []stage{first}}
		s.groups = append(s.groups, g)
	}
}
