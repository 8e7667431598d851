package mpo

import (
	"context"
	"fmt"
	"math"

	"github.com/kronsketch/kronsketch/internal/networks/blocks"
	"github.com/kronsketch/kronsketch/internal/networks/sweep"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/system/workdir"
)

const (
	// The fine run's step is this over the energy of a site where it cuts usualCut, and the coarse run's is twice that.
	// Twice the longest step is about where the backward evolution of the bonds turns unstable.
	usualStep, longestStep, usualCut = 0.45, 0.7, 1e-5
	// However small a bond is, it may lose so much, unless a tolerance asks for less.
	leastCut = 1e-7
	// The coarse run has these multiples of that, of the knee, and of any limit on the bonds.
	coarseCut, coarseKnee, coarseLimit = 10, 0.45, 0.65

	// Once the heat capacity is below the first of these, the bonds stay as they are unless it passes the second.
	// Cuts would only stir up noise, which β² magnifies.
	frozenHeat, thawedHeat = 0.01, 0.1
	// ρ has come to rest once the heat capacity would stay below this even at the last temperature.
	restingHeat = 1e-6

	// flowPrefix starts the name of both runs' piece in a work folder.
	flowPrefix = "flow-"
)

// flowRecord is how far TDVP has come. The work folder keeps it, so its fields and those of the types in it
// are part of the folder's format.
type flowRecord[T num.Scalar] struct {
	States   [runs]blocks.Record[T]
	Progress flowProgress
}

type flowProgress struct {
	Runs            [runs]runProgress
	Trail           []checkpoint // There is one at the start, and one after each step.
	Frozen, Resting bool
	Done            []flowPoint
}

type runProgress struct {
	Sweeps int
	Growth float64
	Cut    float64 // This is the most that the last sweep with growth cut at one bond.
	Weight float64 // This is the sum of all that has been cut.
	Capped bool
	Limit  int
	Bond   int // This is the largest so far.
}

// checkpoint is ln Z and the energy of the traceless Hamiltonian in both runs.
type checkpoint struct {
	Beta         float64
	LogZ, Energy [runs]float64
}

// flow is the two runs, which take their steps together.
type flow[T num.Scalar] struct {
	*solver[T]
	*graded[T]
	flowProgress

	effort   effort
	name     string
	sweepers [runs]*sweep.Sweeper[T]
}

// flow cools by TDVP, and measures at some temperatures.
func (s *solver[T]) flow(ctx context.Context, e effort, from start[T], betas []float64) ([]outcome, error) {
	g, err := s.grade()
	if err != nil {
		return nil, err
	}
	e.knee = s.flowKnee(e, g)
	f := &flow[T]{solver: s, graded: g, effort: e}
	key := fmt.Sprintf("%s %t %x %x %x %d %x",
		from.name, num.IsComplex[T](), from.time, e.knee, s.Tolerance, s.MaxBond, betas)
	if e.isRescue {
		key += fmt.Sprintf(" %x", e.perBond)
	}
	f.name = flowPrefix + workdir.Digest(key+s.ObservableKey())
	if isResumed := f.resume(); !isResumed {
		if err := f.begin(ctx, from); err != nil {
			return nil, err
		}
	}
	for len(f.Done) < len(betas) {
		beta := betas[len(f.Done)]
		if f.beta() < beta && !f.Resting {
			err = f.step(ctx, beta)
		} else {
			err = f.measure(ctx, beta)
		}
		if err != nil {
			return nil, err
		}
		if err := f.keep(len(f.Done) == len(betas)); err != nil {
			return nil, err
		}
		s.Report(0.95 * math.Sqrt(f.beta()/s.Coldest()))
	}
	var outcomes []outcome
	for _, done := range f.Done {
		outcomes = append(outcomes, done.outcome())
	}
	return outcomes, nil
}

