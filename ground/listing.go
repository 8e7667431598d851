package ground

import (
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/internal/job/pairs"
	"github.com/kronsketch/kronsketch/internal/model/sites"
	"github.com/kronsketch/kronsketch/internal/model/traceless"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/thermal"
)

// result lists the lowest levels in each field, and the crossings between those.
func (j *job[T]) result(l ladder[T]) (Result, error) {
	r := Result{Backend: j.backend, Real: !num.IsComplex[T]()}
	for i, h := range j.shifts {
		s := l.in(h.field)
		entries := s.entries(j.levels(), h.width)
		for _, e := range entries {
			r.Levels = append(r.Levels, j.level(s, e, h.field))
			r.MaxBond = max(r.MaxBond, s.states[e.state].bond)
		}
		j.warnOfEnergies(entries)
		if i > 0 {
			continue
		}
		if err := j.addStates(&r, s, entries); err != nil {
			return Result{}, err
		}
	}
	for _, c := range j.crossings(l) {
		s, below, above := l.sides(c, j.width)
		field := c.field.Value
		r.Crossings = append(r.Crossings, Crossing{c.field, j.level(s, below, field), j.level(s, above, field)})
	}
	r.Warnings = j.Warnings()
	j.report(1)
	return r, nil
}

// addStates gives a result the states of some entries, and the entanglement of the first.
func (j *job[T]) addStates(r *Result, s solution[T], entries []entry) error {
	for _, e := range entries {
		build := s.states[e.state].state
		r.states = append(r.states, builder{inField[float64](build), inField[complex128](build)})
	}
	j.warnOfLowest(s, entries[0])
	lowest, err := s.states[entries[0].state].state()
	if err != nil {
		return err
	}
	r.Entanglement, err = lowest.Entropies()
	return err
}

func (j *job[T]) hasAverages() bool { return len(j.operators) > 0 || j.Correlations }

func (j *job[T]) level(s solution[T], e entry, shift float64) Level {
	f := s.states[e.state]
	level := Level{Field: j.field + shift, Energy: plus(e.energy, j.h)}
	level.Degeneracy, level.Reliable = e.degeneracy, !e.isDoubtful
	if twice, isKnown := f.value(sites.TwiceSz); isKnown {
		level.Sz = new(float64(twice) / 2)
	}
	if particles, isKnown := f.value(sites.Particles); isKnown {
		level.Particles = &particles
	}
	if !j.hasAverages() {
		return level
	}
	for i, operator := range j.operators {
		level.Observables = append(level.Observables, plus(s.meanObservable(e, i), operator))
	}
	if j.Correlations {
		level.Correlations = (*thermal.Correlations)(pairs.Hold(s.meanCorrelations(e)))
	}
	if !e.isWhole {
		j.warn("a level may have more states than were found, so its averages cannot be trusted")
	}
	hasDoubtfulPeer := slices.ContainsFunc(e.peers, func(peer int) bool { return s.states[peer].isDoubtful })
	level.Reliable = level.Reliable && e.isWhole && !hasDoubtfulPeer
	return level
}

// shares returns the weight of each of an entry's peers in a mean.
func (s solution[T]) shares(e entry) (shares []float64) {
	count := s.count(e.peers)
	for _, peer := range e.peers {
		shares = append(shares, float64(1+s.states[peer].further)/float64(count))
	}
	return shares
}

// meanObservable averages over an entry's peers. If those may not be one level, the error covers each of them.
func (s solution[T]) meanObservable(e entry, observable int) (mean thermal.Quantity) {
	for i, share := range s.shares(e) {
		q := s.states[e.peers[i]].observables[observable]
		mean.Value += share * q.Value
		mean.Error += share * q.Error
	}
	if e.degeneracy > 0 {
		return mean
	}
	for _, peer := range e.peers {
		q := s.states[peer].observables[observable]
		mean.Error = max(mean.Error, q.Error+math.Abs(q.Value-mean.Value))
	}
	return mean
}

// meanCorrelations is meanObservable for all pairs.
func (s solution[T]) meanCorrelations(e entry) *pairs.Matrix {
	var matrices []*pairs.Matrix
	for _, peer := range e.peers {
		matrices = append(matrices, s.states[peer].correlations)
	}
	mean := pairs.Mean(matrices, s.shares(e))
	if e.degeneracy > 0 {
		return mean
	}
	for _, m := range matrices {
		mean.Cover(m)
	}
	return mean
}

// plus adds an operator's constant to its traceless sector, and their rounding to the error.
func plus(q thermal.Quantity, operator traceless.Sum) thermal.Quantity {
	rounding := operator.Rounding + num.Epsilon*(math.Abs(operator.Constant)+math.Abs(q.Value))
	return thermal.Quantity{Value: q.Value + operator.Constant, Error: q.Error + rounding}
}

func (j *job[T]) warnOfLowest(s solution[T], lowest entry) {
	const consequence = "with the same totals, so the entanglement and the state are those of just one"
	switch hasPeers := s.count(lowest.peers) > 1; {
	case hasPeers && lowest.degeneracy > 0:
		j.warn("the lowest level has several states %s", consequence)
	case hasPeers || !lowest.isWhole:
		j.warn("the lowest level may have several states %s", consequence)
	}
}

func (j *job[T]) warnOfEnergies(entries []entry) {
	if len(entries) < j.levels() {
		j.warn("there are only %d states", len(entries))
	}
	isRough := func(e entry) bool { return e.energy.Error > j.Tolerance }
	if j.Tolerance > 0 && slices.ContainsFunc(entries, isRough) {
		j.warn("the error of an energy is above the tolerance of %g", j.Tolerance)
	}
}
