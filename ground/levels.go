package ground

import (
	"cmp"
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/internal/job/pairs"
	"github.com/kronsketch/kronsketch/internal/model/sites"
	"github.com/kronsketch/kronsketch/internal/networks/blocks"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/vectors/space"
	"github.com/kronsketch/kronsketch/thermal"
)

const (
	// States within this share of the energy scale are degenerate.
	degenerateShare = 1e-10
	// A state's true energy is taken to lie within so many errors of the one that was found.
	sureErrors = 3
)

// solution is what a backend finds.
type solution[T num.Scalar] struct {
	// These are the levels asked for, and the states that the backend cannot tell from the last, in any order.
	states []found[T]
	// No other state lies below this energy. It is +Inf if there is no other.
	floor float64
}

// found is a state as a backend gives it, without the constants of the operators.
type found[T num.Scalar] struct {
	energy       thermal.Quantity
	observables  []thermal.Quantity
	correlations *pairs.Matrix
	grading      space.Grading
	total        blocks.Charge
	state        func() (blocks.State[T], error)
	bond         int
	isDoubtful   bool
	// It may stand for so many further states of its level, and then has the mean of their averages.
	further int
}

// totals are those that a level shows. One that is not conserved is 0.
type totals struct{ twiceSz, particles int }

// value returns the state's total of a charge, or reports that it has none.
func (f found[T]) value(c sites.Charge) (int, bool) { return f.grading.Value(f.total, c) }

func (f found[T]) totals() (t totals) {
	t.twiceSz, _ = f.value(sites.TwiceSz)
	t.particles, _ = f.value(sites.Particles)
	return t
}

// compare puts first the least |Sᶻ|, then the positive Sᶻ, and then the fewest particles.
func (a totals) compare(b totals) int {
	return cmp.Or(
		cmp.Compare(a.twiceSz*a.twiceSz, b.twiceSz*b.twiceSz),
		cmp.Compare(b.twiceSz, a.twiceSz),
		cmp.Compare(a.particles, b.particles),
	)
}

// levelWidth returns how far apart degenerate states may be, given the mean square of the traceless sector of H.
// The energy scale is the root of that: the standard deviation of all eigenvalues, in whatever form H is given.
func levelWidth(meanSquare float64) float64 { return degenerateShare * math.Sqrt(meanSquare) }

// lowEnd and highEnd enclose a true energy.
func lowEnd(energy thermal.Quantity) float64  { return energy.Value - sureErrors*energy.Error }
func highEnd(energy thermal.Quantity) float64 { return energy.Value + sureErrors*energy.Error }

// multiplet is a run of states that are degenerate, or that their errors cannot tell apart.
type multiplet struct {
	members []int // These index the states of a solution. Their energies rise.
	// A state whose energy may be as low as this would belong to it.
	reach float64
}

// multiplets sorts the states, and cuts them wherever all those above are clearly apart from all those below.
func (s solution[T]) multiplets(width float64) (all []multiplet) {
	order := make([]int, len(s.states))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int {
		return cmp.Compare(s.states[a].energy.Value, s.states[b].energy.Value)
	})
	lowestFrom := append(make([]float64, len(order)), math.Inf(1))
	for i, state := range slices.Backward(order) {
		lowestFrom[i] = min(lowestFrom[i+1], lowEnd(s.states[state].energy))
	}
	first, reach := 0, math.Inf(-1)
	for i, state := range order {
		reach = max(reach, highEnd(s.states[state].energy)+width)
		if lowestFrom[i+1] > reach {
			all = append(all, multiplet{order[first : i+1], reach})
			first = i + 1
		}
	}
	return all
}

// ceiling returns the energy above which a further state would change nothing of so many of the lowest.
func (s solution[T]) ceiling(count int, width float64) float64 {
	for _, m := range s.multiplets(width) {
		count -= len(m.members)
		if count <= 0 {
			return m.reach
		}
	}
	return math.Inf(1)
}

// entry is one of the states that a result lists. It refers to those of a solution by their indices.
type entry struct {
	energy thermal.Quantity
	state  int
	peers  []int // These are the states of its level that have its totals. It is one of them.
	// The degeneracy is 0 unless the level is resolved and whole.
	degeneracy int
	isWhole    bool // No state of its level is missing from the solution.
	isDoubtful bool
}

// entries returns up to so many of the lowest states. It looks only at their energies and totals.
//
// Within a level the states are sorted by their totals, but the energies stay in rising order.
// So the n-th energy is that of the n-th level, and no gap is negative.
func (s solution[T]) entries(count int, width float64) (all []entry) {
	for _, m := range s.multiplets(width) {
		for rank, state := range s.byTotals(m) {
			if len(all) == count {
				return all
			}
			all = append(all, s.entry(m, rank, state, width))
		}
	}
	return all
}

func (s solution[T]) byTotals(m multiplet) []int {
	return slices.SortedStableFunc(slices.Values(m.members), func(a, b int) int {
		return s.states[a].totals().compare(s.states[b].totals())
	})
}

// entry lists one of a multiplet's states at some rank.
func (s solution[T]) entry(m multiplet, rank, state int, width float64) entry {
	e := entry{energy: s.energyAt(m, rank), state: state, peers: s.peers(m, state), isWhole: s.floor > m.reach}
	e.isDoubtful = s.states[state].isDoubtful || s.states[m.members[rank]].isDoubtful
	if e.isWhole && s.isResolved(m, width) {
		e.degeneracy = s.count(m.members)
	}
	return e
}

// energyAt returns one of a multiplet's rising energies. Its error covers any state that might take its place.
func (s solution[T]) energyAt(m multiplet, rank int) thermal.Quantity {
	energy := s.states[m.members[rank]].energy
	for _, state := range m.members {
		other := s.states[state].energy
		energy.Error = max(energy.Error, other.Error-math.Abs(other.Value-energy.Value))
	}
	return energy
}

func (s solution[T]) peers(m multiplet, state int) []int {
	own := s.states[state].totals()
	return slices.DeleteFunc(slices.Clone(m.members), func(other int) bool { return s.states[other].totals() != own })
}

// isResolved reports whether a multiplet is surely one level.
func (s solution[T]) isResolved(m multiplet, width float64) bool {
	if s.count(m.members) == 1 {
		return true
	}
	lowest := s.states[m.members[0]].energy.Value
	return !slices.ContainsFunc(m.members, func(state int) bool {
		energy := s.states[state].energy
		return energy.Error > width || energy.Value-lowest > width
	})
}

// count returns how many states some of those found stand for.
func (s solution[T]) count(states []int) (count int) {
	for _, state := range states {
		count += 1 + s.states[state].further
	}
	return count
}
