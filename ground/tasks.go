package ground

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/kronsketch/kronsketch/internal/job/input"
	"github.com/kronsketch/kronsketch/internal/model/traceless"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/system/workdir"
	"github.com/kronsketch/kronsketch/thermal"
)

// task is a job that a backend has accepted, in real or in complex numbers.
type task interface {
	compute(ctx context.Context) (Result, error)
	predict(ctx context.Context) (Forecast, error)
	checkFolder() error
	// servesFields reports whether the backend finds states of definite Sᶻ, which a field along z only shifts.
	servesFields() bool
}

// prepare builds a field into the Hamiltonian, and chooses a backend.
func prepare(h source, field float64, opts Options) (task, error) {
	p, err := newProblem(h, field, opts)
	if err != nil {
		return nil, err
	}
	isComplex := func(s traceless.Sum) bool { return !s.Real }
	if !p.h.Real || slices.ContainsFunc(p.operators, isComplex) {
		return plan[complex128](p, opts)
	}
	return plan[float64](p, opts)
}

// source is a Hamiltonian as the user wrote it, and the conventions of the user's work folder.
type source struct {
	traceless.Written
	workdir.Conventions
}

// problem is the operators of a job.
type problem struct {
	source    source
	field     float64 // It is built into h.
	h         traceless.Sum
	operators []traceless.Sum
}

// split returns a Hamiltonian in a field, within the sector that the options name. The field is added in the form that
// the user gave: work folders know a Hamiltonian by every digit, and another order of the sums would round otherwise.
func split(h source, field float64, opts Options) (sum traceless.Sum, err error) {
	if field != 0 {
		h.Written, err = opts.inField(h.Written, field)
		if err != nil {
			return sum, err
		}
	}
	sum, err = input.Split(h.Written, opts.Sz, opts.Particles, h.Conventions)
	if err != nil {
		return sum, err
	}
	if len(sum.Space.SiteDims()) == 0 {
		return sum, errors.New("the Hamiltonian needs at least one site")
	}
	return sum, sum.CheckRange()
}

func newProblem(h source, field float64, opts Options) (p problem, err error) {
	p = problem{source: h, field: field}
	p.h, err = split(h, field, opts)
	if err != nil {
		return p, err
	}
	for _, o := range opts.Observables {
		operator, err := adopt(p.h, o)
		if err != nil {
			return p, fmt.Errorf("observable %q: %w", o.Name, err)
		}
		p.operators = append(p.operators, operator)
	}
	return p, nil
}

func adopt(h traceless.Sum, o thermal.Observable) (traceless.Sum, error) {
	if o.Fluctuation {
		return traceless.Sum{}, errors.New("a susceptibility needs a temperature; a single level has none")
	}
	return input.Adopt(h, o.Operator, o.Model)
}

// planned is a task.
type planned[T num.Scalar] struct {
	*job[T]
	solver solver[T]
}

func plan[T num.Scalar](p problem, opts Options) (t planned[T], err error) {
	t.job = newJob[T](p, opts)
	if err := errors.Join(t.findSpins(), t.findShifts()); err != nil {
		return t, err
	}
	t.solver, err = t.choose()
	if t.WorkDir != "" && t.backend == Exact {
		t.warn("the exact backend keeps nothing in the work folder")
		t.WorkDir = ""
	}
	return t, err
}

func (t planned[T]) servesFields() bool { return t.isSzFixed() || t.solver.knowsSz() }

func (t planned[T]) compute(ctx context.Context) (Result, error) {
	if len(t.Fields) == 0 {
		return t.run(ctx, t.solver, t.h.Spelling)
	}
	l, err := t.solver.climb(ctx)
	if err != nil {
		return Result{}, err
	}
	return t.result(l)
}
