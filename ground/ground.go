package ground

import (
	"context"
	"fmt"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/job/input"
	"github.com/kronsketch/kronsketch/internal/job/notes"
	"github.com/kronsketch/kronsketch/internal/model/supplied"
	"github.com/kronsketch/kronsketch/internal/model/traceless"
	"github.com/kronsketch/kronsketch/internal/networks/blocks"
	"github.com/kronsketch/kronsketch/internal/vectors/space"
	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/mps"
)

// Compute returns the lowest levels of h. The same options give the same result on any number of threads.
// An error that other input or options would avoid matches [thermal.ErrInvalidInput].
func Compute(ctx context.Context, h hamiltonian.Sum, opts Options) (Result, error) {
	result, err := compute(ctx, traceless.Pauli{Sum: h}, opts)
	// Qubits stand for particles only if the user says so, and then perhaps for no spins.
	for i := range result.Levels {
		result.Levels[i].Particles = opts.Particles
		if opts.Particles != nil {
			result.Levels[i].Sz = opts.Sz
		}
	}
	return result, err
}

// ComputeModel is [Compute] for a model on any sites.
func ComputeModel(ctx context.Context, h hamiltonian.Model, opts Options) (Result, error) {
	return compute(ctx, traceless.Model{Model: h}, opts)
}

// ComputeMPO is [Compute] for any Hermitian matrix product operator, by [DMRG]. If that conserves the sum of the
// sites' levels or its parity, the search finds that out and uses it. The options can name no sector and no
// observable; measure those on [Result.State].
func ComputeMPO[T linalg.Scalar](ctx context.Context, h mps.Operator[T], opts Options) (Result, error) {
	if err := opts.checkForMPO(); err != nil {
		return Result{}, input.Invalid(err)
	}
	whole, err := supplied.Split(h)
	if err != nil {
		return Result{}, input.Invalid(err)
	}
	regular, err := blocks.NewRegular(h)
	if err != nil {
		return Result{}, input.Invalid(err)
	}
	y, _ := regular.Best(blocks.Guesses(regular.SiteDims()))
	j := newJob[T](problem{}, opts)
	j.backend = DMRG
	j.setWidth(levelWidth(whole.MeanSquare))
	n := network[T]{j, regular, space.Grading{Symmetry: y}}
	return j.run(ctx, n, func() string {
		cores, exponent := h.Cores()
		return fmt.Sprint(regular.SiteDims(), exponent, cores)
	})
}

// compute joins the results of the tasks. It keeps the states of the first only.
func compute(ctx context.Context, h traceless.Written, opts Options) (all Result, err error) {
	err = eachTask(h, opts, func(t task) error {
		r, err := t.compute(ctx)
		if all.Levels == nil {
			all = r
			return err
		}
		all.Levels = append(all.Levels, r.Levels...)
		all.MaxBond = max(all.MaxBond, r.MaxBond)
		all.Warnings = notes.AppendNew(all.Warnings, r.Warnings...)
		return err
	})
	if err != nil {
		return Result{}, err
	}
	return all, nil
}
