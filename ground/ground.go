// Package ground finds the lowest levels of a Hamiltonian and their states, each energy with its error.
//
// It searches every sector of the total Sᶻ and the number of particles, unless the options name one.
package ground

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/quantum/blocks"
	"github.com/kronsketch/kronsketch/internal/quantum/sites"
	"github.com/kronsketch/kronsketch/internal/quantum/supplied"
	"github.com/kronsketch/kronsketch/internal/quantum/traceless"
	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/mps"
	"github.com/kronsketch/kronsketch/thermal"
)

// Compute returns the lowest levels of h. The same options give the same result on any number of threads.
// An error that other input or options would avoid matches [thermal.ErrInvalidInput].
func Compute(ctx context.Context, h hamiltonian.Sum, opts Options) (Result, error) {
	totals, err := sites.Totals(opts.Sz, opts.Particles)
	if err != nil {
		return Result{}, invalid(err)
	}
	sum, err := traceless.FromPauliWithin(h, totals)
	if err != nil {
		return Result{}, invalid(err)
	}
	result, err := compute(ctx, sum, opts)
	for i := range result.Levels {
		// Qubits stand for particles only if the user says so, and then perhaps for no spins.
		result.Levels[i].Particles = opts.Particles
		if opts.Particles != nil {
			result.Levels[i].Sz = opts.Sz
		}
	}
	return result, err
}

// ComputeModel is [Compute] for a model on any sites.
func ComputeModel(ctx context.Context, h hamiltonian.Model, opts Options) (Result, error) {
	totals, err := sites.Totals(opts.Sz, opts.Particles)
	if err != nil {
		return Result{}, invalid(err)
	}
	sum, err := traceless.FromModel(h, totals)
	if err != nil {
		return Result{}, invalid(err)
	}
	return compute(ctx, sum, opts)
}

// ComputeMPO is [Compute] for any Hermitian matrix product operator, by [DMRG]. If that conserves the sum of the
// sites' levels or its parity, the search finds that out and uses it. The options can name no sector and no
// observable; measure those on [Result.State].
func ComputeMPO[T linalg.Scalar](ctx context.Context, h mps.Operator[T], opts Options) (Result, error) {
	if err := opts.checkForMPO(); err != nil {
		return Result{}, invalid(err)
	}
	split, err := supplied.Split(h)
	if err != nil {
		return Result{}, invalid(err)
	}
	regular, err := blocks.NewRegular(h)
	if err != nil {
		return Result{}, invalid(err)
	}
	y, _ := regular.Best(blocks.Guesses(regular.SiteDims()))
	j := &job[T]{Options: opts, width: levelWidth(split.MeanSquare)}
	n := network[T]{j, regular, traceless.Grading{Symmetry: y}}
	return j.run(ctx, DMRG, n.solve, func() string {
		cores, exponent := h.Cores()
		return fmt.Sprint(regular.SiteDims(), exponent, cores)
	})
}

func compute(ctx context.Context, h traceless.Sum, opts Options) (Result, error) {
	if err := errors.Join(opts.check(), h.CheckRange()); err != nil {
		return Result{}, invalid(err)
	}
	if len(h.Space.SiteDims()) == 0 {
		return Result{}, invalid(errors.New("the Hamiltonian needs at least one site"))
	}
	var operators []traceless.Sum
	for _, o := range opts.Observables {
		operator, err := adopt(h, o)
		if err != nil {
			return Result{}, invalid(fmt.Errorf("observable %q: %w", o.Name, err))
		}
		operators = append(operators, operator)
	}
	isComplex := func(s traceless.Sum) bool { return !s.Real }
	if !h.Real || slices.ContainsFunc(operators, isComplex) {
		return (&job[complex128]{Options: opts, h: h, operators: operators}).compute(ctx)
	}
	return (&job[float64]{Options: opts, h: h, operators: operators}).compute(ctx)
}

func adopt(h traceless.Sum, o thermal.Observable) (traceless.Sum, error) {
	if o.Fluctuation {
		return traceless.Sum{}, errors.New("a susceptibility needs a temperature; a single level has none")
	}
	operator, err := h.Adopt(traceless.Observable{Pauli: o.Operator, Model: o.Model})
	if err != nil {
		return operator, err
	}
	return operator, operator.CheckRange()
}

type inputError struct{ error }

// invalid marks an error as one of the input.
func invalid(err error) error { return inputError{err} }

func (inputError) Is(target error) bool { return target == thermal.ErrInvalidInput }

func (e inputError) Unwrap() error { return e.error }
