package mpo

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/internal/job/notes"
	"github.com/kronsketch/kronsketch/internal/job/tuned"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/thermal/internal/network"
	"github.com/kronsketch/kronsketch/thermal/internal/thermo"
)

const (
	// A logarithm shows a lost phase if it is off by this, and by so many times the sum of the truncations at all
	// bonds. The difference of the two runs covers a smaller loss.
	leastLoss, truncationsPerLoss = 0.05, 30
	// A job is split by the states of at most so many sites.
	mostBranchings = 2
)

// Squaring and TDVP have this cutoff when they cool again, and then this. The second is near rounding.
var rescueCutoffs = []float64{1e-9, tightestPerBond}

// errOutOfReach says that such a cutoff needs the bonds of TDVP, which could not keep a weight near rounding.
var errOutOfReach = errors.New("the bonds outgrow squaring")

// rescueEffort truncates less in order to keep a phase, and not for accuracy. So the time steps stay as they are.
func (s *solver[T]) rescueEffort(cutoff float64) effort {
	e := s.firstEffort()
	e.perBond, e.cutoff = min(e.perBond, cutoff), min(e.cutoff, cutoff)
	e.leastStepError, e.variant = usualCutoff, fmt.Sprintf(" rescue %x", cutoff)
	return e
}

func (e effort) isRescue() bool { return e.variant != "" }

// testsPhases reports whether ρ is held against the witnesses at a β. What is lost stays lost, so the coldest one
// serves until a loss has shown.
func (s *solver[T]) testsPhases(e effort, beta float64) bool {
	return s.IsCold(beta) && (beta == s.Coldest() || e.isRescue())
}

// findLosses notes the evidence on each outcome that has lost a phase which matters to it.
func (s *solver[T]) findLosses(outcomes []outcome, e effort) (err error) {
	for i := range outcomes {
		tested := outcomes[len(outcomes)-1]
		if e.isRescue() {
			tested = outcomes[i]
		}
		outcomes[i].loss, err = s.lossOf(&outcomes[i], tested)
		if err != nil {
			return err
		}
	}
	return nil
}

// lossOf takes the shortfalls from an outcome that is at least as cold. It raises the point's lower bound.
func (s *solver[T]) lossOf(o *outcome, tested outcome) (evidence string, err error) {
	isViolated, err := s.RaiseBound(&o.point)
	switch {
	case isViolated:
		return network.BelowBound, nil
	case err != nil || !s.IsCold(o.point.Beta):
		return "", err
	case o.point.Entropy.Error > s.explained(*o) && !o.fine.Worst.Capped:
		return "the two truncations disagree far more than their discarded weights explain", nil
	}
	for _, shortfalls := range tested.shortfalls {
		for k, shortfall := range shortfalls {
			if shortfall <= s.explained(tested) {
				continue
			}
			leverage, err := s.Leverage(k, o.point)
			if err != nil || leverage.CouldMatter(o.point) {
				return "the thermal operator lacks a low state that DMRG finds", err
			}
		}
	}
	return "", nil
}

// explained returns how far an outcome's truncations and rounding may move a logarithm.
func (s *solver[T]) explained(o outcome) float64 {
	return leastLoss + truncationsPerLoss*(float64(s.Sites)*max(o.fine.Truncation, o.fine.Worst.Error)+o.rounding)
}

func hasLoss(o outcome) bool { return o.loss != "" }

// rescue replaces the outcomes that have lost a phase, where it can. Less truncation keeps a phase whose weight does
// not fall below rounding on the way. Beyond that, each state of a site that H never changes is cooled on its own.
func (s *solver[T]) rescue(ctx context.Context, outcomes []outcome) error {
	for _, cutoff := range rescueCutoffs {
		if !slices.ContainsFunc(outcomes, hasLoss) {
			return nil
		}
		finer, err := s.search(ctx, s.rescueEffort(cutoff))
		if errors.Is(err, errOutOfReach) {
			break
		}
		if err != nil {
			return err
		}
		for i, o := range outcomes {
			if !hasLoss(o) {
				continue
			}
			outcomes[i] = finer[i]
			outcomes[i].point, err = s.withWitnessErrors(finer[i])
			if err != nil {
				return err
			}
		}
	}
	return s.rescueByBranches(ctx, outcomes)
}

