package ground

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/kronsketch/kronsketch/internal/model/sites"
	"github.com/kronsketch/kronsketch/internal/model/traceless"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/vectors/dense"
	"github.com/kronsketch/kronsketch/thermal"
)

// candidate is a state of one sector.
type candidate struct {
	energy thermal.Quantity
	// residual is the length of what H makes of its vector beside its multiple.
	residual   float64
	isDoubtful bool
}

// spectrum is the lowest states of one sector.
type spectrum[T num.Scalar] struct {
	candidates []candidate // They rise.
	floor      float64     // No other state of the sector lies below it.
	seen       []float64   // These are their energies and some of the next, which may be rough.
	// vectors returns those of so many of the lowest.
	vectors func(ctx context.Context, count int) ([][]T, error)

	// If mix is set, the last candidate has no vector. It stands for the rest of a level, which mix averages over.
	rest int
	mix  func(ctx context.Context, observables []traceless.Sum) (dense.Mixture, error)

	// If widen is set, the level at the floor has filled a block. It has about so many states, and widen seeks them.
	crowd float64
	widen func(ctx context.Context, ceiling float64) (spectrum[T], error)
}

// sectorSolver returns a sector's lowest states. It may ask for the ceiling, and leave out those above that.
type sectorSolver[T num.Scalar] func(
	ctx context.Context, part traceless.Part, ceiling func() float64,
) (spectrum[T], error)

// parts returns the sectors, the largest first.
func (j *job[T]) parts(mostStates float64) ([]traceless.Part, error) {
	if j.h.Space.States() > mostStates {
		return nil, fmt.Errorf("%s have too many states for this backend; use dmrg", j.h.Space)
	}
	symmetry, err := j.h.Symmetry(j.operators...)
	if err != nil {
		return nil, err
	}
	parts, err := symmetry.Parts(j.operators)
	slices.SortStableFunc(parts, func(a, b traceless.Part) int {
		return cmp.Compare(b.H.Space.States(), a.H.Space.States())
	})
	return parts, err
}

// search is a solver on state vectors, sector by sector.
type search[T num.Scalar] struct {
	*job[T]
	parts     []traceless.Part
	solvePart sectorSolver[T]
	costOf    func(part traceless.Part, r role) Forecast
	spectra   []spectrum[T] // The parts that are done have one each.
}

func (s *search[T]) knowsSz() bool {
	_, isKnown := s.parts[0].Value(s.parts[0].Total(), sites.TwiceSz)
	return isKnown
}

func (s *search[T]) solve(ctx context.Context) (solution[T], error) {
	l, err := s.solveParts(ctx)
	return l.in(0), err
}

func (s *search[T]) climb(ctx context.Context) (ladder[T], error) {
	if err := s.openFolder(s.zeroFieldFolder(), s.h.Spelling); err != nil {
		return ladder[T]{}, err
	}
	defer s.closeFolder()
	return s.solveParts(ctx)
}

// solveParts finds the energies of each sector, and then the vectors of the lowest of them all.
func (s *search[T]) solveParts(ctx context.Context) (ladder[T], error) {
	const firstShare = 0.7 // The rest of the time goes to the vectors.
	var states float64
	for _, part := range s.parts {
		lowest, err := s.solvePart(ctx, part, func() float64 { return s.ceilingOf(part) })
		if err != nil {
			return ladder[T]{}, err
		}
		s.spectra = append(s.spectra, lowest)
		states += part.H.Space.States()
		s.report(firstShare * states / s.h.Space.States())
	}
	if err := s.completeLevels(ctx); err != nil {
		return ladder[T]{}, err
	}
	return s.measured(ctx)
}

// stateOf returns a state that has only the totals of a sector.
func stateOf[T num.Scalar](part traceless.Part) found[T] {
	return found[T]{grading: part.Grading, total: part.Total()}
}

// energies returns the states so far, sector by sector, without their vectors and averages.
func (s *search[T]) energies() (l ladder[T]) {
	for i, lowest := range s.spectra {
		own, f := solution[T]{floor: lowest.floor}, stateOf[T](s.parts[i])
		for _, c := range lowest.candidates {
			f.energy, f.isDoubtful = c.energy, c.isDoubtful
			own.states = append(own.states, f)
		}
		if lowest.mix != nil {
			own.states[len(own.states)-1].further = lowest.rest - 1
		}
		l.add(own, s.szOf(f))
	}
	return l
}

func (s *search[T]) ceilingOf(part traceless.Part) float64 {
	return s.ceiling(s.energies(), s.szOf(stateOf[T](part)))
}

// completeLevels seeks the states that a block had no room for. That waits until all sectors are done,
// since most of their levels turn out too high to count.
func (s *search[T]) completeLevels(ctx context.Context) error {
	var crowded []int
	for i, lowest := range s.spectra {
		if lowest.widen != nil {
			crowded = append(crowded, i)
		}
	}
	slices.SortStableFunc(crowded, func(a, b int) int { return cmp.Compare(s.spectra[b].crowd, s.spectra[a].crowd) })
	for _, i := range crowded {
		ceiling := s.ceilingOf(s.parts[i])
		if s.spectra[i].floor > ceiling {
			continue
		}
		wider, err := s.spectra[i].widen(ctx, ceiling)
		if err != nil {
			return err
		}
		s.spectra[i] = wider
		// The most crowded went first. If a field's level is beyond counting there, the other sectors cannot help.
		if wider.floor <= ceiling && len(s.shifts) == 1 {
			break
		}
	}
	return nil
}

// needed marks the states that a result shows, or averages over.
func (s *search[T]) needed(l ladder[T]) []bool {
	isNeeded := make([]bool, len(l.states))
	mark := func(entries ...entry) {
		for _, e := range entries {
			for _, peer := range e.peers {
				isNeeded[peer] = isNeeded[peer] || peer == e.state || s.hasAverages()
			}
		}
	}
	mark(l.in(s.shifts[0].field).entries(s.levels(), s.shifts[0].width)...)
	if !s.hasAverages() { // Only the first field has states.
		return isNeeded
	}
	for _, h := range s.shifts[1:] {
		mark(l.in(h.field).entries(s.levels(), h.width)...)
	}
	for _, c := range s.crossings(l) {
		_, below, above := l.sides(c, s.width)
		mark(below, above)
	}
	return isNeeded
}

// measured returns the states. Those that are needed get their vectors and averages.
func (s *search[T]) measured(ctx context.Context) (ladder[T], error) {
	l := s.energies()
	isNeeded := s.needed(l)
	first := 0
	for i, lowest := range s.spectra {
		states := l.states[first : first+len(lowest.candidates)]
		for len(states) > 0 && !isNeeded[first+len(states)-1] {
			states = states[:len(states)-1]
		}
		first += len(lowest.candidates)
		if len(states) == 0 {
			continue
		}
		if err := s.measure(ctx, s.parts[i], lowest, states); err != nil {
			return l, err
		}
		s.dropVectors(l)
	}
	return l, nil
}
