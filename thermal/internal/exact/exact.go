// Package exact is the backend that diagonalises each symmetry sector, one block of connected basis states at a time.
package exact

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/internal/job/choice"
	"github.com/kronsketch/kronsketch/internal/job/pairs"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/internal/vectors/dense"
	"github.com/kronsketch/kronsketch/internal/vectors/space"
	"github.com/kronsketch/kronsketch/thermal/internal/backend"
)

// Name is what users call this backend.
const Name = choice.Exact

const (
	// Listing the rows of the matrix may take so many steps, which is about an hour.
	mostRowWork = 3e11
)

type solver[T num.Scalar] struct {
	job *backend.Job
	// These are found once, when first needed.
	sectors sectorBasis
	blocks  *dense.Blocks
}

// Solver is the backend, which can also say how much work it would be.
type Solver interface {
	backend.Backend
	// DenseWork is [choice.Figures.DenseWork].
	DenseWork(mostStates int) float64
}

// New returns the backend for a job.
func New(job *backend.Job) Solver {
	if job.H.Real {
		return &solver[float64]{job: job}
	}
	return &solver[complex128]{job: job}
}

var errTooLarge = fmt.Errorf("the Hamiltonian connects more than %d basis states of a sector, "+
	"which is the most that the exact backend takes; use the lanczos backend", dense.MostBlockStates)

// findBlocks returns errTooLarge if one has more than the most states.
func (s *solver[T]) findBlocks(most int) error {
	// Finding a symmetry takes longer than diagonalising such blocks, as of a small or a classical model.
	const tinyBlock = 256
	if s.blocks != nil {
		return nil
	}
	if err := s.job.SquareOperators(); err != nil {
		return choice.Final(err)
	}
	err := s.sortStates(space.None(s.job.H), tinyBlock)
	if !errors.Is(err, errTooLarge) {
		return err
	}
	if s.job.Spins != nil { // The correlations are summed over the whole basis.
		return s.sortStates(space.None(s.job.H), most)
	}
	// Kubo's formula needs the levels of every sector, not just of one of each two that are alike.
	opts := space.Options{Strings: space.ForDiagonalizing, Real: true, Unfolded: s.job.Responses() > 0}
	symmetry, err := s.job.Symmetry(opts)
	if err != nil {
		return err
	}
	return s.sortStates(symmetry, most)
}

// sortStates sorts the states of a symmetry's sectors into the blocks that H connects.
func (s *solver[T]) sortStates(symmetry space.Symmetry, most int) error {
	measured := s.job.Operators
	if s.job.Fields != nil {
		measured = append(slices.Clip(measured), s.job.Conjugate)
	}
	sectors, err := symmetry.Sectors(measured)
	if err != nil {
		return err
	}
	s.sectors = newSectorBasis(sectors)
	blocks, fit := dense.FindBlocks(s.sectors.hamiltonian(), s.sectors.states(), most)
	if !fit {
		return errTooLarge
	}
	s.blocks = &blocks
	return nil
}

func (s *solver[T]) entries() float64 { return s.job.H.RowWork * s.job.Space.States() }

// DenseWork counts complex numbers and eigenvectors each three times.
func (s *solver[T]) DenseWork(mostStates int) float64 {
	if err := s.findBlocks(mostStates); err != nil {
		return math.Inf(1)
	}
	work := s.blocks.Work()
	if num.IsComplex[T]() {
		work *= 3
	}
	if len(s.job.Operators) > 0 || needsVectors(s.job) {
		work *= 3
	}
	return work
}

func (s *solver[T]) bytes() float64 {
	if !needsVectors(s.job) {
		return s.blocks.Bytes(sysmem.Bytes[T](), len(s.job.Operators))
	}
	// A response's operator may connect each block to itself and to two others.
	const realBytes, connections = 8, 3
	kept := s.blocks.KeptBytes(sysmem.Bytes[T]())
	kept += connections * float64(s.job.Responses()) * s.blocks.KeptBytes(realBytes)
	return kept + s.blocks.Bytes(sysmem.Bytes[T](), len(s.job.Operators)+min(len(s.job.Betas), pairs.BetasPerPass))
}

func (s *solver[T]) Plan() (backend.Plan, error) {
	job := s.job
	if err := s.checkSize(); err != nil {
		return backend.Plan{}, err
	}
	if err := job.CheckMemory("diagonalising", s.bytes(), "use the lanczos backend"); err != nil {
		return backend.Plan{}, err
	}
	plan := backend.Plan{
		Memory:       s.bytes(),
		ServesFields: true,
		Correlates:   true,
		Responds:     true,
		Seconds:      s.seconds,
	}
	if job.NamesSampling {
		plan.Warnings = []string{backend.IgnoresProbes(Name)}
	}
	return plan, nil
}

// checkSize finds the blocks, unless they are too many or too large.
func (s *solver[T]) checkSize() error {
	job := s.job
	states := job.Space.States()
	if states > dense.MostStates || s.entries() > mostRowWork {
		return fmt.Errorf("%s have too many states for the exact backend, which lists at most %d; "+
			"fix Sz or the number of particles, or use the mpo or lanczos backend", job.Space, dense.MostStates)
	}
	if err := job.CheckMemory("listing the states", states*dense.BytesPerState, "use the lanczos backend"); err != nil {
		return err
	}
	return s.findBlocks(dense.MostBlockStates)
}

func (s *solver[T]) Solve(ctx context.Context) (backend.Solution, error) {
	d, err := s.diagonalize(ctx)
	if err != nil {
		return backend.Solution{}, err
	}
	return d.evaluate(ctx, s.job)
}
