package dmrg

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/internal/networks/blocks"
	"github.com/kronsketch/kronsketch/internal/networks/sweep"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/system/parallel"
)

// group is the states with one total, the lowest first. They are refined as a block.
type group[T num.Scalar] struct {
	bundle, coarser blocks.Bundle[T] // These are the results of the last stage, and of one that discarded far more.
	coarserStage    int
	sweeps          int
	stages          []stage // The first is the search.
}

// stage is the outcome of some sweeps with the same cutoff.
type stage struct {
	truncation blocks.Truncation
	weight     float64 // The last sweep has discarded this weight at all bonds.
	isCapped   bool
	states     []estimate

	// Only the stage's own errors need these, so a work folder does not keep them.
	energies   [][]float64 // Each state has had these, before the first sweep and after each.
	energyLoss float64     // The last sweep's truncations have cost a state so much.
}

func (g *group[T]) last() stage { return g.stages[len(g.stages)-1] }

// of returns a state's estimates, the oldest first.
func (g *group[T]) of(rank int) (estimates []estimate) {
	for _, s := range g.stages {
		estimates = append(estimates, s.states[rank])
	}
	return estimates
}

// streak counts the latest stages in which one of so many states has had a fault.
func (g *group[T]) streak(states int, hasFault func(estimate) bool) (count int) {
	for _, s := range slices.Backward(g.stages) {
		if !slices.ContainsFunc(s.states[:states], hasFault) {
			break
		}
		count++
	}
	return count
}

func isStuck(e estimate) bool { return e.isStuck }

func isUnsettled(e estimate) bool { return e.unsettled > 2*e.truncation }

// bondLimit returns the user's limit, or what the memory allows a block beside the other groups.
// A block needs a bond of at least as many values as it has states.
func (p *problem[T]) bondLimit(b blocks.Bundle[T], states int) int {
	limit := p.h.BondWithin(p.Memory, b, states+3*p.Levels)
	if p.MaxBond > 0 {
		limit = min(limit, p.MaxBond)
	}
	return max(limit, states)
}

// canImprove reports whether a further stage would help so many of a group's states.
func (p *problem[T]) canImprove(g *group[T], states int) bool {
	last := g.last()
	isAtLimit := last.isCapped && 5*p.bondLimit(g.bundle, states) < 6*last.truncation.MaxBond
	isLimited := isAtLimit || last.truncation.Tolerance <= leastCutoff
	hasFault := g.streak(states, isStuck)+g.streak(states, isUnsettled) > 0
	isFreed := len(g.stages) == 1 || states < len(last.states) // It no longer shares its bonds with some states.
	return len(g.stages) < mostStages && (!isLimited || hasFault || isFreed)
}

// nextCutoff aims a little below the tolerance. The error falls as the square of the cutoff.
func (t task[T]) nextCutoff() float64 {
	last := t.group.last()
	var truncation float64
	for _, e := range last.states[:t.states] {
		truncation = max(truncation, e.truncation)
	}
	if truncation < aim*t.tolerance && len(t.group.stages) > 1 {
		return last.truncation.Tolerance // More sweeps are what it lacks.
	}
	wanted := math.Pow(max(1, truncation/(aim*t.tolerance)), 1/cutoffPower)
	// Even steps leave no short one at the end, which would cost as much as a long one.
	steps := max(1, math.Ceil(math.Log(wanted)/math.Log(mostRefinement)))
	return max(leastCutoff, last.truncation.Tolerance/max(leastRefinement, math.Pow(wanted, 1/steps)))
}

// refine runs some tasks, side by side if they are small.
func (p *problem[T]) refine(ctx context.Context, tasks []task[T]) error {
	const growth = 8 // A stage may multiply the memory by this.
	workers := parallel.Threads()
	for _, t := range tasks {
		bytes := growth * float64(workers) * p.h.Bytes(t.group.bundle, t.states)
		if t.group.bundle.LargestBond() > largestSharedBond || bytes > p.Memory {
			workers = 1
		}
	}
	slices.SortStableFunc(tasks, func(a, b task[T]) int { return b.states - a.states })
	return parallel.Try(ctx, workers, len(tasks), func(_, i int) error { return p.runStage(ctx, tasks[i]) })
}

