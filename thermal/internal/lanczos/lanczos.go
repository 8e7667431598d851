// Package lanczos is the backend that runs block Lanczos in each symmetry sector. One run gives every
// temperature and every field. The levels that converge are counted exactly, and an estimator takes the rest.
//
// The work is in blocks of probes, and goes in rounds (schedule.go). Between rounds every rank has the same results
// and makes the same choices, so that no result depends on the threads or the ranks.
package lanczos

import (
	"context"
	"errors"
	"math"
	"slices"
	"sync/atomic"

	"gonum.org/v1/gonum/floats"

	"github.com/kronsketch/kronsketch/internal/job/choice"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/system/ranks"
	"github.com/kronsketch/kronsketch/thermal/internal/backend"
)

// Name is what users call this backend.
const Name = choice.Lanczos

// piecePrefix starts the name of each of its pieces in a work folder.
const piecePrefix = "lanczos-"

// Pieces start the names of those that show that it has begun a work folder.
var Pieces = []string{piecePrefix}

// chooser finds the sectors, which decide whether the numbers are real or complex.
type chooser struct {
	job             *backend.Job
	backend.Backend // Plan sets this to a solver.
}

// New returns the backend for a job.
func New(job *backend.Job) backend.Backend { return &chooser{job: job} }

func (c *chooser) Plan() (backend.Plan, error) {
	job := c.job
	if len(job.Betas) == 0 {
		return backend.Plan{ServesFields: true, Correlates: true}, nil
	}
	if job.H.IsSupplied() {
		return backend.Plan{}, errors.New("symmetry sectors need a Hamiltonian with terms, as a Sum or a Model")
	}
	division, err := divide(job)
	if err != nil {
		return backend.Plan{}, err
	}
	if division.isReal() && !job.Sketch.Base.IsComplex() {
		c.Backend = newSolver[float64](job, division)
	} else {
		c.Backend = newSolver[complex128](job, division)
	}
	return c.Backend.Plan()
}

type solver[T num.Scalar] struct {
	job *backend.Job
	division
	probing
	sectors  []*sectorRun[T]
	memory   memoryPlan
	arena    []T  // The large sectors take turns with it.
	hasPairs bool // The correlations have been measured.
	repeats  bool // It makes the choices of an earlier job again.

	grid       grid
	amplitudes atomic.Int64 // So many have been multiplied by H on this rank.
	expected   float64      // That is likely to come to this.
}

func newSolver[T num.Scalar](job *backend.Job, d division) *solver[T] {
	s := &solver[T]{job: job, division: d, probing: newProbing(job, !d.isReal())}
	for _, part := range d.parts {
		s.sectors = append(s.sectors, newSector[T](part))
	}
	s.grid = newGrid(job)
	return s
}

func (s *solver[T]) Plan() (backend.Plan, error) {
	job := s.job
	s.chooseSmallSectors()
	if err := s.planMemory(); err != nil {
		return backend.Plan{}, err
	}
	s.expected = s.expectedAmplitudes() / float64(job.World.Size())
	return backend.Plan{
		Memory:       s.memory.bytes,
		Disk:         s.memory.disk,
		Seconds:      s.seconds,
		Probes:       s.count,
		Sectors:      s.sectorCount(),
		Estimator:    job.Layout.Method,
		Sketch:       s.sketch,
		ServesFields: true,
		Correlates:   true,
		UsesRanks:    true,
		UsesFolder:   true,
		Warnings:     append(s.sketchWarnings(), s.memory.warnings...),
	}, nil
}

func (s *solver[T]) Solve(ctx context.Context) (backend.Solution, error) {
	s.repeats = s.hasChoices()
	if err := s.sample(ctx); err != nil {
		return backend.Solution{}, err
	}
	outcomes, obstacle, err := s.finish(ctx)
	if err != nil {
		return backend.Solution{}, err
	}
	amplitudes := ranks.Gather(s.job.World, float64(s.amplitudes.Load()))
	solution := backend.Solution{Matvecs: int64(math.Ceil(floats.Sum(amplitudes) / s.job.Space.States()))}
	for _, o := range outcomes {
		solution.Points = append(solution.Points, s.judge(o, obstacle))
	}
	if !s.needsVectors() {
		s.arena = nil
		solution.Again = s.again
	}
	return solution, nil
}

// sampled returns the sectors that are not diagonalised.
func (s *solver[T]) sampled() []*sectorRun[T] {
	return slices.DeleteFunc(slices.Clone(s.sectors), func(c *sectorRun[T]) bool { return c.isSmall })
}

// needsVectors reports whether the blocks have to be run a second time.
func (s *solver[T]) needsVectors() bool { return s.measured > 0 || s.job.Spins != nil }

// finish meets any tolerance and measures any operators. It returns the outcomes, and what kept them from the former.
func (s *solver[T]) finish(ctx context.Context) (outcomes []outcome, obstacle string, err error) {
	if s.job.Tolerance > 0 && !s.repeats {
		outcomes, obstacle, err = s.meetTolerance(ctx)
		if err != nil || (!s.needsVectors() && s.job.Choices == nil) {
			return outcomes, obstacle, err
		}
	}
	if s.job.Choices != nil {
		if !s.repeats {
			s.recordChoices()
		}
		s.limitLocking()
	}
	if s.measured > 0 {
		if err := measure(ctx, s, s.planOperators); err != nil {
			return nil, "", err
		}
	}
	if s.job.Spins != nil {
		if err := measure(ctx, s, s.planPairs); err != nil {
			return nil, "", err
		}
		s.hasPairs = true
	}
	outcomes, err = s.evaluate(ctx)
	return outcomes, obstacle, err
}

// countProduct notes the product of H with a block, and reports the progress.
func (r *runner[T]) countProduct() {
	const trusted = 0.8 // Beyond this share of the forecast, the bar slows down.
	share := float64(r.amplitudes.Add(int64(r.layout.Probes)*int64(r.sector.states))) / r.expected
	if share > trusted {
		share = 1 - (1-trusted)*trusted/share
	}
	r.job.Report(share)
}