func (s *solver[T]) rescueByBranches(ctx context.Context, outcomes []outcome) error {
	var lost []*outcome
	var betas []float64
	for i, o := range outcomes {
		if hasLoss(o) {
			lost, betas = append(lost, &outcomes[i]), append(betas, o.point.Beta)
		}
	}
	if lost == nil || s.Projector != nil || len(s.branchedAt) == mostBranchings {
		return nil
	}
	site, branches, err := s.H.Branches(betas[0], s.branchedAt)
	if err != nil || branches == nil {
		return err
	}
	parts := make([][]thermo.Point, len(betas))
	for level, h := range branches {
		job := *s.Job
		job.System = s.WithMeans(h)
		job.Betas, job.Notes, job.Progress = betas, new(notes.Notes), nil
		job.Variant += fmt.Sprintf(" branch %d %d", site, level)
		branch := &solver[T]{job: &job, branchedAt: append(slices.Clip(s.branchedAt), site)}
		if _, err := branch.Plan(); err != nil {
			return nil //nolint:nilerr // The outcomes then stay lost.
		}
		solution, err := branch.Solve(ctx)
		if err != nil {
			return err
		}
		for i, point := range solution.Points {
			parts[i] = append(parts[i], point)
		}
	}
	for i, o := range lost {
		whole := s.Mixture(parts[i])
		whole.LogZLowerBound = o.point.LogZLowerBound
		if whole.Reliable {
			*o = outcome{point: whole, fine: network.Measurement{SectorWeight: 1}}
		}
	}
	return nil
}

// addRescueErrors widens points that have nearly lost a phase. The weight of that phase has been near rounding or
// the cutoff, and so may err in both runs alike. One difference shows that only roughly.
func addRescueErrors(outcomes []outcome) {
	for i, o := range outcomes {
		if o.point.Correlations != nil {
			o.point.Correlations.AddGap(tuned.RescueDiff.Value, o.coarse.Correlations.Values)
		}
		outcomes[i].point = network.Differences(tuned.RescueDiff.Value, o.point, o.coarse).AddTo(o.point)
	}
}

// withWitnessErrors widens a rescued point by what the lowest witness shows of its phase's weight. That may be off in
// either direction, and in both runs alike. Z holds ρ twice.
func (s *solver[T]) withWitnessErrors(o outcome) (thermo.Point, error) {
	// Two phases are at least this far apart in βE, and so share Z by at most the heat capacity over its square.
	const leastDistance = 10
	p := o.point
	if len(o.shortfalls[fine]) == 0 {
		return p, nil
	}
	l, err := s.Leverage(0, p)
	weight := l.Share * min(1, 2*math.Abs(o.shortfalls[fine][0]))
	moved := weight * min(1, p.HeatCapacity.Value/(leastDistance*leastDistance*max(l.Share, num.Epsilon)))
	e := network.Errors{LogZ: weight, Energy: weight * (l.Distance - 1), Entropy: weight * l.Distance}
	e.HeatCapacity = weight * (p.HeatCapacity.Value + (l.Distance-1)*(l.Distance-1))
	for _, observable := range s.Observables {
		span := 2 * s.Operators[observable.At].Bound
		if observable.Fluctuation {
			span *= p.Beta * span
		}
		e.Observables = append(e.Observables, moved*span)
	}
	if p.Correlations != nil {
		p.Correlations = s.Spins.Widened(p.Correlations, 2*moved)
	}
	return e.AddTo(p), err
}
