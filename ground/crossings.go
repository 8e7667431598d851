package ground

import (
	"maps"
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/thermal"
)

// crossing is a field at which two states of a ladder take turns as the lowest.
type crossing struct {
	field        thermal.Quantity
	below, above int
}

// crossings returns those from the lowest field of the job to the highest.
func (j *job[T]) crossings(l ladder[T]) (all []crossing) {
	if len(j.Fields) == 0 {
		return nil
	}
	least, most := slices.Min(j.Fields), slices.Max(j.Fields)
	hull := l.hull(j.width)
	for i := 1; i < len(hull); i++ {
		c := crossing{l.meeting(hull[i-1], hull[i]), hull[i-1], hull[i]}
		slack := j.width / (l.sz[c.above] - l.sz[c.below])
		if highEnd(c.field)+slack >= least && lowEnd(c.field)-slack <= most {
			all = append(all, c)
		}
	}
	return all
}

// meeting returns the field in which two states have the same energy. The second has the higher Sᶻ.
func (l ladder[T]) meeting(a, b int) thermal.Quantity {
	first, second, step := l.states[a].energy, l.states[b].energy, l.sz[b]-l.sz[a]
	field := (second.Value - first.Value) / step
	return thermal.Quantity{Value: field, Error: (first.Error+second.Error)/step + num.Epsilon*math.Abs(field)}
}

// hull returns the states that are the lowest in some range of fields, by rising Sᶻ. They are the corners of the
// lower convex hull of the energy against Sᶻ.
func (l ladder[T]) hull(width float64) (corners []int) {
	lowest := map[float64]int{}
	for i, f := range l.states {
		if other, isSeen := lowest[l.sz[i]]; !isSeen || f.energy.Value < l.states[other].energy.Value {
			lowest[l.sz[i]] = i
		}
	}
	for _, sz := range slices.Sorted(maps.Keys(lowest)) {
		for n := len(corners); n >= 2 && !l.isCorner(corners[n-2], corners[n-1], lowest[sz], width); n-- {
			corners = corners[:n-1]
		}
		corners = append(corners, lowest[sz])
	}
	return corners
}

// isCorner reports whether a state is clearly the lowest where its two neighbours meet.
// Where many cross in one field, as in a ferromagnet, none between the outermost is.
func (l ladder[T]) isCorner(before, state, after int, width float64) bool {
	field := l.meeting(before, after).Value
	energy := func(i int) thermal.Quantity { return shifted(l.states[i].energy, -field*l.sz[i]) }
	return highEnd(energy(state))+width < min(lowEnd(energy(before)), lowEnd(energy(after)))
}

// sides returns the solution at a crossing, and its entries for the lowest state on each side.
func (l ladder[T]) sides(c crossing, width float64) (s solution[T], below, above entry) {
	s = l.in(c.field.Value)
	side := func(state int) entry {
		all := s.multiplets(width)
		m := all[slices.IndexFunc(all, func(m multiplet) bool { return slices.Contains(m.members, state) })]
		byTotals := s.byTotals(m)
		first := slices.IndexFunc(byTotals, func(other int) bool { return l.sz[other] == l.sz[state] })
		return s.entry(m, 0, byTotals[first], width)
	}
	return s, side(c.below), side(c.above)
}
