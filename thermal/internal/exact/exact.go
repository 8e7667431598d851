// Package exact is the backend that diagonalises, one block of connected basis states at a time.
// That finds conserved magnetizations, particle numbers and parities without being told of them.
package exact

import (
	"context"
	"fmt"

	"github.com/kronsketch/kronsketch/internal/job/pairs"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/internal/vectors/dense"
	"github.com/kronsketch/kronsketch/thermal/internal/backend"
)

// Name is what users call this backend.
const Name = "exact"

const (
	mostBlockStates = 16384
	// Every level is listed, so there is a limit on all blocks together.
	mostStates = 1 << 26
	// Listing the rows of the matrix may take so many steps, which is about an hour.
	mostRowWork = 3e11

	quickStates = 1 << 16
	// Each of these takes about a second: so many entries of H to inspect, and this sum of cubes of real block sizes.
	quickEntries = 1e8
	quickWork    = 1e10
	// A larger block than this is not quick on its own.
	quickBlockStates = 2154
)

type solver[T num.Scalar] struct {
	job    *backend.Job
	blocks *dense.Blocks // They are found once, when first needed.
}

// New returns the backend for a job.
func New(job *backend.Job) backend.Backend {
	if job.H.Real {
		return &solver[float64]{job: job}
	}
	return &solver[complex128]{job: job}
}

// find finds the blocks, and reports whether none has more than the most states.
func (s *solver[T]) find(most int) (ok bool) {
	if s.blocks != nil {
		return true
	}
	blocks, ok := dense.FindBlocks(s.job.H.Rows(), int(s.job.Space.States()), most)
	if ok {
		s.blocks = &blocks
	}
	return ok
}

func (s *solver[T]) Suits() backend.Suitability {
	if s.job.NamesSampling || s.job.Space.States() > quickStates {
		return backend.Unsuited
	}
	listingSeconds := s.entries() / quickEntries
	if listingSeconds > 1 && !s.listsFasterThanSampling() {
		return backend.Unsuited
	}
	hasSmallBlocks := s.find(quickBlockStates)
	if !hasSmallBlocks || s.work() > quickWork*max(1, listingSeconds) || s.bytes() > s.job.Memory {
		return backend.Unsuited
	}
	if listingSeconds > 1 {
		return backend.Preferred
	}
	return backend.Best
}

// listsFasterThanSampling holds for a small space, however many terms act on it. Its rows cost a few products,
// and sampling takes hundreds. A supplied operator needs a product for each row.
func (s *solver[T]) listsFasterThanSampling() bool {
	return s.job.Space.States() <= quickBlockStates && !s.job.H.IsSupplied()
}

func (s *solver[T]) entries() float64 { return s.job.H.RowWork * s.job.Space.States() }

// work counts the diagonalisation in the units of quickWork. Complex numbers and eigenvectors each triple it.
func (s *solver[T]) work() float64 {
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
	if err := job.SquareOperators(); err != nil {
		return backend.Plan{}, backend.Refusal{Cause: err, Final: true}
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
	if states > mostStates || s.entries() > mostRowWork {
		return fmt.Errorf("%s have too many states for the exact backend, which lists at most %d; "+
			"fix Sz or the number of particles, or use the mpo or lanczos backend", job.Space, mostStates)
	}
	if err := job.CheckMemory("listing the states", states*dense.BytesPerState, "use the lanczos backend"); err != nil {
		return err
	}
	hasSmallBlocks := s.find(mostBlockStates)
	if !hasSmallBlocks {
		return fmt.Errorf("the Hamiltonian connects more than %d basis states, "+
			"which is the most that the exact backend takes; use the lanczos backend", mostBlockStates)
	}
	return nil
}

func (s *solver[T]) Solve(ctx context.Context) (backend.Solution, error) {
	d, err := s.diagonalize(ctx)
	if err != nil {
		return backend.Solution{}, err
	}
	return d.evaluate(ctx, s.job)
}
