package mpo

import (
	"context"
	"fmt"
	"math"

	"github.com/kronsketch/kronsketch/internal/networks/blocks"
	"github.com/kronsketch/kronsketch/internal/networks/squaring"
	"github.com/kronsketch/kronsketch/internal/networks/sweep"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/system/workdir"
	"github.com/kronsketch/kronsketch/mps"
	"github.com/kronsketch/kronsketch/thermal/internal/thermo"
)

const (
	// The fine run's step is the first of these over the energy of a site, where a bond loses the last. The coarse
	// run's is twice that. Twice the longest step is about where the backward evolution of the bonds turns unstable.
	usualStep, longestStep, usualTruncation = 0.45, 0.7, 1e-5
	// However small a bond is, it may lose so much, unless a tolerance asks for less.
	usualCutoff = 1e-7
	// The coarse run has these multiples of the cutoff, of the soft limit on the bonds, and of any hard one.
	coarseCutoff, coarseSoftBond, coarseLimit = 10, 0.45, 0.65

	// Once the heat capacity is below the first of these, the bonds stay as they are unless it passes the second.
	// Truncation would only stir up noise, which β² magnifies.
	frozenHeat, thawedHeat = 0.01, 0.1
	// ρ is stationary once the heat capacity would stay below this even at the last temperature.
	stationaryHeat = 1e-6
)

// tdvp is the two runs, which take their steps together.
type tdvp[T num.Scalar] struct {
	*solver[T]
	*graded[T]
	progress

	effort   effort
	sweepers [runs]*sweep.Sweeper[T]
	done     []outcomeRecord
}

// progress is what the steps so far have shown.
type progress struct {
	runs                   [runs]runProgress
	history                []checkpoint // There is one at the start, and one after each step.
	isFrozen, isStationary bool
}

type runProgress struct {
	growth      float64
	worst       squaring.Loss // The last sweep with growth has lost at most this at one bond.
	discarded   float64       // This is the sum of all discarded weights.
	bond, limit int           // The bond is the largest so far.
}

// checkpoint is ln Z and the energy of the traceless Hamiltonian in both runs.
type checkpoint struct {
	beta         float64
	logZ, energy [runs]float64
}

// newTDVP lowers a soft limit that the user has had no say in, since without charges the same bond costs more.
func (s *solver[T]) newTDVP(e effort) (*tdvp[T], error) {
	g, err := s.grade()
	if err != nil {
		return nil, err
	}
	if s.MaxBond == 0 && s.Tolerance == 0 {
		e.softBond *= min(1, math.Pow(g.saving()/usualSaving, 0.25))
	}
	return &tdvp[T]{solver: s, graded: g, effort: e}, nil
}

// coolByTDVP measures at some temperatures.
func (s *solver[T]) coolByTDVP(
	ctx context.Context, e effort, from start[T], betas []float64,
) (outcomes []outcome, err error) {
	t, err := s.newTDVP(e)
	if err != nil {
		return nil, err
	}
	key := fmt.Sprintf("%s %t %x %x %x %d %x",
		from.name, num.IsComplex[T](), from.time, t.effort.softBond, s.Tolerance, s.MaxBond, betas)
	name := tdvpPrefix + workdir.Digest(key+e.variant+s.ObservableKey())
	if isResumed := t.resume(name, len(betas)); !isResumed {
		if err := t.begin(ctx, from); err != nil {
			return nil, err
		}
	}
	for len(t.done) < len(betas) {
		if err := t.advance(ctx, betas[len(t.done)]); err != nil {
			return nil, err
		}
		if err := t.keep(name, len(betas)); err != nil {
			return nil, err
		}
		s.Report(0.95 * math.Sqrt(t.beta()/s.Coldest()))
	}
	for _, done := range t.done {
		outcomes = append(outcomes, done.outcome())
	}
	return outcomes, nil
}

