package dmrg

import (
	"context"
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/internal/job/tuned"
	"github.com/kronsketch/kronsketch/internal/networks/sweep"
	"github.com/kronsketch/kronsketch/internal/system/parallel"
)

// estimate is what a stage knows of a state.
type estimate struct {
	energy, variance float64
	// These are the errors from the truncation and from too few sweeps.
	truncation, unsettled float64
	// loose is the part of both that the truncations do not explain. Unlike what those take, it moves local averages.
	loose float64
	// isStuck says that the variance is more than the truncations explain.
	isStuck bool
}

func (e estimate) error() float64 { return e.truncation + e.unsettled }

// measure returns the energies and variances of some of a block's states.
func (p *problem[T]) measure(ctx context.Context, s *sweep.Sweeper[T], numbers []int) ([]estimate, error) {
	workers := parallel.Threads()
	if s.Bundle().LargestBond() > largestSharedBond {
		workers = 1
	}
	estimates := make([]estimate, len(numbers))
	err := parallel.Try(ctx, workers, len(numbers), func(_, k int) error {
		only := s.Only(numbers[k])
		estimates[k].energy = only.Energy()
		tangent, outer, err := only.Variance(ctx)
		estimates[k].variance = tangent + outer
		return err
	})
	return estimates, err
}

// withErrors completes the estimate of a group's k-th state after the sweeps of a further stage.
func (p *problem[T]) withErrors(g *group[T], k int, now stage) estimate {
	e, energyLoss := now.states[k], now.energyLoss
	extrapolated := p.extrapolatedError(g.of(k), e)
	if now.isCapped {
		extrapolated = tuned.DMRGCapped.Times(extrapolated)
	}
	// The state may have been lower after a sweep in the other direction.
	rise := tuned.DMRGExtrapolation.Times(e.energy - slices.Min(now.energies[k]))
	e.truncation = max(extrapolated, tuned.DMRGEnergyLoss.Times(energyLoss), rise) + p.rounding
	e.unsettled = unsettledError(now.energies[k])
	e.loose = looseShare*e.unsettled + max(0, e.truncation-mostGain*energyLoss)
	e.isStuck = !now.isCapped && p.exceedsTruncation(e, now.truncation.Tolerance, energyLoss)
	e.truncation = max(e.truncation, p.templeError(e, energyLoss)+p.rounding)
	return e
}

// extrapolatedError extrapolates the energy to a variance of 0, from the latest stages whose variance was far larger.
// The slope is the inverse of the energy by which what is missing from the state is excited. One stage may have mended
// only stiff modes, so the steeper of two counts.
func (p *problem[T]) extrapolatedError(earlier []estimate, now estimate) float64 {
	const leastRatio, stages = 3, 2
	var slopes []float64
	for _, e := range slices.Backward(earlier) {
		if e.variance > leastRatio*now.variance && len(slopes) < stages {
			slopes = append(slopes, (e.energy-now.energy)/(e.variance-now.variance))
		}
	}
	if slopes == nil {
		return tuned.DMRGUsualSlope.Value / p.scale * now.variance
	}
	return max(tuned.DMRGLeastSlope.Value/p.scale, tuned.DMRGExtrapolation.Times(slices.Max(slopes))) * now.variance
}

// templeError is Temple's (1928) bound for the variance that truncations of some cost do not explain, given the
// distance to the states beyond the block. If those are very close, neither the gains nor the extrapolation show a
// mixture with them, and the whole variance counts.
func (p *problem[T]) templeError(e estimate, energyLoss float64) float64 {
	gap, variance := p.floor-e.energy, e.variance
	if gap <= 0 {
		return 0
	}
	if gap > blindGap*p.scale {
		variance = max(0, variance-mostExcitation*p.scale*max(0, energyLoss))
	}
	return min(variance/gap, gap/2)
}

// admixtureError returns what a state may lose by a mixture with others, which lie at some gap and leave its block.
// Their coupling errs as the energies do, and its square over the gap is the loss. Sweeps mend that at a wide gap.
func (p *problem[T]) admixtureError(own, other estimate, gap float64) float64 {
	if gap > slowGap*p.scale || gap <= 0 {
		return 0
	}
	return min(own.error(), own.error()*other.error()/gap)
}

// exceedsTruncation reports whether a state's variance matters, and is more than truncations that cost so much can have
// caused. A sweep sees only two sites at a time, and can come to rest where a far term would still gain much.
func (p *problem[T]) exceedsTruncation(e estimate, cutoff, energyLoss float64) bool {
	explained := mostExcitation * p.scale * (max(0, energyLoss) + cutoff*cutoff*p.scale)
	return e.variance > explained && e.truncation > p.Tolerance/10
}

// unsettledError returns what further sweeps would gain, given the energy before the first and after each. A block's
// truncations may cost more in one direction than in the other, so it also compares the sweeps of one direction.
func unsettledError(energies []float64) float64 {
	unsettled := geometricRest(energies, 1)
	if len(energies) > 3 {
		unsettled = min(unsettled, geometricRest(energies, 2))
	}
	return unsettled
}

// geometricRest sums the series of further gains, from the last two over so many sweeps each.
func geometricRest(energies []float64, stride int) float64 {
	const slowest = 0.98
	end := len(energies) - 1
	last := energies[end-stride] - energies[end]
	if end < 2*stride || last <= 0 || energies[end-2*stride] <= energies[end-stride] {
		return math.Abs(last)
	}
	ratio := max(tuned.DMRGLeastRatio.Value, min(slowest, last/(energies[end-2*stride]-energies[end-stride])))
	return last * ratio / (1 - ratio)
}
