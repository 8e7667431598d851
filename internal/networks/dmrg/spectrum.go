package dmrg

import (
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/internal/networks/blocks"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
)

// Spectrum is the lowest levels.
type Spectrum[T num.Scalar] struct {
	// Levels rise. They are more than wanted if further states cannot be told from the last, and fewer only if the
	// sectors have no more.
	Levels []Level[T]
	// Floor is an energy that no other state lies below.
	Floor float64
	// Incomplete says that a fixed total can be shared out in more ways than the search could follow.
	Incomplete bool
}

// Level is a state and its energy, which lies above the true one by about the error.
type Level[T num.Scalar] struct {
	State         blocks.State[T]
	Energy, Error float64
	// Excess is how much of the error is the state's own, and not rounding or a competitor's. Loose is the part of that
	// which further sweeps would remove, or which the truncations do not explain.
	Excess, Loose float64
	// Coarser is the state at a stage whose error was CoarserError.
	Coarser      blocks.State[T]
	CoarserError float64
	// Angle is how far the state may be turned towards another level with its total, where Coarser cannot show that.
	Angle float64
	// Gap is the distance to the nearest such level that was seen, or to the end of the block.
	Gap float64
	// Mixtures are even superpositions with the states of its total that it cannot be told from.
	// The true state may be like any of them.
	Mixtures []blocks.State[T]

	Weight    float64 // The last sweep has discarded this weight at all bonds.
	Capped    bool    // The limit on the bonds has bound.
	Unsettled bool    // The energy was still falling when the sweeps ended, or the variance shows that it could.
}

func (p *problem[T]) spectrum() Spectrum[T] {
	now := p.levelList()
	constant := num.Real(p.h.Constant)
	s := Spectrum[T]{Floor: p.floor, Incomplete: p.isIncomplete}
	var lowEnds []float64
	for _, e := range now.all {
		lowEnds = append(lowEnds, min(p.floor, e.energy-e.error()))
	}
	slices.Sort(lowEnds)
	isUnsettled := p.isUnconverged // A level that is still falling may end up anywhere among those above it.
	for _, e := range now.all {
		lowerEnd := e.energy - max(safeDistance*e.error(), p.drop(now, e))
		if !e.isHeld() || lowerEnd > now.ceiling {
			s.Floor = min(s.Floor, lowerEnd)
			continue
		}
		g := e.group
		isStuck := e.isStuck && e.error() > p.Tolerance
		isUnsettled = isUnsettled || isStuck || e.unsettled > max(e.truncation, p.Tolerance)
		gained := g.stages[g.coarserStage].states[e.rank].energy - e.energy
		level := Level[T]{
			State: g.bundle.State(e.rank), Energy: e.energy + constant,
			Error:   e.error(),
			Coarser: g.coarser.State(e.rank), CoarserError: e.error() + max(0, gained),
			Weight: g.last().weight, Capped: g.last().isCapped, Unsettled: isUnsettled,
		}
		level.Error = max(level.Error, p.drop(now, e))
		if n := len(s.Levels); n < p.Levels { // The n-th level lies above the n-th low end, whichever state has that.
			level.Error = max(level.Error, e.energy-lowEnds[n])
		}
		p.addNeighbours(&level, e)
		s.Levels = append(s.Levels, level)
	}
	// A limit may have kept whole states out of the block.
	if p.groups[0].stages[0].isCapped || p.isIncomplete || p.isUncounted {
		s.Floor = min(s.Floor, now.all[0].energy)
	}
	s.Floor += constant
	return s
}

// drop returns how far a state lies above the next lower one, if it may yet share that one's level, and else 0.
// Its error must then reach that far, or a multiplet would pass for two levels.
func (p *problem[T]) drop(now levelList[T], e entry[T]) float64 {
	var below float64
	for _, other := range now.all {
		if other.energy < e.energy-p.Resolution {
			below = e.energy - other.energy
		}
	}
	if below > min(e.doubt, p.templeError(e.estimate, 0)) {
		return 0
	}
	return below
}

// addNeighbours tells a level what the other states with its total leave open.
func (p *problem[T]) addNeighbours(level *Level[T], e entry[T]) {
	isDegenerate := false
	gap := max(p.floor-e.energy, p.Resolution) // This is the distance to the nearest other level.
	for _, other := range p.entries(e.group) {
		distance := math.Abs(other.energy - e.energy)
		switch {
		case other.rank == e.rank:
		case max(distance, e.error(), other.error()) <= p.Resolution:
			isDegenerate = true
		case distance < resolvingErrors*max(e.error(), other.error()) && other.isHeld():
			level.Mixtures = append(level.Mixtures, e.group.bundle.Superpositions(e.rank, other.rank)...)
		default:
			gap = min(gap, distance)
		}
	}
	level.Gap = gap
	// Temple's bound holds below the rounding of the energy too.
	level.Excess = min(e.error(), e.variance/gap)
	level.Loose = min(e.loose+unseenRoundings*p.rounding, level.Excess)
	if isDegenerate { // The states of a level turn freely into each other from stage to stage.
		level.Coarser = level.State
	}
	if isDegenerate || gap < slowGap*p.scale || level.Excess < p.rounding {
		level.Angle = min(1, math.Sqrt(level.Excess/min(gap, p.scale)))
	}
}
