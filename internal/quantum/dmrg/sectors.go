package dmrg

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sort"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/quantum/blocks"
	"github.com/kronsketch/kronsketch/internal/quantum/sweep"
)

// sector is the states that have been started with one total. Each is kept orthogonal to those before it.
type sector[T num.Scalar] struct {
	total         blocks.Charge
	tracks        []*track[T]
	isExhausted   bool // It has no more states.
	hasNeighbours bool // Those have been opened.
}

// hasSurprised reports whether a track is the latest to have been started, and clearly below all other guards.
func (s *sector[T]) hasSurprised(t *track[T], levels int) bool {
	const mostGuards = 4
	highest := s.tracks[len(s.tracks)-1]
	isClear := t.energy()+safeDistance*t.error() < highest.energy()-safeDistance*highest.error()
	return t.Number == len(s.tracks)-1 && t.Number > 0 && isClear && len(s.tracks) < levels+mostGuards
}

// opening returns the task that starts a sector's next state.
func (p *problem[T]) opening(s *sector[T]) task {
	return func(ctx context.Context) error {
		t, err := p.newTrack(ctx, p.h, p.symmetry, s.total, s.tracks)
		if t == nil {
			s.isExhausted = true
		} else {
			t.Number = len(s.tracks)
			s.tracks = append(s.tracks, t)
		}
		return err
	}
}

// openSectors adds the sectors that are new, and returns the tasks that start them.
func (p *problem[T]) openSectors(totals []blocks.Charge) (tasks []task) {
	for _, total := range totals {
		if !slices.ContainsFunc(p.sectors, func(s *sector[T]) bool { return s.total == total }) {
			p.sectors = append(p.sectors, &sector[T]{total: total})
			tasks = append(tasks, p.opening(p.sectors[len(p.sectors)-1]))
		}
	}
	return tasks
}

// seed starts the sector that a search without charges ends in, the middle one, and the extremes. A ferromagnet
// has its lowest state at an extreme, with higher ones all the way there.
func (p *problem[T]) seed(ctx context.Context) error {
	least, most := p.symmetry.Span()
	sites := len(p.symmetry.Levels)
	var middle [blocks.MaxCharges]float64
	for k := range middle {
		middle[k] = float64(least[sites][k]+most[sites][k]) / 2
	}
	likely, err := p.likelyTotal(ctx, middle)
	if err != nil {
		return err
	}
	totals := slices.Concat(p.nearest(likely), p.nearest(middle))
	if len(totals) == 0 {
		return ErrEmpty
	}
	from, mostSteps := totals[0], sites*slices.Max(p.symmetry.SiteDims())
	for _, move := range p.moves() {
		isLast := func(steps int) bool { return !p.symmetry.Reaches(p.moved(from, move, steps+1)) }
		reach := sort.Search(mostSteps, isLast)
		totals = append(totals, p.moved(from, move, reach))
	}
	return p.run(ctx, p.openSectors(totals))
}

// isSearched reports whether a quantity has a range of values to choose from.
func (p *problem[T]) isSearched(k int) bool {
	return k < p.symmetry.Count && k >= p.Fixed && p.symmetry.Group[k] == 0
}

// likelyTotal returns the mean total of a rough ground state that conserves only what is fixed.
func (p *problem[T]) likelyTotal(
	ctx context.Context, fallback [blocks.MaxCharges]float64,
) (mean [blocks.MaxCharges]float64, err error) {
	var t *track[T]
	for k := range mean {
		if !p.isSearched(k) {
			continue
		}
		if t == nil {
			loose := p.symmetry.Only(func(k int) bool { return k < p.Fixed })
			t, err = p.newTrack(ctx, sweep.NewOperator(p.regular.Within(loose)), loose, p.Total, nil)
		}
		if t == nil {
			return fallback, err
		}
		mean[k] = num.Real(sweep.NewOperator(blocks.Total[T](p.symmetry, k)).Mean(t.state))
	}
	return mean, nil
}

// nearest returns the total nearest to a mean that some state has, or none.
func (p *problem[T]) nearest(mean [blocks.MaxCharges]float64) []blocks.Charge {
	candidates := []blocks.Charge{p.Total}
	for k := range p.symmetry.Count {
		if k < p.Fixed {
			mean[k] = float64(p.Total[k])
			continue
		}
		var spread []blocks.Charge
		for _, q := range candidates {
			for offset := -2; offset <= 2; offset++ {
				q[k] = int32(math.Round(mean[k])) + int32(offset)
				spread = append(spread, p.symmetry.Group.Add(q, blocks.Charge{}))
			}
		}
		candidates = spread
	}
	distance := func(q blocks.Charge) (square float64) {
		for k, value := range q {
			square += math.Pow(float64(value)-mean[k], 2)
		}
		return square
	}
	slices.SortStableFunc(candidates, func(a, b blocks.Charge) int { return cmp.Compare(distance(a), distance(b)) })
	at := slices.IndexFunc(candidates, p.symmetry.Reaches)
	if at < 0 {
		return nil
	}
	return candidates[at : at+1]
}

// moves returns the smallest changes of the total that leave the fixed quantities alone.
func (p *problem[T]) moves() []blocks.Charge {
	group := p.symmetry.Group
	var single []blocks.Charge
	for _, levels := range p.symmetry.Levels {
		for _, a := range levels {
			for _, b := range levels {
				if step := group.Sub(a, b); !slices.Contains(single, step) {
					single = append(single, step)
				}
			}
		}
	}
	isFree := func(move blocks.Charge) bool {
		for k, change := range move {
			if k < p.Fixed && change != 0 {
				return false
			}
		}
		return move != blocks.Charge{}
	}
	var moves []blocks.Charge
	// Where no one site can change what is free, as with the spin of projected electrons, two can.
	for _, partners := range [][]blocks.Charge{{{}}, single} {
		for _, a := range single {
			for _, b := range partners {
				if move := group.Add(a, b); isFree(move) && !slices.Contains(moves, move) {
					moves = append(moves, move)
				}
			}
		}
		if moves != nil {
			break
		}
	}
	all := slices.Clone(moves)
	return slices.DeleteFunc(moves, func(move blocks.Charge) bool {
		return slices.ContainsFunc(all, func(unit blocks.Charge) bool { return isMultiple(move, unit) })
	})
}

// isMultiple reports whether a change is two or more times another.
func isMultiple(change, unit blocks.Charge) bool {
	first := slices.IndexFunc(unit[:], func(value int32) bool { return value != 0 })
	times := change[first] / unit[first]
	for k := range unit {
		unit[k] *= times
	}
	return times > 1 && unit == change
}

func (p *problem[T]) moved(total, move blocks.Charge, steps int) blocks.Charge {
	for k := range move {
		move[k] *= int32(steps)
	}
	return p.symmetry.Group.Add(total, move)
}

// neighbours returns the totals near one. With only one quantity to search, they reach further, since bound
// states of several magnons make the energy rise and fall from one total to the next.
func (p *problem[T]) neighbours(total blocks.Charge) (totals []blocks.Charge) {
	moves := p.moves()
	reach := 1
	if len(moves) <= 2 {
		reach = 3
	}
	for steps := 1; steps <= reach; steps++ {
		for _, move := range moves {
			totals = append(totals, p.moved(total, move, steps))
		}
	}
	return totals
}
