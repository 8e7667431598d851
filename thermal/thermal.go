// Package thermal computes the partition function and thermodynamics of a
// Hamiltonian, each quantity with its error.
//
// Quantities are totals, not per site, and Boltzmann's constant is 1.
package thermal

import (
	"context"
	"errors"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/system/ranks"
)

// ErrInvalidInput matches, under [errors.Is], every error that other input or
// options would avoid, an unusable work folder included.
// [Compute] returns those before it starts the work.
var ErrInvalidInput = errors.New("invalid input")

// Compute returns the thermodynamics of h at each inverse temperature. The
// temperatures share their work, so ask for them in one call. The same options
// give the same result on any number of threads.
func Compute(ctx context.Context, h hamiltonian.Sum, betas []float64, opts Options) (Result, error) {
	job, chosen, err := prepare(ctx, h, betas, opts)
	if err != nil {
		return Result{}, err
	}
	if !chosen.plan.UsesRanks {
		if job.World.Rank() > 0 {
			return Result{}, nil
		}
		job.World = ranks.Alone
	}
	solution, err := solve(ctx, job, chosen)
	if err != nil {
		return Result{}, err
	}
	job.Report(1)
	return newResult(job, chosen, solution, betas), nil
}

type inputError struct{ error }

func invalid(err error) error { return inputError{err} }

func (inputError) Is(target error) bool { return target == ErrInvalidInput }

func (e inputError) Unwrap() error { return e.error }
