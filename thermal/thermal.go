package thermal

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/job/input"
	"github.com/kronsketch/kronsketch/internal/model/traceless"
	"github.com/kronsketch/kronsketch/internal/system/ranks"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/mps"
	"github.com/kronsketch/kronsketch/thermal/internal/thermo"
)

// ErrInvalidInput matches, under [errors.Is], every error that other input or
// options would avoid, an unusable work folder included.
// [Compute] returns those before it starts the work.
var ErrInvalidInput = input.ErrInvalid

// Compute returns the thermodynamics of h at each inverse temperature. The
// temperatures share their work, so ask for them in one call. The same options
// give the same result on any number of threads.
func Compute(ctx context.Context, h hamiltonian.Sum, betas []float64, opts Options) (Result, error) {
	sum, err := split(traceless.Pauli{Sum: h}, opts)
	if err != nil {
		return Result{}, err
	}
	return compute(ctx, sum, betas, opts)
}

// ComputeModel is [Compute] for a model on any sites.
func ComputeModel(ctx context.Context, h hamiltonian.Model, betas []float64, opts Options) (Result, error) {
	sum, err := split(traceless.Model{Model: h}, opts)
	if err != nil {
		return Result{}, err
	}
	return compute(ctx, sum, betas, opts)
}

// ComputeOperator is [Compute] for a Hermitian operator of your own, on the [Exact] or [Vector] backend.
// Khatri–Rao probes get a factor for each of the siteDims, whose product is the operator's size. Nil means one site.
// Subtract any large constant first, since it would cost digits. β = 0 needs at most 16384 states.
func ComputeOperator[T linalg.Scalar](
	ctx context.Context, h kron.Operator[T], siteDims []int, betas []float64, opts Options,
) (Result, error) {
	return computeSupplied(ctx, betas, opts, func(ctx context.Context, fail func(error)) (traceless.Sum, error) {
		return traceless.FromOperator(ctx, h, siteDims, fail)
	})
}

// ComputeMPO is [Compute] for a Hermitian matrix product operator, on any backend.
func ComputeMPO[T linalg.Scalar](
	ctx context.Context, h mps.Operator[T], betas []float64, opts Options,
) (Result, error) {
	return computeSupplied(ctx, betas, opts, func(ctx context.Context, fail func(error)) (traceless.Sum, error) {
		return traceless.FromMPO(ctx, h, fail)
	})
}

// computeSupplied runs a job that a failed product of the user's cancels.
func computeSupplied(
	ctx context.Context, betas []float64, opts Options,
	wrap func(ctx context.Context, fail func(error)) (traceless.Sum, error),
) (Result, error) {
	if opts.Sz != nil || opts.Particles != nil {
		return Result{}, input.Invalid(errors.New("a sector needs a Hamiltonian with terms, as a Sum or a Model"))
	}
	inner, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	sum, err := wrap(inner, fail)
	if err != nil {
		return Result{}, cmp.Or(ctx.Err(), input.Invalid(err))
	}
	result, err := compute(inner, sum, betas, opts)
	if inner.Err() != nil && ctx.Err() == nil {
		return Result{}, context.Cause(inner)
	}
	return result, err
}

func compute(ctx context.Context, h traceless.Sum, betas []float64, opts Options) (result Result, err error) {
	runs := 0
	err = eachRun(ctx, h, betas, opts.Memo.steer(opts), func(r run) error {
		if !r.chosen.plan.UsesRanks {
			if r.job.World.Rank() > 0 {
				return nil
			}
			r.job.World = ranks.Alone
		}
		hottest, err := r.infiniteTemperature(betas)
		if err != nil {
			return input.Invalid(err)
		}
		solution, err := opts.Memo.solve(ctx, runs, r)
		if err != nil {
			return err
		}
		r.job.Report(1)
		for _, f := range r.finiteFields {
			if err := f.solve(ctx, r.job, &solution, opts.Memo.pairChoices(runs, f.at)); err != nil {
				return err
			}
		}
		runs++
		result.add(r, solution, hottest, betas)
		return nil
	})
	if err != nil {
		return Result{}, err
	}
	return result, nil
}

// infiniteTemperature returns the point at β = 0 in each field, if that is among the betas.
func (r run) infiniteTemperature(betas []float64) (points []thermo.Point, err error) {
	if !slices.Contains(betas, 0) {
		return nil, nil
	}
	point, err := r.job.InfiniteTemperature()
	if err != nil || r.job.Fields == nil {
		return []thermo.Point{point}, err
	}
	conjugate, err := thermo.MeanOverStates(r.job.Conjugate)
	for _, field := range r.fields {
		inField := point
		inField.Energy = point.Energy.Plus(-field*conjugate.Value, field*conjugate.Error)
		points = append(points, inField)
	}
	return points, err
}
