package mpo

import (
	"context"
	"math"

	"github.com/kronsketch/kronsketch/internal/job/timing"
	"github.com/kronsketch/kronsketch/internal/networks/blocks"
)

const (
	// The pilot run of TDVP has this soft limit on its bonds, for about so many seconds at most.
	pilotSoftBond, pilotSeconds = 32, 2
	// Frozen bonds become stationary at about this multiple of the β at which they froze.
	stationaryAfter = 2.5
)

// pilotRun is TDVP with small bonds.
type pilotRun struct {
	steps     []pilotStep
	end       float64 // No step goes beyond this β.
	measuring float64 // This is the time of a measurement over that of a step.
}

type pilotStep struct {
	beta, seconds, bond float64 // The step ends at this β.
	realBond            float64 // The real soft limit would give about this bond.
	isFrozen            bool
}

// at returns the step that covers a β. Beyond the last, the bond grows ever more slowly:
// in all by as much as it did while β last doubled.
func (run pilotRun) at(beta float64) pilotStep {
	for _, step := range run.steps {
		if beta <= step.beta*(1+1e-12) {
			return step
		}
	}
	last := run.steps[len(run.steps)-1]
	growth := max(1, last.bond/run.at(last.beta/2).bond)
	last.realBond *= math.Pow(growth, 1-last.beta/beta)
	return last
}

// tdvpSeconds forecasts TDVP through some temperatures.
func (r pilot[T]) tdvpSeconds(ctx context.Context, from start[T], betas []float64) (float64, error) {
	small, err := r.newTDVP(r.effort)
	if err != nil {
		return 0, err
	}
	softBond := small.effort.softBond
	small.effort.softBond = min(softBond, pilotSoftBond)
	watch := timing.StartWatch()
	if err := small.begin(ctx, from); err != nil {
		return 0, err
	}
	seconds := watch.Lap()
	run, err := small.runPilot(ctx, softBond)
	if err != nil {
		return 0, err
	}

	perMultiplication := timing.SecondsPerMultiplication[T]()
	mostBond := float64(small.truncation(fine).MaxBond)
	beta := 2 * from.time
	for _, target := range betas {
		for beta < min(target, run.end)*(1-1e-12) {
			before := run.at(beta)
			lost := blocks.Truncation{Tolerance: usualCutoff, SoftBond: softBond}.Allowed(int(before.realBond))
			beta += timeStep(beta, target, lost, small.h.Local, before.isFrozen)
			seconds += small.realSeconds(run.at(beta), mostBond, perMultiplication)
		}
		seconds += run.measuring * small.realSeconds(run.at(beta), mostBond, perMultiplication)
	}
	return seconds, nil
}

// runPilot cools until time is up, or the short chain would begin to feel its ends.
func (t *tdvp[T]) runPilot(ctx context.Context, realSoftBond float64) (run pilotRun, err error) {
	const leastSteps = 3
	watch := timing.StartWatch()
	var spent, last float64
	for goesOn := true; goesOn; {
		if err := t.step(ctx, t.Coldest()); err != nil {
			return run, err
		}
		last = watch.Lap()
		spent += last
		step := pilotStep{t.beta(), last, float64(t.bond(fine)), t.bondAt(realSoftBond), t.isFrozen}
		run.steps = append(run.steps, step)
		hasTime := spent < pilotSeconds || len(run.steps) < leastSteps || t.beta()*t.h.Local < 1
		isWarm := t.beta()*t.h.Local < float64(t.Sites)
		goesOn = t.beta() < t.Coldest() && hasTime && isWarm && !t.isStationary
	}
	run.end = t.Coldest()
	if t.isFrozen {
		run.end = stationaryAfter * t.beta()
	}
	_, err = t.compare(ctx, t.beta())
	run.measuring = watch.Lap() / last
	return run, err
}

// bondAt returns the fine run's bond at a larger soft limit. It grows as a power of that, which the two runs show.
func (t *tdvp[T]) bondAt(softBond float64) float64 {
	power := math.Log(float64(t.bond(coarse))/float64(t.bond(fine))) / math.Log(coarseSoftBond)
	return float64(t.bond(fine)) * math.Pow(softBond/t.effort.softBond, max(0, min(1, power)))
}

// realSeconds returns the time of a step at its real bond. Small blocks take about as long as they are many,
// and large ones add their multiplications. The factor for those is measured.
func (t *tdvp[T]) realSeconds(step pilotStep, mostBond, perMultiplication float64) float64 {
	const perCube = 70
	bond := min(step.realBond, mostBond)
	cubes := bond*bond*bond - step.bond*step.bond*step.bond
	multiplications := perCube * cubes / t.saving() * float64(t.Sites) * float64(t.h.Channels()) * t.SiteEntries / 4
	return step.seconds*bond/step.bond + max(0, multiplications)*perMultiplication
}
