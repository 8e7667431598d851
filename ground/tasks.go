package ground

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/quantum/traceless"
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

// eachTask visits one task if that serves all fields, and else a task for each field.
func eachTask(h source, opts Options, visit func(task) error) error {
	if err := opts.check(); err != nil {
		return invalid(err)
	}
	if len(opts.Fields) == 0 {
		return visitInField(h, 0, opts, visit)
	}
	isSz, err := couplesToSz(h, opts)
	if err != nil {
		return invalid(err)
	}
	if isSz {
		// A refusal is left to the fields' own tasks, since their Hamiltonians are not this one.
		t, err := prepare(h, 0, opts)
		if err == nil && t.servesFields() {
			return visit(t)
		}
	}
	for i, field := range opts.Fields {
		share := 1 / float64(len(opts.Fields))
		own := opts.step(opts.fieldFolder(field), float64(i)*share, share)
		if err := visitInField(h, field, own, visit); err != nil {
			return err
		}
	}
	return nil
}

func visitInField(h source, field float64, opts Options, visit func(task) error) error {
	t, err := prepare(h, field, opts)
	if err != nil {
		return invalid(err)
	}
	return visit(t)
}

// couplesToSz checks the operator of the fields, and reports whether it is the total Sᶻ.
func couplesToSz(h source, opts Options) (bool, error) {
	if opts.FieldOperator == nil {
		_, err := h.inField(1, nil)
		return true, err
	}
	sum, err := split(h, 0, opts)
	if err != nil {
		return false, err
	}
	conjugate, err := sum.Adopt(traceless.Observable{Pauli: opts.FieldOperator.Operator, Model: opts.FieldOperator.Model})
	if err != nil {
		return false, fmt.Errorf("the fields' operator: %w", err)
	}
	total, err := sum.TotalSz()
	if err != nil || total.Terms == 0 {
		return false, nil //nolint:nilerr // Sites without spins may have other fields.
	}
	rest, err := conjugate.Plus(-1, total)
	return err == nil && rest.Terms == 0 && rest.Constant == 0, nil
}

// fieldFolder returns the name of a field's work folder. Each field is another Hamiltonian.
func (o Options) fieldFolder(field float64) string {
	if i := slices.Index(o.Fields, field); i >= 0 && o.FieldNames != nil {
		return "field-" + o.FieldNames[i]
	}
	return fmt.Sprintf("field-%v", field)
}

// zeroFieldFolder returns the path of the work on H itself, within that of a list, or "" if there is no work folder.
func (o Options) zeroFieldFolder() string { return o.step(o.fieldFolder(0), 0, 1).WorkDir }

// step returns the options of one step of a list. It has a work folder within the user's, and a share of the progress.
func (o Options) step(folder string, done, share float64) Options {
	own := o
	own.Fields, own.FieldNames = nil, nil
	if o.WorkDir != "" {
		own.WorkDir = filepath.Join(o.WorkDir, folder)
	}
	if o.Progress != nil {
		own.Progress = func(fraction float64) { o.Progress(done + share*fraction) }
	}
	return own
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

// problem is the operators of a job.
type problem struct {
	source    source
	field     float64 // It is built into h.
	h         traceless.Sum
	operators []traceless.Sum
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
	operator, err := h.Adopt(traceless.Observable{Pauli: o.Operator, Model: o.Model})
	if err != nil {
		return operator, err
	}
	return operator, operator.CheckRange()
}

// planned is a task.
type planned[T num.Scalar] struct {
	*job[T]
	backend Backend
	solver  solver[T]
}

func plan[T num.Scalar](p problem, opts Options) (t planned[T], err error) {
	t.job = &job[T]{Options: opts, problem: p}
	if err := errors.Join(t.findSpins(), t.findShifts()); err != nil {
		return t, err
	}
	t.backend, t.solver, err = t.choose()
	if t.WorkDir != "" && t.backend == Exact {
		t.warn("the exact backend keeps nothing in the work folder")
		t.WorkDir = ""
	}
	return t, err
}

func (t planned[T]) servesFields() bool { return t.isSzFixed() || t.solver.knowsSz() }

func (t planned[T]) compute(ctx context.Context) (Result, error) {
	if len(t.Fields) == 0 {
		return t.run(ctx, t.backend, t.solver, t.h.Spelling)
	}
	l, err := t.solver.climb(ctx)
	if err != nil {
		return Result{}, err
	}
	return t.result(t.backend, l)
}
