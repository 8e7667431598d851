package ground

import (
	"fmt"
	"path/filepath"
	"slices"

	"github.com/kronsketch/kronsketch/internal/job/input"
	"github.com/kronsketch/kronsketch/internal/model/traceless"
	"github.com/kronsketch/kronsketch/internal/system/workdir"
)

// eachTask visits one task if that serves all fields, and else a task for each field.
func eachTask(written traceless.Written, opts Options, visit func(task) error) error {
	h := source{written, workdir.ConventionsOf(opts.WorkDir)}
	if err := opts.check(); err != nil {
		return input.Invalid(err)
	}
	if len(opts.Fields) == 0 {
		return visitInField(h, 0, opts, visit)
	}
	isSz, err := couplesToSz(h, opts)
	if err != nil {
		return input.Invalid(err)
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
		return input.Invalid(err)
	}
	return visit(t)
}

// inField returns H − field·M, for the operator of the fields.
func (o Options) inField(h traceless.Written, field float64) (traceless.Written, error) {
	if o.FieldOperator == nil {
		return h.InField(field, nil)
	}
	conjugate, err := traceless.Either(o.FieldOperator.Operator, o.FieldOperator.Model)
	if err != nil {
		return nil, err
	}
	return h.InField(field, conjugate)
}

// couplesToSz checks the operator of the fields, and reports whether it is the total Sᶻ.
func couplesToSz(h source, opts Options) (bool, error) {
	if opts.FieldOperator == nil {
		_, err := h.InField(1, nil)
		return true, err
	}
	sum, err := split(h, 0, opts)
	if err != nil {
		return false, err
	}
	given := opts.FieldOperator
	conjugate, err := input.Adopt(sum, given.Operator, given.Model)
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
