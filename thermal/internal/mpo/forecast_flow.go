package mpo

import (
	"context"
	"math"

	"github.com/kronsketch/kronsketch/internal/job/timing"
	"github.com/kronsketch/kronsketch/internal/networks/blocks"
)

const (
	// TDVP is rehearsed with this knee, for about so many seconds at most.
	rehearsedKnee, rehearsedSeconds = 32, 2
	// Frozen bonds come to rest at about this multiple of the β at which they froze.
	restingAfter = 2.5
)

// trial is TDVP with small bonds.
type trial struct {
	steps     []trialStep
	end       float64 // No step goes beyond this β.
	measuring float64 // This is the time of a measurement over that of a step.
}

type trialStep struct {
	beta, seconds, bond float64 // The step ends at this β.
	realBond            float64 // The real knee would give about this bond.
	isFrozen            bool
}

// at returns the step that covers a β. Beyond the last, the bond grows ever more slowly:
// in all by as much as it did while β last doubled.
func (t trial) at(beta float64) trialStep {
	for _, step := range t.steps {
		if beta <= step.beta*(1+1e-12) {
			return step
		}
	}
	last := t.steps[len(t.steps)-1]
	growth := max(1, last.bond/t.at(last.beta/2).bond)
	last.realBond *= math.Pow(growth, 1-last.beta/beta)
	return last
}

// flowSeconds forecasts TDVP through some temperatures.
func (r rehearsal[T]) flowSeconds(ctx context.Context, from start[T], betas []float64) (float64, error) {
	g, err := r.grade()
	if err != nil {
		return 0, err
	}
	knee := r.flowKnee(r.effort, g)
	small := &flow[T]{solver: r.solver, graded: g, effort: r.effort}
	small.effort.knee = min(knee, rehearsedKnee)
	watch := timing.StartWatch()
	if err := small.begin(ctx, from); err != nil {
		return 0, err
	}
	seconds := watch.Lap()
	t, err := small.try(ctx, knee)
	if err != nil {
		return 0, err
	}

	perMultiplication := timing.SecondsPerMultiplication[T]()
	mostBond := float64(small.cut(fine).MaxBond)
	beta := 2 * from.time
	for _, target := range betas {
		for beta < min(target, t.end)*(1-1e-12) {
			before := t.at(beta)
			cut := blocks.Truncation{Tolerance: leastCut, SoftBond: knee}.Allowed(int(before.realBond))
			beta += strideFor(beta, target, cut, g.h.Local, before.isFrozen)
			seconds += small.realSeconds(t.at(beta), mostBond, perMultiplication)
		}
		seconds += t.measuring * small.realSeconds(t.at(beta), mostBond, perMultiplication)
	}
	return seconds, nil
}

// try cools until time is up, or the short chain would begin to feel its ends.
func (f *flow[T]) try(ctx context.Context, realKnee float64) (t trial, err error) {
	const leastSteps = 3
	watch := timing.StartWatch()
	var spent, last float64
	for goesOn := true; goesOn; {
		if err := f.step(ctx, f.Coldest()); err != nil {
			return t, err
		}
		last = watch.Lap()
		spent += last
		t.steps = append(t.steps, trialStep{f.beta(), last, float64(f.bond(fine)), f.bondAt(realKnee), f.Frozen})
		hasTime := spent < rehearsedSeconds || len(t.steps) < leastSteps || f.beta()*f.h.Local < 1
		isWarm := f.beta()*f.h.Local < float64(f.Sites)
		goesOn = f.beta() < f.Coldest() && hasTime && isWarm && !f.Resting
	}
	t.end = f.Coldest()
	if f.Frozen {
		t.end = restingAfter * f.beta()
	}
	err = f.measure(ctx, f.beta())
	t.measuring = watch.Lap() / last
	return t, err
}

// bondAt returns the fine run's bond at a larger knee. It grows as a power of that, which the two runs show.
func (f *flow[T]) bondAt(knee float64) float64 {
	power := math.Log(float64(f.bond(coarse))/float64(f.bond(fine))) / math.Log(coarseKnee)
	return float64(f.bond(fine)) * math.Pow(knee/f.effort.knee, max(0, min(1, power)))
}

// realSeconds returns the time of a step at its real bond. Small blocks take about as long as they are many,
// and large ones add their multiplications. The factor for those is measured.
func (f *flow[T]) realSeconds(step trialStep, mostBond, perMultiplication float64) float64 {
	const perCube = 70
	bond := min(step.realBond, mostBond)
	cubes := bond*bond*bond - step.bond*step.bond*step.bond
	multiplications := perCube * cubes / f.saving() * float64(f.Sites) * float64(f.h.Channels()) * f.SiteEntries / 4
	return step.seconds*bond/step.bond + max(0, multiplications)*perMultiplication
}