// flowKnee lowers a knee that the user has had no say in, since without charges the same bond costs more.
func (s *solver[T]) flowKnee(e effort, g *graded[T]) float64 {
	if s.MaxBond != 0 || s.Tolerance != 0 {
		return e.knee
	}
	return e.knee * min(1, math.Pow(g.saving()/usualSaving, 0.25))
}

func (f *flow[T]) beta() float64 { return f.Trail[len(f.Trail)-1].Beta }

func (f *flow[T]) begin(ctx context.Context, from start[T]) error {
	err := both(ctx, func(run int) error {
		dense, err := blocks.AsState(from.rho[run])
		if err != nil {
			return err
		}
		// Squaring's cuts have broken the symmetry a little. That part is dropped only at the last site,
		// so a sweep back is needed to rid the bonds of it.
		cut := blocks.Truncation{SoftBond: 2 * f.effort.knee, MaxBond: 2 * f.effort.maxBond}
		if from.time == 0 {
			cut = blocks.Truncation{Tolerance: 1e-9}
		}
		state, _, err := blocks.FromDense(dense, f.OfOperators(f.Fixed), cut)
		if err != nil {
			return err
		}
		state, err = state.Turned(cut)
		if err != nil {
			return err
		}
		f.sweepers[run] = sweep.New(f.h, state, f.Seed+uint64(run)<<32)
		f.Runs[run] = runProgress{Growth: 1}
		return nil
	})
	if err == nil {
		f.mark(2 * from.time)
	}
	return err
}

// mark adds a checkpoint.
func (f *flow[T]) mark(beta float64) {
	c := checkpoint{Beta: beta}
	for run, s := range f.sweepers {
		c.LogZ[run], c.Energy[run] = 2*s.State().LogNorm, s.Energy()
	}
	f.Trail = append(f.Trail, c)
}

func (f *flow[T]) cut(run int) blocks.Truncation {
	const memoryShare = 0.6 // This is the fine run's.
	cut := blocks.Truncation{Tolerance: leastCut, SoftBond: f.effort.knee}
	if f.Tolerance > 0 {
		cut.Tolerance = min(leastCut, f.Tolerance/float64(f.Sites)/100)
	}
	if f.effort.isRescue {
		cut.Tolerance = min(cut.Tolerance, f.effort.perBond)
	}
	cut.MaxBond = f.h.BondWithin(memoryShare*f.Memory, f.sweepers[fine].Bundle(), 0)
	if f.MaxBond > 0 {
		cut.MaxBond = min(cut.MaxBond, f.MaxBond)
	}
	if run == coarse {
		cut.Tolerance *= coarseCut
		cut.SoftBond *= coarseKnee
		cut.MaxBond = int(coarseLimit * float64(cut.MaxBond))
	}
	return cut
}

// stride returns the next step in β, on the way to a target.
func (f *flow[T]) stride(target float64) float64 {
	cut := max(f.Runs[fine].Cut, f.cut(fine).Allowed(f.bond(fine)))
	if f.effort.isRescue { // Its cuts are fine so as to keep a phase, and not for accuracy.
		cut = max(cut, leastCut)
	}
	return strideFor(f.beta(), target, cut, f.h.Local, f.Frozen)
}

// strideFor takes what a bond may lose, and the energy of a site. A step's error grows as its square, and is to be
// about that of the cuts. While hot, ρ changes in the time that has passed, and not in that of a site.
func strideFor(beta, target, cut, local float64, isFrozen bool) float64 {
	const hot, first = 0.8, 2e-3
	t := beta / 2 * local
	step := min(longestStep, usualStep*math.Cbrt(cut/usualCut))
	if isFrozen {
		step = max(step, usualStep)
	}
	step = min(step*math.Sqrt(min(1, t/hot)), 0.75*t)
	stride := 4 * max(first, step) / local
	rest := target - beta
	return rest / math.Ceil(rest/stride*(1-1e-9))
}

func (f *flow[T]) bond(run int) int { return f.sweepers[run].State().LargestBond() }

