package ground

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/internal/model/sites"
	"github.com/kronsketch/kronsketch/internal/model/traceless"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/internal/vectors/dense"
	"github.com/kronsketch/kronsketch/internal/vectors/space"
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
	degeneracy float64
	widen      func(ctx context.Context, ceiling float64) (spectrum[T], error)
}

// statesAt returns how many states a candidate stands for.
func (s spectrum[T]) statesAt(rank int) int {
	if s.mix != nil && rank == len(s.candidates)-1 {
		return s.rest
	}
	return 1
}

// sectorSolver returns a sector's lowest states. It may ask for the ceiling, and leave out those above that.
type sectorSolver[T num.Scalar] func(
	ctx context.Context, sector space.Sector, ceiling func() float64,
) (spectrum[T], error)

// findSectors returns them with the largest first. It takes the [space.Options.Strings] of the method.
func (j *job[T]) findSectors(mostStates float64, strings func(sectors, qubits int) bool) ([]space.Sector, error) {
	if j.h.Space.States() > mostStates {
		return nil, fmt.Errorf("%s have too many states for this backend; use dmrg", j.h.Space)
	}
	opts := space.Options{Strings: strings, Real: true, Unfolded: j.source.UnfoldedLevels}
	if j.Correlations || opts.Unfolded {
		opts.Strings = nil
	}
	symmetry, err := space.Find(j.h, j.operators, opts)
	if err != nil {
		return nil, err
	}
	sectors, err := symmetry.Sectors(j.operators)
	slices.SortStableFunc(sectors, func(a, b space.Sector) int {
		return cmp.Compare(b.H.Space.States(), a.H.Space.States())
	})
	return sectors, err
}

// search is a solver on state vectors, sector by sector.
type search[T num.Scalar] struct {
	*job[T]
	sectors     []space.Sector
	solveSector sectorSolver[T]
	costOf      func(sector space.Sector, r role) Forecast
	spectra     []spectrum[T] // The sectors that are done have one each.
}

func (j *job[T]) newSearch(
	sectors []space.Sector, solve sectorSolver[T], costOf func(space.Sector, role) Forecast,
) (solver[T], error) {
	s := &search[T]{job: j, sectors: sectors, solveSector: solve, costOf: costOf}
	return s, j.CheckMemory("the lowest state on all its sites", s.stateBytes(), "use dmrg")
}

// stateBytes returns the memory that turns a vector into a matrix product state.
func (s *search[T]) stateBytes() float64 {
	const vectors = 5
	return sysmem.Bytes[T](vectors) * s.sectors[0].Images[0].StateAmplitudes()
}

func (s *search[T]) knowsSz() bool {
	_, isKnown := stateOf[T](s.sectors[0].Images[0]).value(sites.TwiceSz)
	return isKnown
}

func (s *search[T]) solve(ctx context.Context) (solution[T], error) {
	l, err := s.solveSectors(ctx)
	return l.in(0), err
}

func (s *search[T]) climb(ctx context.Context) (l ladder[T], err error) {
	err = s.inFolder(s.zeroFieldFolder(), s.h.Spelling, func() (err error) {
		l, err = s.solveSectors(ctx)
		return err
	})
	return l, err
}

// solveSectors finds the energies of each sector, and then the vectors of the lowest of them all.
func (s *search[T]) solveSectors(ctx context.Context) (ladder[T], error) {
	const firstShare = 0.7 // The rest of the time goes to the vectors.
	var done float64
	for _, sector := range s.sectors {
		lowest, err := s.solveSector(ctx, sector, func() float64 { return s.ceilingOf(sector) })
		if err != nil {
			return ladder[T]{}, err
		}
		s.spectra = append(s.spectra, lowest)
		for _, image := range sector.Images {
			done += image.Copies * sector.H.Space.States()
		}
		s.report(firstShare * done / s.h.Space.States())
	}
	if err := s.completeLevels(ctx); err != nil {
		return ladder[T]{}, err
	}
	return s.measured(ctx)
}

// stateOf returns a state that has only the totals of an image.
func stateOf[T num.Scalar](image space.Image) found[T] {
	return found[T]{grading: image.Grading, total: image.Grading.Total()}
}

// origin says where a state comes from: a candidate of a sector, in one copy of one of its images.
type origin struct{ sector, rank, image, copyNumber int }

// energies returns the states so far, without their vectors and averages.
func (s *search[T]) energies() (l ladder[T], origins []origin) {
	for i, lowest := range s.spectra {
		for k, image := range s.sectors[i].Images {
			shift := s.sectors[i].H.Constant + image.Shift
			own, f := solution[T]{floor: lowest.floor + shift}, stateOf[T](image)
			for rank, c := range lowest.candidates {
				f.energy, f.isDoubtful = shifted(c.energy, shift), c.isDoubtful
				// Copies beyond the levels are never listed, so the last stands for them.
				copies := int(image.Copies)
				listed := max(1, min(copies, s.levels()-rank*copies))
				for copyNumber := range listed {
					own.states = append(own.states, f)
					origins = append(origins, origin{i, rank, k, copyNumber})
				}
				own.states[len(own.states)-1].further = lowest.statesAt(rank)*copies - listed
			}
			l.add(own, s.szOf(f))
		}
	}
	return l, origins
}

// ceilingOf returns the energy of a sector's own Hamiltonian above which a state counts in none of its images.
func (s *search[T]) ceilingOf(sector space.Sector) float64 {
	l, _ := s.energies()
	highest := math.Inf(-1)
	for _, image := range sector.Images {
		highest = max(highest, s.ceiling(l, s.szOf(stateOf[T](image)))-image.Shift-sector.H.Constant)
	}
	return highest
}

// completeLevels seeks the states that a block had no room for. That waits until all sectors are done,
// since most of their levels turn out too high to count.
func (s *search[T]) completeLevels(ctx context.Context) error {
	var full []int
	for i, lowest := range s.spectra {
		if lowest.widen != nil {
			full = append(full, i)
		}
	}
	slices.SortStableFunc(full, func(a, b int) int {
		return cmp.Compare(s.spectra[b].degeneracy, s.spectra[a].degeneracy)
	})
	for _, i := range full {
		ceiling := s.ceilingOf(s.sectors[i])
		if s.spectra[i].floor > ceiling {
			continue
		}
		wider, err := s.spectra[i].widen(ctx, ceiling)
		if err != nil {
			return err
		}
		s.spectra[i] = wider
		// The most degenerate went first. If a field's level is beyond counting there, the other sectors cannot help.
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
	l, origins := s.energies()
	wanted := make([][]int, len(s.spectra))
	for state, isNeeded := range s.needed(l) {
		if i := origins[state].sector; isNeeded {
			wanted[i] = append(wanted[i], state)
		}
	}
	for i, states := range wanted {
		if states == nil {
			continue
		}
		count := 0
		for _, state := range states {
			count = max(count, origins[state].rank+1)
		}
		measurements, err := s.measure(ctx, s.sectors[i], s.spectra[i], count)
		if err != nil {
			return l, err
		}
		for _, state := range states {
			from := origins[state]
			measurements[from.rank].giveTo(&l.states[state], s.sectors[i], from)
		}
		s.dropVectors(l)
	}
	return l, nil
}
