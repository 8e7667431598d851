package dmrg

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"github.com/kronsketch/kronsketch/internal/networks/blocks"
)

// admits reports whether a total has the values of the fixed quantities.
func (p *problem[T]) admits(total blocks.Charge) bool {
	return slices.Equal(total[:p.Fixed], p.Total[:p.Fixed])
}

// middleAndExtremes returns those of the admitted totals, or none if no state is admitted. A ferromagnet has its lowest
// state at an extreme, with higher ones all the way there.
func (p *problem[T]) middleAndExtremes() []blocks.Charge {
	totals := p.middle()
	if totals == nil {
		return nil
	}
	middle := totals[0]
	mostSteps := len(p.symmetry.Levels) * slices.Max(p.symmetry.SiteDims())
	for _, move := range p.moves() {
		isLast := func(steps int) bool { return !p.symmetry.Reaches(p.moved(middle, move, steps+1)) }
		totals = append(totals, p.moved(middle, move, sort.Search(mostSteps, isLast)))
	}
	return distinct(totals)
}

// neighbours returns the totals beside one, admitted or not. A state with one more particle may lie low only once that
// has spread out. Under a fixed total, a particle gets from one place to a far one through them.
func (p *problem[T]) neighbours(total blocks.Charge) (totals []blocks.Charge) {
	steps := slices.DeleteFunc(p.steps(), func(step blocks.Charge) bool { return step == blocks.Charge{} })
	for _, step := range smallest(slices.Concat(steps, p.moves())) {
		totals = append(totals, p.moved(total, step, 1))
	}
	return distinct(totals)
}

func distinct(totals []blocks.Charge) []blocks.Charge {
	slices.SortFunc(totals, blocks.Charge.Compare)
	return slices.Compact(totals)
}

// middle returns the admitted total nearest to the middle of the range that some state has, or none.
func (p *problem[T]) middle() []blocks.Charge {
	least, most := p.symmetry.Span()
	sites := len(p.symmetry.Levels)
	var mean [blocks.MaxCharges]float64
	for k := range mean {
		mean[k] = float64(least[sites][k]+most[sites][k]) / 2
	}
	candidates := []blocks.Charge{p.Total}
	for k := range p.symmetry.Count {
		if k < p.Fixed {
			mean[k] = float64(p.Total[k])
			continue
		}
		var spread []blocks.Charge
		for _, q := range candidates {
			for offset := 2; offset >= -2; offset-- {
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

// steps returns the changes of the total that one site can make, no change among them.
func (p *problem[T]) steps() (steps []blocks.Charge) {
	for _, levels := range p.symmetry.Levels {
		for _, a := range levels {
			for _, b := range levels {
				if step := p.symmetry.Group.Sub(a, b); !slices.Contains(steps, step) {
					steps = append(steps, step)
				}
			}
		}
	}
	return steps
}

// moves returns the smallest changes of the total that leave the fixed quantities alone.
func (p *problem[T]) moves() []blocks.Charge {
	group, single := p.symmetry.Group, p.steps()
	isFree := func(move blocks.Charge) bool {
		return move != blocks.Charge{} && p.admits(group.Add(p.Total, move))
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
	return smallest(moves)
}

// smallest leaves out the changes that are multiples of others.
func smallest(changes []blocks.Charge) []blocks.Charge {
	return slices.DeleteFunc(slices.Clone(changes), func(change blocks.Charge) bool {
		return slices.ContainsFunc(changes, func(unit blocks.Charge) bool { return isMultiple(change, unit) })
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