// step takes the coarse run one step on, and the fine run the same way in two.
func (f *flow[T]) step(ctx context.Context, target float64) error {
	stride := f.stride(target)
	cuts := [runs]blocks.Truncation{f.cut(fine), f.cut(coarse)}
	err := both(ctx, func(run int) error {
		sweeps := [runs]int{fine: 4, coarse: 2}[run]
		for k := range sweeps {
			if err := f.sweep(ctx, run, cuts[run], stride/2/float64(sweeps), k == 0); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	beta := f.beta() + stride
	if beta > target*(1-1e-12) {
		beta = target
	}
	f.mark(beta)
	return f.watchHeat(ctx)
}

func (f *flow[T]) sweep(ctx context.Context, run int, cut blocks.Truncation, t float64, isFirst bool) error {
	const exponentialShare = 0.03 // The local exponentials may err by this share of a cut.
	r, s := &f.Runs[run], f.sweepers[run]
	bonds := sweep.Bonds{Growth: r.Growth, Truncation: cut}
	tolerance := exponentialShare * min(1e-3, cut.Allowed(s.State().LargestBond()))
	if f.Frozen {
		bonds, tolerance = sweep.Bonds{}, tolerance/100
	} else if f.h.IsLongRanged() && (isFirst || s.State().LargestBond() < cheapBond) {
		bonds.Mixing = 0.1 * t * f.h.Local // Growth between two sites misses what far terms need.
	}
	outcome, err := s.Evolve(ctx, bonds, num.FromReal[T](t), tolerance)
	if err != nil || f.Frozen {
		return err
	}
	if bonds.Mixing == 0 {
		r.Growth = max(0.125, min(1, 2*outcome.Gain))
	}
	r.Cut = math.Sqrt(outcome.Worst.Weight)
	r.Capped, r.Limit = outcome.Worst.Capped, cut.MaxBond
	r.Bond = max(r.Bond, s.State().LargestBond())
	r.Weight += outcome.Discarded
	return nil
}

// watchHeat freezes or thaws the bonds, and notices when ρ has come to rest.
func (f *flow[T]) watchHeat(ctx context.Context) error {
	const leastCold, stepsBetweenLooks = 10, 4
	now, before := f.Trail[len(f.Trail)-1], f.Trail[len(f.Trail)-2]
	heat := now.Beta * now.Beta * (before.Energy[fine] - now.Energy[fine]) / (now.Beta - before.Beta)
	if !f.Frozen {
		f.Frozen = heat < frozenHeat && now.Beta*f.h.Local > leastCold
		return nil
	}
	f.Frozen = heat < thawedHeat
	// The field of a response splits a degenerate level by far less than would count as rest.
	isSplitting := f.PairedEnergy > 0 && now.LogZ[fine]+now.Beta*now.Energy[fine] > frozenHeat
	if len(f.Trail)%stepsBetweenLooks != 0 || isSplitting {
		return nil
	}
	variance, err := f.sweepers[fine].TangentVariance(ctx)
	f.Resting = variance*f.Coldest()*f.Coldest() < restingHeat
	return err
}

// resume takes what the work folder has, and reports whether it has anything.
func (f *flow[T]) resume() bool {
	if f.Folder == nil {
		return false
	}
	stored, found := workdir.Load[flowRecord[T]](f.Folder, f.name, nil)
	if !found {
		return false
	}
	f.flowProgress = stored.Progress
	for run, state := range stored.States {
		if state.Data != nil {
			f.sweepers[run] = sweep.New(f.h, state.State(), f.Seed+uint64(run)<<32)
			f.sweepers[run].Sweeps = f.Runs[run].Sweeps
		}
	}
	return true
}

func (f *flow[T]) keep(isFinished bool) error {
	if f.Folder == nil {
		return nil
	}
	var record flowRecord[T]
	for run, s := range f.sweepers {
		f.Runs[run].Sweeps = s.Sweeps
		if !isFinished { // At the end only the results are of use.
			record.States[run] = s.State().Record()
		}
	}
	record.Progress = f.flowProgress
	return workdir.Save(f.Folder, f.name, record, nil)
}