// runStage sweeps until the energies have settled beside the error of the truncation.
func (p *problem[T]) runStage(ctx context.Context, t task[T]) error {
	g := t.group
	numbers := make([]int, t.states)
	for k := range numbers {
		numbers[k] = k
	}
	s := sweep.NewBlock(p.h, g.bundle.Only(numbers...), p.Seed)
	s.Sweeps = g.sweeps
	truncation := blocks.Truncation{Tolerance: t.nextCutoff(), MaxBond: p.bondLimit(g.bundle, t.states)}
	outcome, energies, err := p.converge(ctx, t, s, truncation)
	if err != nil {
		return err
	}
	now := stage{truncation: truncation, weight: outcome.Discarded, isCapped: outcome.Worst.Capped}
	now.energies, now.energyLoss = energies, outcome.EnergyLoss/float64(t.states)
	now.states, err = p.measure(ctx, s, numbers)
	if err != nil {
		return err
	}
	for k := range now.states {
		now.states[k] = p.withErrors(g, k, now)
	}
	g.add(now, s)
	return nil
}

// add ends a stage. The states before it become the coarser ones unless it has changed too little to compare.
func (g *group[T]) add(now stage, s *sweep.Sweeper[T]) {
	const leastRatio = 2
	if g.last().states[0].error() > leastRatio*now.states[0].error() {
		g.coarser, g.coarserStage = g.bundle, len(g.stages)-1
	}
	g.bundle, g.sweeps = s.Bundle(), s.Sweeps
	g.stages = append(g.stages, now)
}

// converge returns the last sweep's outcome, and each state's energy before the first sweep and after each.
func (p *problem[T]) converge(
	ctx context.Context, t task[T], s *sweep.Sweeper[T], truncation blocks.Truncation,
) (outcome sweep.Outcome, energies [][]float64, err error) {
	bonds := sweep.Bonds{Growth: 0.5, Truncation: truncation}
	if p.h.IsLongRanged() {
		bonds.Mixing = mixing
		if t.group.last().isCapped {
			bonds.Mixing = min(mixing, 30*truncation.Tolerance)
		}
	}
	mixedSweeps := 1
	if stuck := t.group.streak(t.states, isStuck); stuck > 0 {
		bonds.Mixing, bonds.Growth, mixedSweeps = mixing, float64(min(stuck*stuck, 8)), 2
	}
	unsettled := t.group.streak(t.states, isUnsettled)
	leastSweeps := max(mixedSweeps+1, min(mostSweeps, 4<<unsettled-4))
	effort := sweep.Effort{Steps: 5, Enough: truncation.Tolerance * truncation.Tolerance * p.scale / 10}
	for _, energy := range s.Energies() {
		energies = append(energies, []float64{energy})
	}
	for sweeps := 1; sweeps <= mostSweeps; sweeps++ {
		effort.Preconditioned = sweeps > 3 || unsettled > 0 || s.Bundle().LargestBond() <= preconditionedBond
		outcome, err = s.Lower(ctx, bonds, effort)
		if err != nil {
			return outcome, nil, err
		}
		if len(s.Energies()) < t.states {
			return outcome, nil, fmt.Errorf("bonds of %d are too small for %d states", truncation.MaxBond, t.states)
		}
		var worst float64
		for k, energy := range s.Energies() {
			energies[k] = append(energies[k], energy)
			worst = max(worst, unsettledError(energies[k]))
		}
		allowed := usualGain*outcome.EnergyLoss/float64(t.states) + p.rounding
		if allowed < t.tolerance { // One more sweep costs less than one more stage.
			allowed = t.tolerance / 10
		}
		if sweeps >= leastSweeps && worst <= allowed {
			break
		}
		if sweeps >= mixedSweeps {
			bonds.Mixing, bonds.Growth = 0, max(0.125, min(0.5, outcome.Gain))
		}
		if sweeps > 3 {
			effort.Steps = min(2*effort.Steps, 24)
		}
	}
	return outcome, energies, nil
}
