package dmrg

import (
	"cmp"
	"context"
	"slices"

	"github.com/kronsketch/kronsketch/internal/system/parallel"
)

const (
	// A rival is out once it lies so many of its errors above the last level that counts.
	safeDistance = 3
	// The first state beyond those that count in a sector only guards against a false minimum. So it gets so many
	// times the tolerance.
	guardSlack = 100
	// States of larger bond keep the threads busy on their own, and together might not fit in memory.
	largestSharedBond = 192
)

// task is some work on tracks of its own.
type task func(ctx context.Context) error

// round does the next piece of work, or reports that there is none. New states come first, since they may
// change which are worth refining.
func (p *problem[T]) round(ctx context.Context) (hasWorked bool, err error) {
	tasks := p.openings()
	if len(tasks) == 0 {
		tasks = p.refinements()
	}
	if len(tasks) == 0 {
		return p.rotateTwins()
	}
	return true, p.run(ctx, tasks)
}

func (p *problem[T]) run(ctx context.Context, tasks []task) error {
	workers := parallel.Threads()
	leaders, _ := p.standings()
	for _, e := range leaders {
		const growth = 8 // A stage may multiply the memory by this.
		if e.state.LargestBond() > largestSharedBond || growth*float64(workers)*p.h.Bytes(e.state, 0) > p.Memory {
			workers = 1
		}
	}
	err := parallel.Try(ctx, workers, len(tasks), func(_, i int) error { return tasks[i](ctx) })
	for _, s := range p.sectors {
		s.sort()
	}
	return err
}

// contenders returns the states that count, and the lowest of each other sector if it is as low as they are even
// when refined. Each may have a twin, with which it would go lower still.
func (p *problem[T]) contenders() []entry[T] {
	leaders, rivals := p.standings()
	contenders := slices.Clone(leaders)
	for _, e := range rivals {
		isTied := e.energy()-safeDistance*e.error() <= leaders[len(leaders)-1].energy()
		if e.rank == 0 && isTied && e.error() <= p.Tolerance && e.state.LargestBond() > 1 {
			contenders = append(contenders, e)
		}
	}
	return contenders
}

// openings returns the starts of the states next to those that count: in their sectors, and in neighbouring ones.
func (p *problem[T]) openings() (tasks []task) {
	opened := map[*sector[T]]bool{}
	for _, e := range p.contenders() {
		// A guard that has come to count shows that the others were stuck, and needs a guard of its own.
		isLast := e.rank == len(e.sector.tracks)-1
		if (isLast || e.sector.hasSurprised(e.track, p.Levels)) && !e.sector.isExhausted && !opened[e.sector] {
			opened[e.sector] = true
			tasks = append(tasks, p.opening(e.sector))
		}
	}
	leaders, _ := p.standings()
	for _, e := range leaders {
		if e.rank == 0 && !e.sector.hasNeighbours {
			e.sector.hasNeighbours = true
			tasks = append(tasks, p.openSectors(p.neighbours(e.sector.total))...)
		}
	}
	return tasks
}

// refinements returns the next stage of each state that counts, or may yet.
func (p *problem[T]) refinements() (tasks []task) {
	leaders, rivals := p.standings()
	wanted := map[*track[T]]float64{} // These tracks are to be refined, towards these tolerances.
	for _, e := range leaders {
		isRough := e.error() > p.Tolerance || len(e.Stages) < 2
		if (e.Stale && len(e.Stages) < 2*mostStages) || (isRough && p.canImprove(e.track)) {
			wanted[e.track] = p.Tolerance
		}
	}
	for _, e := range rivals {
		tolerance := p.Tolerance
		if e.rank > 0 && e.Rotations == 0 {
			tolerance *= guardSlack
		}
		isOut := e.energy()-safeDistance*e.error() > leaders[len(leaders)-1].energy()
		isTwin := e.Rotations > 0 // Its error blurs the angle between the two.
		isRough := p.canImprove(e.track) && e.last().error() > tolerance
		if (isRough && (!isOut || isTwin)) || (isTwin && e.Stale && len(e.Stages) < mostStages) {
			wanted[e.track] = tolerance
		}
	}
	for _, s := range p.sectors {
		counting := 0
		for _, e := range leaders {
			if e.sector == s {
				counting++
			}
		}
		tasks = append(tasks, p.refinementsIn(s, counting, wanted)...)
	}
	return tasks
}

// refinementsIn refines the states that count in a sector one after another, so that they end up orthogonal.
// The others run beside them, against the states as they were.
func (p *problem[T]) refinementsIn(s *sector[T], counting int, wanted map[*track[T]]float64) (tasks []task) {
	first := slices.IndexFunc(s.tracks, func(t *track[T]) bool { return wanted[t] > 0 })
	if first < 0 {
		return nil
	}
	var before []*track[T]
	for _, t := range s.tracks {
		before = append(before, new(*t))
	}
	if first < counting {
		tasks = append(tasks, func(ctx context.Context) error {
			for rank := first; rank < counting; rank++ {
				if err := p.refine(ctx, s.tracks[rank], s.tracks[:rank], p.Tolerance); err != nil {
					return err
				}
			}
			return nil
		})
	}
	for rank := max(first+1, counting); rank < len(s.tracks); rank++ {
		s.tracks[rank].Stale = true
	}
	for rank := counting; rank < len(s.tracks); rank++ {
		t := s.tracks[rank]
		if wanted[t] > 0 {
			tasks = append(tasks, func(ctx context.Context) error {
				err := p.refine(ctx, t, before[:rank], wanted[t])
				t.Stale = rank > first // A lower state has changed meanwhile.
				return err
			})
		}
	}
	return tasks
}

func (s *sector[T]) sort() {
	slices.SortStableFunc(s.tracks, func(a, b *track[T]) int { return cmp.Compare(a.energy(), b.energy()) })
}
