package dmrg

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/internal/networks/blocks"
)

// An excited state may consist of parts that lie far apart, such as a particle and a hole. A newcomer leads there only
// if the bonds between them hold each part on its own. Mostly the parts are lower states of the block. But a fixed
// total does not admit them, and a far attraction puts them above the whole. Then anchors hold them. The sweeps offer
// the totals at which to look.

// offered is the number of a state that the sweep has seen, and not kept.
const offered = -1

// together returns the energy and the total of two states' excitations at once, if those do not interact.
func (s *search[T]) together(a, b rankedState) (energy float64, total blocks.Charge) {
	lowest, group := s.ranked[0], s.symmetry.Group
	return a.energy + b.energy - lowest.energy, group.Add(a.total, group.Sub(b.total, lowest.total))
}

// partsAmong returns those of the block's states that only anchors would hold, though they may be part of a low state.
// Each gets the energy of the lowest such state.
func (s *search[T]) partsAmong(all ranking) (parts ranking) {
	others := all.where(func(state rankedState) bool { return state.total != s.ranked[0].total })
	for _, total := range distinct(slices.Collect(maps.Keys(s.outcome.Offers))) {
		others = append(others, rankedState{offered, total, s.outcome.Offers[total], math.Inf(1)})
	}
	others.sort()
	var wholes []float64
	for _, part := range others {
		wholes = append(wholes, s.lowestWhole(part, others))
	}
	binding := s.binding(wholes)
	for k, part := range others {
		whole := wholes[k] - binding
		if part.number == offered && whole >= s.partCeiling() {
			continue
		}
		if whole < part.energy || (!s.admits(part.total) && !math.IsInf(whole, 1)) {
			part.energy = whole
			parts = append(parts, part)
		}
	}
	parts.sort()
	return parts
}

// lowestWhole returns a part's energy with the first of some others that makes up for its total, or else infinity.
func (s *search[T]) lowestWhole(part rankedState, others ranking) float64 {
	for _, other := range others {
		energy, total := s.together(part, other)
		if total == s.ranked[0].total || (s.admits(total) && !s.admits(part.total)) {
			return energy
		}
	}
	return math.Inf(1)
}

// binding returns what far terms may gain between two parts: the first excited state with the lowest one's total may
// be the lowest of the wholes.
func (s *search[T]) binding(wholes []float64) float64 {
	own := s.held().withTotals([]blocks.Charge{s.ranked[0].total})
	lowest := slices.Min(append(wholes, math.Inf(1)))
	if !s.h.IsLongRanged() || len(own) < 2 || math.IsInf(lowest, 1) {
		return 0
	}
	return max(0, lowest-own[1].energy)
}

// severalParts returns the totals of several parts at once, where those may be part of a state of the block.
// Each further part doubles the states that lie below the whole.
func (s *search[T]) severalParts() (totals []blocks.Charge) {
	singles := s.parts.withTotals(s.neighbours(s.ranked[0].total))
	several := singles
	for below := 4; below <= len(s.candidates())+1; below *= 2 {
		for _, a := range several {
			for _, b := range singles {
				energy, total := s.together(a, b)
				if energy < s.partCeiling() && total != s.ranked[0].total {
					totals = append(totals, total)
				}
			}
		}
		totals = distinct(totals)
		several = s.parts.withTotals(totals)
	}
	return totals
}

// partCeiling returns the energy below which a whole might get into the block.
func (s *search[T]) partCeiling() float64 {
	if s.window() <= s.levelWidth() { // The block has no room for more of its last level.
		return s.held().highest() - s.levelWidth()
	}
	return s.held().highest() + s.levelWidth()
}

// partTotals returns the totals of the parts below some energy.
func (s *search[T]) partTotals(ceiling float64) (totals []blocks.Charge) {
	for _, part := range s.parts {
		if part.energy < ceiling {
			totals = append(totals, part.total)
		}
	}
	return distinct(totals)
}

// lowParts returns the nearest totals that have a low part. Where particles attract, those may lie many steps away.
func (s *search[T]) lowParts() []blocks.Charge {
	distance := func(total blocks.Charge) (square int32) {
		for _, change := range s.symmetry.Group.Sub(total, s.ranked[0].total) {
			square += change * change
		}
		return square
	}
	totals := s.partTotals(s.partCeiling())
	slices.SortStableFunc(totals, func(a, b blocks.Charge) int { return cmp.Compare(distance(a), distance(b)) })
	return totals[:min(len(totals), mostPartTotals)]
}

// hasTooManyParts reports whether some that might lower a level have had no room.
func (s *search[T]) hasTooManyParts() bool {
	return len(s.partTotals(s.counting().highest()-s.levelWidth())) > mostPartTotals
}

// Among islands, no sweep passes a particle on, and the parts are all that can move one. Where the energy is convex in
// the total, a chemical potential makes the lowest state that of all totals, which the sweeps find. Otherwise it is the
// answer to a knapsack problem, and may differ from what the block holds on many islands at once.

// isConcave reports whether two parts would lie below the lowest state together.
func (s *search[T]) isConcave() bool {
	return len(s.parts) > 0 && s.parts[0].energy < s.ranked[0].energy-s.levelWidth()
}

// hasDegeneracy reports whether a state that counts has another close by. Alike islands can then swap in further ways.
func (s *search[T]) hasDegeneracy() bool {
	held := s.held()
	for i := 1; i <= len(s.counting()) && i < len(held); i++ {
		if held[i].energy-held[i-1].energy <= s.levelWidth() {
			return true
		}
	}
	return false
}
