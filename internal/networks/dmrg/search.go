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
	cut     float64
	lasting []blocks.Charge // These totals are anchors in every sweep.

	// These are of the last sweep.
	census
	before  census // This is of the sweep before it.
	outcome sweep.Outcome
	// regained is what the cuts have cost a state, in the latest sweep each way.
	regained [2]float64
}

// search finds the block, and sorts it into groups. The spare states vouch that no state has been passed over only if
// they reach clearly above those that count. So it takes more of them for a crowd, and cuts less for a blur.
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
		blur := max(last.error(), top.error())
		isVouched := p.floor > last.energy+p.Resolution
		isCrowd := s.window() < crowdShare*blur || blur <= p.Tolerance
		isCheap := s.spare < mostSpareStates && float64(s.spare)*s.outcome.Work <= crowdWork
		switch {
		case !isVouched && isCrowd && isCheap:
			s.spare *= 2
		case !isVouched && blur > p.Tolerance && s.canSharpen():
			s.sharpen(blur / max(p.Tolerance, s.window()))
		default:
			p.isAdrift, p.isIncomplete = !isSettled, s.hasTooManyParts() || (p.HasIslands && s.isConcave())
			p.isUncounted = p.HasIslands && s.hasTies()
			for k, e := range estimates {
				estimates[k].truncation = max(e.truncation, p.templeError(e, s.noise()))
			}
			s.sort(estimates)
			return nil
		}
	}
}

func (p *problem[T]) newSearch(spare int) (*search[T], error) {
	s := &search[T]{problem: p, spare: spare, cut: searchCut, lasting: p.middleAndExtremes()}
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
		excess := s.regained[s.sweeper.Sweeps%2] / s.sharpness()
		if excess > 1 && s.canSharpen() {
			s.sharpen(excess)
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
	s.regained[sweeps%2] = max(0, s.outcome.Regained) / float64(s.states())
	s.rank()
	s.report(searchShare * float64(sweeps) / float64(sweeps+2))
	return nil
}

// states returns how many the block has room for, beside its anchors.
func (s *search[T]) states() int { return s.Levels + s.spare }

func (s *search[T]) bonds() sweep.Bonds {
	// The cut is a share of all states together. The parts must not let it take more from one.
	parts := len(s.parts)
	cut := blocks.Cut{
		Tolerance: s.cut * math.Sqrt(float64(s.states())/float64(s.states()+parts)),
		LeastBond: searchBond + bondPerState*s.states() + parts,
		MaxBond:   s.bondLimit(s.sweeper.Bundle(), s.states()),
	}
	bonds := sweep.Bonds{Growth: searchGrowth, Cut: cut}
	if s.h.IsLongRanged() {
		bonds.Mixing = 1
	}
	return bonds
}

// effort leaves alone the gains that are small beside what the cuts take.
func (s *search[T]) effort() sweep.Effort {
	const share = 0.05
	return sweep.Effort{Steps: searchSteps, Enough: max(s.rounding, share*s.noise()) / s.sites()}
}

// noise returns how far the cuts move an energy.
func (s *search[T]) noise() float64 { return max(s.regained[0], s.regained[1]) }

// sharpness returns how far they may. Where the window is narrow, no later stage mends what they mix in from beyond it.
func (s *search[T]) sharpness() float64 {
	allowed := s.window()
	if allowed < slowGap*s.scale {
		allowed = min(allowed, math.Sqrt(allowed*s.Tolerance))
	}
	return blurShare * max(allowed, s.Tolerance)
}

func (s *search[T]) canSharpen() bool { return !s.outcome.Worst.Capped && s.cut > leastSearchCut }

// sharpen lowers the cut, for an error that is so many times too large. The error falls as the square of the cut.
func (s *search[T]) sharpen(excess float64) {
	cut := min(s.cut, math.Sqrt(s.outcome.Worst.Weight))
	s.cut = max(leastSearchCut, cut/min(mostRefinement, math.Sqrt(2*excess)))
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
	usualCut := math.Sqrt(s.outcome.Cut / s.sites())
	cut := blocks.Cut{Tolerance: max(usualCut, min(blocks.NegligibleTolerance, s.cut))}
	totals, numbers := s.found.Totals(), s.ranked.numbers()
	for _, total := range slices.Compact(slices.Clone(totals)) {
		if !s.admits(total) {
			continue
		}
		first := stage{cut: cut, weight: s.outcome.Cut, isCapped: s.outcome.Worst.Capped}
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
