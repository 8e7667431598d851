package ground

import (
	"errors"
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/internal/model/traceless"
	"github.com/kronsketch/kronsketch/internal/networks/blocks"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/thermal"
)

// shift is a field that is not built into the Hamiltonian. It lowers each state by its product with that one's Sᶻ.
type shift struct {
	field float64
	width float64 // States that are no further apart are degenerate in it.
}

// findShifts lists the fields of a job. One without fields has the field 0.
func (j *job[T]) findShifts() error {
	if len(j.Fields) == 0 {
		j.setWidth(levelWidth(j.h.MeanSquare))
		return nil
	}
	j.width = math.Inf(1)
	for _, field := range j.Fields {
		h, err := split(j.source, field, j.Options)
		if err != nil {
			return err
		}
		width := levelWidth(h.MeanSquare)
		j.shifts = append(j.shifts, shift{field, width})
		j.width = min(j.width, width)
	}
	return nil
}

func (j *job[T]) setWidth(width float64) { j.width, j.shifts = width, []shift{{0, width}} }

// isSzFixed reports whether all states have the same Sᶻ. The particles of qubits fix that too.
func (j *job[T]) isSzFixed() bool {
	_, isPauli := j.source.Written.(traceless.Pauli)
	return j.Sz != nil || (isPauli && j.Particles != nil)
}

// szOf returns the Sᶻ of a state, or 0 if it has none.
func (j *job[T]) szOf(f found[T]) float64 {
	if j.Sz == nil && j.isSzFixed() {
		return float64(len(j.h.Space.SiteDims()))/2 - float64(*j.Particles)
	}
	return float64(f.totals().twiceSz) / 2
}

// ladder is a solution without a field, from which those in some fields follow.
type ladder[T num.Scalar] struct {
	states []found[T]
	sz     []float64 // Each state has one.
	floors []floor   // In each field, no other state lies below the lowest of these.
}

// floor is an energy that falls with the field as a state of some Sᶻ does.
type floor struct{ energy, sz float64 }

// add takes the solution of one Sᶻ.
func (l *ladder[T]) add(s solution[T], sz float64) {
	l.states = append(l.states, s.states...)
	l.sz = append(l.sz, slices.Repeat([]float64{sz}, len(s.states))...)
	l.floors = append(l.floors, floor{s.floor, sz})
}

// in returns the solution in a field. Its states have the ladder's indices.
func (l ladder[T]) in(field float64) solution[T] {
	s := solution[T]{states: slices.Clone(l.states), floor: math.Inf(1)}
	for i := range s.states {
		s.states[i].energy = shifted(s.states[i].energy, -field*l.sz[i])
	}
	for _, f := range l.floors {
		s.floor = min(s.floor, f.energy-field*f.sz)
	}
	return s
}

// shifted adds a number to an energy or an average, and their rounding to its error.
func shifted(energy thermal.Quantity, by float64) thermal.Quantity {
	if by == 0 {
		return energy
	}
	rounding := num.Epsilon * (math.Abs(energy.Value) + math.Abs(by))
	return thermal.Quantity{Value: energy.Value + by, Error: energy.Error + rounding}
}

// ceiling returns the energy without a field above which a further state of some Sᶻ would change no result.
//
// The lowest energy is concave in the field. So a state that is the lowest anywhere is so at an end or a crossing.
func (j *job[T]) ceiling(l ladder[T], sz float64) float64 {
	highest := math.Inf(-1)
	for _, h := range j.shifts {
		highest = max(highest, l.in(h.field).ceiling(j.levels(), h.width)+h.field*sz)
	}
	for _, c := range j.crossings(l) {
		highest = max(highest, l.in(c.field.Value).ceiling(1, j.width)+c.field.Value*sz)
	}
	return highest
}

// dropVectors frees the states that lie far too high in the first field. A result holds only those of that field.
func (j *job[T]) dropVectors(l ladder[T]) {
	const margin = 100 // Even a rough state cannot join a level from so many errors away.
	first := l.in(j.shifts[0].field)
	ceiling := first.ceiling(j.levels(), j.shifts[0].width)
	for i, f := range first.states {
		if f.energy.Value-margin*f.energy.Error > ceiling {
			l.states[i].state = func() (blocks.State[T], error) {
				return blocks.State[T]{}, errors.New("ground: the state was not kept")
			}
		}
	}
}