// advance takes a step towards a β, or measures there.
func (t *tdvp[T]) advance(ctx context.Context, beta float64) error {
	if !t.hasReached(beta) {
		return t.step(ctx, beta)
	}
	c, err := t.compare(ctx, beta)
	if err != nil {
		return err
	}
	t.done = append(t.done, c.record(t.withTDVPErrors(c)))
	return nil
}

func (t *tdvp[T]) beta() float64 { return t.history[len(t.history)-1].beta }

func (t *tdvp[T]) hasReached(beta float64) bool { return t.beta() >= beta || t.isStationary }

func (t *tdvp[T]) bond(run int) int { return t.sweepers[run].State().LargestBond() }

func (t *tdvp[T]) seed(run int) uint64 { return t.Seed + uint64(run)<<32 }

func (t *tdvp[T]) begin(ctx context.Context, from start[T]) error {
	err := both(ctx, func(run int) error {
		dense, err := blocks.AsState(from.rho[run])
		if err != nil {
			return err
		}
		// Squaring's truncation has broken the symmetry a little. That part is dropped only at the last site,
		// so a sweep back is needed to rid the bonds of it.
		truncation := blocks.Truncation{SoftBond: 2 * t.effort.softBond, MaxBond: 2 * t.effort.maxBond}
		if from.time == 0 {
			truncation = blocks.Truncation{Tolerance: 1e-9}
		}
		state, _, err := blocks.FromDense(dense, t.OfOperators(t.Fixed), truncation)
		if err != nil {
			return err
		}
		state, err = state.Turned(truncation)
		if err != nil {
			return err
		}
		t.sweepers[run] = sweep.New(t.h, state, t.seed(run))
		t.runs[run] = runProgress{growth: 1}
		return nil
	})
	if err == nil {
		t.mark(2 * from.time)
	}
	return err
}

// mark adds a checkpoint.
func (t *tdvp[T]) mark(beta float64) {
	c := checkpoint{beta: beta}
	for run, s := range t.sweepers {
		c.logZ[run], c.energy[run] = 2*s.State().LogNorm, s.Energy()
	}
	t.history = append(t.history, c)
}

func (t *tdvp[T]) truncation(run int) blocks.Truncation {
	const memoryShare = 0.6 // This is the fine run's.
	truncation := blocks.Truncation{Tolerance: t.effort.cutoff, SoftBond: t.effort.softBond}
	truncation.MaxBond = t.h.BondWithin(memoryShare*t.Memory, t.sweepers[fine].Bundle(), 0)
	if t.MaxBond > 0 {
		truncation.MaxBond = min(truncation.MaxBond, t.MaxBond)
	}
	if run == coarse {
		truncation.Tolerance *= coarseCutoff
		truncation.SoftBond *= coarseSoftBond
		truncation.MaxBond = int(coarseLimit * float64(truncation.MaxBond))
	}
	return truncation
}

// timeStep returns the next step in β on the way to a target, given what a bond may lose and the energy of a site.
// A step's error grows as its square, and is to be about that of the truncation. While hot, ρ changes in the time that
// has passed, and not in that of a site.
func timeStep(beta, target, truncation, local float64, isFrozen bool) float64 {
	const hot, first = 0.8, 2e-3
	time := beta / 2 * local
	step := min(longestStep, usualStep*math.Cbrt(truncation/usualTruncation))
	if isFrozen {
		step = max(step, usualStep)
	}
	step = min(step*math.Sqrt(min(1, time/hot)), 0.75*time)
	longest := 4 * max(first, step) / local
	rest := target - beta
	return rest / math.Ceil(rest/longest*(1-1e-9))
}

