package ground

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/quantum/dense"
	"github.com/kronsketch/kronsketch/internal/quantum/traceless"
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

// sectorSolver returns a sector's lowest states. It may leave out those above the ceiling.
type sectorSolver[T num.Scalar] func(ctx context.Context, part traceless.Part, ceiling float64) (spectrum[T], error)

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

// search is a job on state vectors, sector by sector.
type search[T num.Scalar] struct {
	*job[T]
	parts   []traceless.Part
	spectra []spectrum[T] // The parts that are done have one each.
}

// solveSectors finds the energies of each sector, and then the vectors of the lowest of them all.
func (j *job[T]) solveSectors(ctx context.Context, parts []traceless.Part, solve sectorSolver[T]) (solution[T], error) {
	const firstShare = 0.7 // The rest of the time goes to the vectors.
	s := &search[T]{job: j, parts: parts}
	var states float64
	for _, part := range parts {
		lowest, err := solve(ctx, part, s.ceiling())
		if err != nil {
			return solution[T]{}, err
		}
		s.spectra = append(s.spectra, lowest)
		states += part.H.Space.States()
		j.report(firstShare * states / j.h.Space.States())
	}
	if err := s.completeLevels(ctx); err != nil {
		return solution[T]{}, err
	}
	return s.measured(ctx)
}

// energies returns the states so far, sector by sector, without their vectors and averages.
func (s *search[T]) energies() solution[T] {
	all := solution[T]{floor: math.Inf(1)}
	for i, lowest := range s.spectra {
		part := s.parts[i]
		for _, c := range lowest.candidates {
			f := found[T]{energy: c.energy, grading: part.Grading, total: part.Total(), isDoubtful: c.isDoubtful}
			all.states = append(all.states, f)
		}
		if lowest.mix != nil {
			all.states[len(all.states)-1].further = lowest.rest - 1
		}
		all.floor = min(all.floor, lowest.floor)
	}
	return all
}

func (s *search[T]) ceiling() float64 { return s.energies().ceiling(s.levels(), s.width) }

// completeLevels seeks the states that a block had no room for. That waits until all sectors are done,
// since most of their levels turn out too high to count.
func (s *search[T]) completeLevels(ctx context.Context) error {
	var crowded []int
	ceiling := s.ceiling()
	for i, lowest := range s.spectra {
		if lowest.widen != nil && lowest.floor <= ceiling {
			crowded = append(crowded, i)
		}
	}
	// The most crowded goes first. If that one is beyond counting, the others need not be counted.
	slices.SortStableFunc(crowded, func(a, b int) int { return cmp.Compare(s.spectra[b].crowd, s.spectra[a].crowd) })
	for _, i := range crowded {
		wider, err := s.spectra[i].widen(ctx, ceiling)
		if err != nil {
			return err
		}
		s.spectra[i] = wider
		if wider.floor <= ceiling {
			break
		}
	}
	return nil
}

// measured returns the states. Those that a result shows, or averages over, get their vectors and averages.
func (s *search[T]) measured(ctx context.Context) (solution[T], error) {
	all := s.energies()
	isNeeded := make([]bool, len(all.states))
	for _, e := range all.entries(s.levels(), s.width) {
		for _, peer := range e.peers {
			isNeeded[peer] = isNeeded[peer] || peer == e.state || s.hasAverages()
		}
	}
	first := 0
	for i, lowest := range s.spectra {
		count := len(lowest.candidates)
		for count > 0 && !isNeeded[first+count-1] {
			count--
		}
		if err := s.measure(ctx, s.parts[i], lowest, all.states[first:first+count]); err != nil {
			return all, err
		}
		first += len(lowest.candidates)
	}
	return all, nil
}
