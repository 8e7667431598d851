package thermal

import (
	"context"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"

	"github.com/kronsketch/kronsketch/internal/job/input"
	"github.com/kronsketch/kronsketch/internal/model/traceless"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/thermal/internal/backend"
	"github.com/kronsketch/kronsketch/thermal/internal/thermo"
)

// run is a prepared job, and the fields that it covers.
type run struct {
	job          *backend.Job
	chosen       candidate
	fields       []float64
	finiteFields []finiteField
}

// eachRun visits one run if that serves all fields, and else a run for each field. All have the same backend.
func eachRun(ctx context.Context, h traceless.Sum, betas []float64, opts Options, visit func(run) error) error {
	if len(opts.Fields) == 0 {
		r, err := runAlone(ctx, h, betas, opts, 0)
		if err != nil {
			return err
		}
		return visit(r)
	}
	conjugate, err := opts.conjugate(h)
	if err != nil {
		return input.Invalid(err)
	}
	first, err := firstRun(ctx, h, conjugate, betas, opts)
	if err != nil {
		return err
	}
	if first.job.Fields != nil && first.chosen.plan.ServesFields && !first.needsFiniteFields() {
		return visit(first)
	}
	opts.Backend = first.chosen.name
	for i := range opts.Fields {
		r, err := runInField(ctx, h, conjugate, betas, opts, i)
		if err != nil {
			return err
		}
		r.job.Warn(first.chosen.plan.Warnings...)
		if err := visit(r); err != nil {
			return err
		}
	}
	return nil
}

// conjugate checks the fields, and returns the operator that they couple to.
func (o Options) conjugate(h traceless.Sum) (conjugate traceless.Sum, err error) {
	switch given := o.FieldOperator; {
	case h.IsSupplied():
		return conjugate, errors.New("fields need a Hamiltonian with terms, as a Sum or a Model")
	case given == nil:
		conjugate, err = h.TotalSz()
	default:
		conjugate, err = input.Adopt(h, given.Operator, given.Model)
	}
	if err != nil {
		return conjugate, fmt.Errorf("the fields' operator: %w", err)
	}
	if conjugate.Terms == 0 {
		return conjugate, errors.New("the fields' operator has no terms, so they would do nothing")
	}
	if !(vec.MaxAbs(o.Fields)*max(conjugate.Bound, math.Abs(conjugate.Constant)) <= thermo.Largest) {
		return conjugate, fmt.Errorf("the fields must be finite, and their energy at most %g", thermo.Largest)
	}
	return conjugate, nil
}

// firstRun returns the run that chooses the backend: one for all fields if they couple to a conserved total,
// and else that of the strongest field.
func firstRun(ctx context.Context, h, conjugate traceless.Sum, betas []float64, opts Options) (run, error) {
	job, err := newJob(h, betas, opts)
	if err != nil {
		return run{}, input.Invalid(err)
	}
	if job.IsCharge(conjugate) {
		job.Fields, job.Conjugate = opts.Fields, conjugate
		chosen, err := place(ctx, job, opts)
		return run{job: job, chosen: chosen, fields: opts.Fields}, err
	}
	largest := vec.MaxAbs(opts.Fields)
	strongest := slices.IndexFunc(opts.Fields, func(field float64) bool { return math.Abs(field) == largest })
	return runInField(ctx, h, conjugate, betas, opts, strongest)
}

// runInField prepares the job of the i-th field. It has a work folder of its own, within the user's.
func runInField(ctx context.Context, h, conjugate traceless.Sum, betas []float64, opts Options, i int) (run, error) {
	field := opts.Fields[i]
	inField, err := h.Plus(-field, conjugate)
	if err != nil {
		return run{}, input.Invalid(fmt.Errorf("in the field %g: %w", field, err))
	}
	if opts.WorkDir != "" {
		opts.WorkDir = filepath.Join(opts.WorkDir, fmt.Sprintf("kronsketch-field-%g", field))
	}
	return runAlone(ctx, inField, betas, opts.withProgress(i, 1, len(opts.Fields)), field)
}

// runAlone prepares the run of a Hamiltonian that holds its one field already.
func runAlone(ctx context.Context, h traceless.Sum, betas []float64, opts Options, field float64) (run, error) {
	job, chosen, err := prepare(ctx, h, betas, opts)
	if err != nil {
		return run{}, err
	}
	return run{job: job, chosen: chosen, fields: []float64{field}}.withFiniteFields(ctx, betas, opts)
}
