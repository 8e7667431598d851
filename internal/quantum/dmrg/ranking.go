package dmrg

import (
	"cmp"
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/internal/quantum/blocks"
)

// ranking is the admitted states of the block after a sweep, the lowest first.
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

func (r ranking) first(count int) ranking { return r[:min(count, len(r))] }

func (r ranking) highest() float64 { return r[len(r)-1].energy }

func (s *search[T]) counting() ranking { return s.ranked.first(s.Levels) }

// held returns the states that count and the spare ones, without the anchors above them.
func (s *search[T]) held() ranking { return s.ranked.first(s.states()) }

// window returns how far the spare states reach above those that count.
func (s *search[T]) window() float64 { return s.held().highest() - s.counting().highest() }

// hasRoomFor reports whether a further state of some energy would get into the block.
func (s *search[T]) hasRoomFor(energy float64) bool {
	return len(s.held()) < s.states() || energy < s.held().highest()-s.Tolerance
}

// rank sorts the states, and finds what each has gained. The cuts may cost a state more in one direction than in the
// other, so it has gained only what it has over both of the last two sweeps.
func (s *search[T]) rank() {
	earlier := s.before
	s.before, s.ranked = s.ranked, nil
	totals := s.sweeper.Bundle().Totals()
	for number, energy := range s.sweeper.Energies() {
		if s.admits(totals[number]) {
			s.ranked = append(s.ranked, rankedState{number, totals[number], energy, math.Inf(1)})
		}
	}
	slices.SortStableFunc(s.ranked, func(a, b rankedState) int { return cmp.Compare(a.energy, b.energy) })
	s.ranked.compare(s.before, s.states())
	s.ranked.compare(earlier, s.states())
}

// compare lowers each state's gain to that over the one that had its place in its sector. For a newcomer, that is its
// distance from the top of a block of so many states.
func (r ranking) compare(old ranking, states int) {
	top := math.Inf(1)
	if len(old) >= states {
		top = old[states-1].energy
	}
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
	if s.canSharpen() {
		noise = min(noise, s.sharpness())
	}
	allowed := max(leastGain*noise, s.Resolution, quietShare*s.window())
	last := s.counting().highest()
	return !slices.ContainsFunc(states, func(state rankedState) bool {
		return state.gain > max(allowed, quietShare*(state.energy-last))
	})
}

// anchors returns the totals of which the block is to hold a state, however high. Beside the lasting ones they are the
// neighbours of the lowest state, and those to which a multiplet of the total spin would go on.
func (s *search[T]) anchors() []blocks.Charge {
	totals := slices.Concat(s.lasting, s.neighbours(s.ranked[0].total))
	tie := max(s.Resolution, tieShare*s.window(), s.noise()/2)
	if s.window() <= s.Resolution { // The block has no room for more of the level.
		return distinct(totals)
	}
	for _, state := range s.ranked {
		if state.energy > s.counting().highest()+tie {
			break
		}
		beside := s.neighbours(state.total)
		for _, other := range s.ranked {
			if math.Abs(other.energy-state.energy) <= tie && slices.Contains(beside, other.total) {
				totals = append(totals, s.moved(state.total, s.symmetry.Group.Sub(state.total, other.total), 1))
			}
		}
	}
	return distinct(totals)
}
