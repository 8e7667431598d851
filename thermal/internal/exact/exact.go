// Package exact is the backend that diagonalises, one block of connected basis states at a time.
// That finds conserved magnetizations, particle numbers and parities without being told of them.
package exact

import (
	"context"
	"fmt"
	"sync"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/quantum/pauli"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/thermal/internal/backend"
)

// Name is what users call this backend.
const Name = "exact"

const (
	mostQubits      = 22
	mostBlockStates = 16384

	quickQubits = 16
	// Each of these takes about a second: so many entries of H to inspect, and this sum of cubes of real block sizes.
	quickEntries = 1e8
	quickWork    = 1e10
)

type solver[T num.Scalar] struct {
	job    *backend.Job
	blocks func() blocks // They are found once, when first needed.
}

// New returns the backend for a job.
func New(job *backend.Job) backend.Backend {
	find := sync.OnceValue(func() blocks { return findBlocks(job.H.Qubits, pauli.Masks(job.H.Qubits, job.H.Terms)) })
	if job.H.Real {
		return solver[float64]{job, find}
	}
	return solver[complex128]{job, find}
}

func (s solver[T]) Suits() backend.Suitability {
	if s.job.NamesSampling || s.job.H.Qubits > quickQubits || s.entries() > quickEntries {
		return backend.Unsuited
	}
	if s.work() > quickWork || s.bytes() > s.job.Memory {
		return backend.Unsuited
	}
	return backend.Best
}

func (s solver[T]) entries() float64 { return float64(len(s.job.H.Terms)) * s.job.Space.States() }

// work counts the diagonalisation in the units of quickWork. Complex numbers and eigenvectors each triple it.
func (s solver[T]) work() float64 {
	work := s.blocks().work()
	if num.IsComplex[T]() {
		work *= 3
	}
	if len(s.job.Operators) > 0 {
		work *= 3
	}
	return work
}

func (s solver[T]) bytes() float64 { return s.blocks().bytes(sysmem.Bytes[T](), len(s.job.Operators)) }

func (s solver[T]) Plan() (backend.Plan, error) {
	job := s.job
	if job.H.Qubits > mostQubits {
		return backend.Plan{}, fmt.Errorf("the exact backend takes at most %d qubits, not %d; "+
			"use the mpo or vector backend", mostQubits, job.H.Qubits)
	}
	if largest := s.blocks().largest(); largest > mostBlockStates {
		return backend.Plan{}, fmt.Errorf("the Hamiltonian connects %d basis states, "+
			"and the exact backend takes at most %d; use the vector backend", largest, mostBlockStates)
	}
	if err := job.CheckMemory("diagonalising", s.bytes(), "use the vector backend"); err != nil {
		return backend.Plan{}, err
	}
	if err := job.SquareOperators(); err != nil {
		return backend.Plan{}, backend.Refusal{Cause: err, Final: true}
	}
	plan := backend.Plan{
		Memory:  s.bytes(),
		Seconds: func() float64 { return s.work()/quickWork + s.entries()/quickEntries },
	}
	if job.NamesSampling {
		plan.Warnings = []string{backend.IgnoresProbes(Name)}
	}
	return plan, nil
}

func (s solver[T]) Solve(ctx context.Context) (backend.Solution, error) {
	job := s.job
	observables := make([][]pauli.Mask, len(job.Operators))
	for i, operator := range job.Operators {
		observables[i] = pauli.Masks(job.H.Qubits, operator.Terms)
	}
	levels, err := diagonalize[T](ctx, s.blocks(), observables, job.Report)
	if err != nil {
		return backend.Solution{}, err
	}
	points, err := sumLevels(ctx, job, levels, s.blocks().largest())
	return backend.Solution{Points: points}, err
}
