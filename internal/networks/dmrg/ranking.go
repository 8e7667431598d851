package dmrg

import (
	"cmp"
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/internal/networks/blocks"
)

// snapshot is the block after a sweep.
type snapshot struct {
	ranked ranking // These are the admitted states.
	parts  ranking // See [search.partsAmong].
}

// ranking is some states, the lowest first.
type ranking []rankedState

type rankedState struct {
	number       int // This is its number in the bundle.
	total        blocks.Charge
	energy, gain float64
}

func (r ranking) numbers() (numbers []int) {
	for _, state := range r {
		numbers = append(numbers, state.number)
	}
	return numbers
}

func (r ranking) sort() {
	slices.SortStableFunc(r, func(a, b rankedState) int { return cmp.Compare(a.energy, b.energy) })
}

func (r ranking) first(count int) ranking { return r[:min(count, len(r))] }

func (r ranking) where(isKept func(rankedState) bool) ranking {
	return slices.DeleteFunc(slices.Clone(r), func(state rankedState) bool { return !isKept(state) })
}

func (r ranking) withTotals(totals []blocks.Charge) ranking {
	return r.where(func(state rankedState) bool { return slices.Contains(totals, state.total) })
}

func (r ranking) highest() float64 { return r[len(r)-1].energy }

func (s *search[T]) counting() ranking { return s.ranked.first(s.Levels) }

// held returns the states that count and the spare ones, without the anchors above them.
func (s *search[T]) held() ranking { return s.ranked.first(s.states()) }

// window returns how far the spare states reach above those that count.
func (s *search[T]) window() float64 { return s.held().highest() - s.counting().highest() }

// levelWidth returns the distance within which two states may be one level.
func (s *search[T]) levelWidth() float64 {
	return max(s.Resolution, widthShare*s.window(), s.noise()/2)
}

// candidates returns the states that count, and those that may share a level with the last.
func (s *search[T]) candidates() ranking {
	ceiling := s.counting().highest() + s.levelWidth()
	return s.ranked.where(func(state rankedState) bool { return state.energy <= ceiling })
}

// hasRoomFor reports whether a further state of some energy would get into the block.
func (s *search[T]) hasRoomFor(energy float64) bool {
	return len(s.held()) < s.states() || energy < s.held().highest()-s.Tolerance
}

// rank sorts the states, and finds what each has gained. The truncations may cost a state more in one direction than in
// the other, so it has gained only what it has over both of the last two sweeps.
func (s *search[T]) rank() {
	earlier := s.before
	s.before, s.snapshot = s.snapshot, snapshot{}
	var all ranking
	totals := s.sweeper.Bundle().Totals()
	for number, energy := range s.sweeper.Energies() {
		all = append(all, rankedState{number, totals[number], energy, math.Inf(1)})
	}
	all.sort()
	s.ranked = all.where(func(state rankedState) bool { return s.admits(state.total) })
	s.parts = s.partsAmong(all)
	for _, old := range []snapshot{s.before, earlier} {
		top := math.Inf(1)
		if len(old.ranked) >= s.states() {
			top = old.ranked[s.states()-1].energy
		}
		s.ranked.compare(old.ranked, top)
		s.parts.compare(old.parts, top)
	}
}

// compare lowers each state's gain to that over the one that had its place in its sector. For a newcomer, that is its
// distance from the top of the block.
func (r ranking) compare(old ranking, top float64) {
	old = slices.Clone(old)
	for k, state := range r {
		gain := math.Abs(top - state.energy)
		at := slices.IndexFunc(old, func(other rankedState) bool { return other.total == state.total })
		if at >= 0 {
			gain = old[at].energy - state.energy
			old = slices.Delete(old, at, at+1)
		}
		r[k].gain = min(state.gain, gain)
	}
}

// areQuiet reports whether none of some states has gained enough to matter.
func (s *search[T]) areQuiet(states ranking) bool {
	noise := s.noise()
	if s.canTighten() {
		noise = min(noise, s.allowedNoise())
	}
	allowed := max(usualGain*noise, s.Resolution, quietShare*s.window())
	last := s.counting().highest()
	return !slices.ContainsFunc(states, func(state rankedState) bool {
		return state.gain > max(allowed, quietShare*(state.energy-last))
	})
}

// patience returns for how many sweeps the block must be quiet. It waits only a while for anchors, which may creep for
// ever. Among many states, one more may take some tries to find.
func (s *search[T]) patience() int {
	switch {
	case !s.areQuiet(s.ranked):
		return mostWaitedSweeps
	case !s.areQuiet(s.parts):
		return sweepsForParts
	case len(s.candidates()) > fewStates:
		return 2
	}
	return 1
}
