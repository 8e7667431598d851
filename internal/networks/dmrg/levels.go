package dmrg

import (
	"cmp"
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
)

// entry is a state's latest estimate, and its place in its group.
type entry[T num.Scalar] struct {
	estimate
	group *group[T]
	rank  int
	// admixture is the error from being mixed with close states that are not in its block. Stages do not lower that.
	admixture float64
	// doubt is how far its level could lie below it at the very most.
	doubt float64
}

func (e entry[T]) error() float64 { return e.estimate.error() + e.admixture }

// isHeld reports whether the group still has the state.
func (e entry[T]) isHeld() bool { return e.rank < len(e.group.last().states) }

// entries returns one for each state that the group has had.
func (p *problem[T]) entries(g *group[T]) (entries []entry[T]) {
	for _, s := range slices.Backward(g.stages) {
		for rank := len(entries); rank < len(s.states); rank++ {
			e := entry[T]{estimate: s.states[rank], group: g, rank: rank, admixture: p.admixture(g, rank)}
			e.doubt = safeDistance * e.error()
			if g.bundle.Work() <= saferWork { // To make sure costs little here.
				e.doubt = max(saferDistance*e.error(), p.templeError(e.estimate, 0))
			}
			entries = append(entries, e)
		}
	}
	return entries
}

// admixture returns a state's error from the states that the search has passed over, and those that its group has
// dropped.
func (p *problem[T]) admixture(g *group[T], rank int) float64 {
	first := g.stages[0].states[rank]
	var admixture float64
	if p.floor-first.energy > blindGap*p.scale { // Below that the variance bounds it.
		admixture = p.admixtureError(first, first, p.floor-first.energy)
	}
	for i, s := range g.stages[:len(g.stages)-1] {
		kept := len(g.stages[i+1].states)
		if rank < kept && kept < len(s.states) {
			own, dropped := s.states[rank], s.states[kept]
			admixture += p.admixtureError(own, dropped, dropped.energy-own.energy)
		}
	}
	return admixture
}

// levelList is the states of all groups, the lowest first.
type levelList[T num.Scalar] struct {
	all, counting []entry[T]
	ceiling       float64 // The levels that count lie below this.
}

func (p *problem[T]) levelList() (s levelList[T]) {
	for _, g := range p.groups {
		s.all = append(s.all, p.entries(g)...)
	}
	slices.SortStableFunc(s.all, func(a, b entry[T]) int { return cmp.Compare(a.energy, b.energy) })
	for _, e := range s.all {
		if e.isHeld() && len(s.counting) < p.Levels {
			s.counting = append(s.counting, e)
			s.ceiling = e.energy + p.Resolution + resolvingErrors*min(e.error(), p.Tolerance)
		}
	}
	return s
}

// isOut reports whether a state is clearly too high to count.
func (s levelList[T]) isOut(e entry[T]) bool { return e.energy-e.doubt > s.ceiling }

// mayBeDegenerate reports whether a state may share its level with another.
func (p *problem[T]) mayBeDegenerate(now levelList[T], e entry[T]) bool {
	return slices.ContainsFunc(now.all, func(other entry[T]) bool {
		doubt := saferDistance * max(e.error(), other.error())
		return other != e && math.Abs(other.energy-e.energy) < doubt+p.Resolution
	})
}

// task is the next stage of a group.
type task[T num.Scalar] struct {
	group     *group[T]
	states    int // It keeps so many of its lowest.
	tolerance float64
}

// nextStages returns a task for each group that has a state to refine.
func (p *problem[T]) nextStages() (tasks []task[T]) {
	now := p.levelList()
	for _, g := range p.groups {
		t := p.taskOf(now, g)
		isRough := func(e estimate) bool { return e.error() > t.tolerance }
		isWanted := t.states > 0 && (len(g.stages) == 1 || slices.ContainsFunc(g.last().states[:t.states], isRough))
		if !isWanted {
			continue
		}
		t = p.withPartners(t)
		if p.canImprove(g, t.states) {
			tasks = append(tasks, t)
		}
	}
	return tasks
}

// taskOf returns which of a group's states may yet count, and how finely they are wanted.
func (p *problem[T]) taskOf(now levelList[T], g *group[T]) task[T] {
	t := task[T]{group: g, tolerance: p.Tolerance}
	// Under a limit that is about to bind, a competitor takes its share of the bonds from the states below it.
	isTight := 2*g.bundle.LargestBond() > p.bondLimit(g.bundle, 1)
	for _, e := range p.entries(g)[:len(g.last().states)] {
		isInTheWay := isTight && e.rank > 0 && e.energy-e.error()/2 > now.ceiling
		if now.isOut(e) || isInTheWay {
			continue
		}
		t.states = e.rank + 1
		if (p.HasOutsiders || p.mayBeDegenerate(now, e)) && g.bundle.Work() <= cheapWork && p.floor > now.ceiling {
			t.tolerance = max(4*p.rounding, min(p.Tolerance, p.Resolution/resolvingErrors))
		}
	}
	return t
}

// withPartners keeps the higher states too that lie so close that only a block of both would turn them apart.
func (p *problem[T]) withPartners(t task[T]) task[T] {
	states := t.group.last().states
	highest := states[t.states-1]
	for rank := t.states; rank < len(states); rank++ {
		gap := states[rank].energy - highest.energy
		if gap < blindGap*p.scale || p.admixtureError(highest, states[rank], gap) > admixtureShare*t.tolerance {
			t.states = rank + 1
		}
	}
	return t
}
