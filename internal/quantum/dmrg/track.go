package dmrg

import (
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/quantum/blocks"
)

const (
	// The first stage cuts so much at each bond, and no stage less than the second figure.
	firstCut, leastCut = 1e-2, 1e-9
	// The first stage keeps the bonds below this.
	firstBond = 16
	// From one stage to the next the cut falls by a factor between these.
	leastRefinement, mostRefinement = 2, 10
	// A stage ends after so many sweeps, even if the energy still falls.
	mostSweeps = 100
	// A state gets at most so many stages.
	mostStages = 24
)

// track is one state, which is refined in stages.
type track[T num.Scalar] struct {
	state, coarser blocks.State[T] // These are the results of the last stage and the one before.
	progress
}

// progress is all of a track but its states. Work folders store it, so its fields and those of stage must keep
// their names.
type progress struct {
	Seed   uint64
	Number int // So many states of its sector were started before it.
	Sweeps int
	Stages []stage
	// Borrowed is the error that comes from the other states of the sector, to which this one is orthogonal.
	Borrowed float64
	Stale    bool // One of those has changed since.
	// It has been mixed with a twin so many times, and compared with one after so many stages.
	Rotations, ComparedAt int
}

// stage is the outcome of some sweeps with the same cut.
type stage struct {
	Cut     float64
	MaxBond int
	Energy  float64
	// Weight is what the last sweep has cut from all bonds, and Regained the energy that this has cost it.
	Weight, Regained float64
	// Truncation and Unsettled are the errors from the cut and from too few sweeps.
	Truncation, Unsettled float64
	// Stuck says that the variance shows an error that the sweeps did not see. It counts as unsettled.
	Stuck  bool
	Capped bool
}

func (p progress) last() stage { return p.Stages[len(p.Stages)-1] }

func (p progress) energy() float64 { return p.last().Energy }

func (s stage) error() float64 { return s.Truncation + s.Unsettled }

func (p progress) error() float64 { return p.last().error() + p.Borrowed }

// canImprove reports whether a further stage would help.
func (p *problem[T]) canImprove(t *track[T]) bool {
	last := t.last()
	isUnsettled := last.Unsettled > last.Truncation
	isLimited := last.Cut <= leastCut || (last.Capped && 5*p.bondLimit(t) < 6*last.MaxBond)
	return len(t.Stages) < mostStages && (!isLimited || isUnsettled)
}

// bondLimit returns the user's limit, or what the memory allows beside the other states.
func (p *problem[T]) bondLimit(t *track[T]) int {
	limit := p.h.BondWithin(p.Memory, t.state, 3*p.Levels)
	if p.MaxBond > 0 {
		return min(limit, p.MaxBond)
	}
	return limit
}

// nextCut aims a little below the tolerance. The error falls as the square of the cut.
func (p progress) nextCut(tolerance float64) float64 {
	const aim = 0.6
	last := p.last()
	if last.Truncation < aim*tolerance && len(p.Stages) > 1 && !last.Stuck {
		return last.Cut // More sweeps are what it lacks.
	}
	wanted := math.Sqrt(max(1, last.Truncation/(aim*tolerance)))
	// Even steps leave no short one at the end, which would cost as much as a long one.
	steps := max(1, math.Ceil(math.Log(wanted)/math.Log(mostRefinement)))
	return max(leastCut, last.Cut/max(leastRefinement, math.Pow(wanted, 1/steps)))
}

// truncationError extrapolates the energy to a cut weight of 0, from the latest stage that cut far more.
func truncationError(earlier []stage, now stage) float64 {
	const (
		leastRatio = 3
		margin     = 1.25
		// States that are cut at neighbouring bonds would gain more together than each does alone.
		// The first factor is the least that was measured, and the second stands in for an extrapolation.
		leastGain, usualGain = 2, 10
	)
	for _, s := range slices.Backward(earlier) {
		if s.Weight > leastRatio*now.Weight {
			extrapolated := (s.Energy - now.Energy) * now.Weight / (s.Weight - now.Weight)
			return max(margin*extrapolated, leastGain*now.Regained)
		}
	}
	return usualGain * now.Regained
}

// unsettledError sums the geometric series of what further sweeps would gain, given what each so far has.
func unsettledError(gains []float64) float64 {
	const slowest = 0.98
	last := math.Abs(gains[len(gains)-1])
	if len(gains) == 1 || gains[len(gains)-1] <= 0 || gains[len(gains)-2] <= 0 {
		return last
	}
	ratio := min(slowest, last/gains[len(gains)-2])
	return last * max(1, ratio/(1-ratio))
}