// step takes the coarse run one step on, and the fine run the same way in two.
func (t *tdvp[T]) step(ctx context.Context, target float64) error {
	truncations := [runs]blocks.Truncation{t.truncation(fine), t.truncation(coarse)}
	lost := max(t.runs[fine].worst.Error, truncations[fine].Allowed(t.bond(fine)), t.effort.leastStepError)
	length := timeStep(t.beta(), target, lost, t.h.Local, t.isFrozen)
	err := both(ctx, func(run int) error {
		sweeps := [runs]int{fine: 4, coarse: 2}[run]
		for k := range sweeps {
			if err := t.sweep(ctx, run, truncations[run], length/2/float64(sweeps), k == 0); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	beta := t.beta() + length
	if beta > target*(1-1e-12) {
		beta = target
	}
	t.mark(beta)
	return t.watchHeat(ctx)
}

func (t *tdvp[T]) sweep(ctx context.Context, run int, truncation blocks.Truncation, time float64, isFirst bool) error {
	const exponentialShare = 0.03 // The local exponentials may err by this share of a truncation.
	r, s := &t.runs[run], t.sweepers[run]
	bonds := sweep.Bonds{Growth: r.growth, Truncation: truncation}
	tolerance := exponentialShare * min(1e-3, truncation.Allowed(t.bond(run)))
	if t.isFrozen {
		bonds, tolerance = sweep.Bonds{}, tolerance/100
	} else if t.h.IsLongRanged() && (isFirst || t.bond(run) < cheapBond) {
		bonds.Mixing = 0.1 * time * t.h.Local // Growth between two sites misses what far terms need.
	}
	outcome, err := s.Evolve(ctx, bonds, num.FromReal[T](time), tolerance)
	if err != nil || t.isFrozen {
		return err
	}
	if bonds.Mixing == 0 {
		r.growth = max(0.125, min(1, 2*outcome.Gain))
	}
	r.worst = squaring.Loss{Error: math.Sqrt(outcome.Worst.Weight), Capped: outcome.Worst.Capped}
	r.bond, r.limit = max(r.bond, t.bond(run)), truncation.MaxBond
	r.discarded += outcome.Discarded
	return nil
}

// watchHeat freezes or thaws the bonds, and notices when ρ has become stationary.
func (t *tdvp[T]) watchHeat(ctx context.Context) error {
	const leastCold, stepsBetweenLooks = 10, 4
	now, before := t.history[len(t.history)-1], t.history[len(t.history)-2]
	heat := now.beta * now.beta * (before.energy[fine] - now.energy[fine]) / (now.beta - before.beta)
	if !t.isFrozen {
		t.isFrozen = heat < frozenHeat && now.beta*t.h.Local > leastCold
		return nil
	}
	t.isFrozen = heat < thawedHeat
	// The field of a response splits a degenerate level by far less than would count as a change.
	isSplitting := t.PairedEnergy > 0 && now.logZ[fine]+now.beta*now.energy[fine] > frozenHeat
	if len(t.history)%stepsBetweenLooks != 0 || isSplitting {
		return nil
	}
	variance, err := t.sweepers[fine].TangentVariance(ctx)
	t.isStationary = variance*t.Coldest()*t.Coldest() < stationaryHeat
	return err
}

// compare measures both runs at a β, which they have reached unless ρ is stationary.
func (t *tdvp[T]) compare(ctx context.Context, beta float64) (comparison, error) {
	c := comparison{progress: t.progress, cutoff: t.effort.cutoff, isLongRanged: t.h.IsLongRanged()}
	last := t.history[len(t.history)-1]
	err := both(ctx, func(run int) error {
		variance, err := t.sweepers[run].TangentVariance(ctx)
		if err != nil {
			return err
		}
		logZ := last.logZ[run] - (beta-last.beta)*last.energy[run]
		heatCapacity := thermo.Quantity{Value: beta * beta * variance}
		rho := evolved[T]{t, t.sweepers[run].State()}
		c.points[run], err = t.point(ctx, rho, beta, logZ, last.energy[run], heatCapacity)
		if err != nil || !t.testsPhases(t.effort, beta) {
			return err
		}
		c.shortfalls[run], err = t.Shortfalls(last.beta, func(psi mps.State[T]) (float64, error) {
			return blocks.LogDiagonal(rho.rho, psi), nil
		})
		return err
	})
	return c, err
}
