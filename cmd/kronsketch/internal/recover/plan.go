package recover

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/recover/answers"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/random/sketches"
	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/recovery"
)

// writePlan is the step before an experiment.
func writePlan[T linalg.Scalar](
	ctx context.Context, j *job, family recovery.Family[T], opts recovery.Options[T],
) error {
	plan, err := recovery.NewPlan(ctx, family, opts)
	if err != nil {
		return cli.BadInput(err)
	}
	if old, err := os.Stat(j.newPlanFile); err == nil && old.Mode().IsRegular() && !holdsStartOf(j.newPlanFile, plan) {
		return cli.Usagef("%s exists and is not the start of this plan, and would be lost; "+
			"remove it, or choose another name", j.newPlanFile)
	}
	if err := plan.Save(j.newPlanFile); err != nil {
		return err
	}
	if err := ctx.Err(); err != nil { // Save does not see an interrupt.
		return err
	}
	baseWarning := sketches.Kind{Base: j.base}.Warning()
	d := describeQueries(family, plan.Options(), append(j.warnings, baseWarning))
	j.console.Warn(d.Warnings)
	return d.views(j.newPlanFile).Write(j.console.Out, j.Format)
}

// holdsStartOf reports whether answers to the plan in a file are answers to another's first queries too.
func holdsStartOf[T linalg.Scalar](name string, plan *recovery.Plan[T]) bool {
	old, err := recovery.LoadPlan[T](name)
	if err != nil {
		return false
	}
	if old.Family().String() != plan.Family().String() || old.Family().Len() != plan.Family().Len() {
		return false
	}
	// A query depends only on the options and its number, so the last one stands for all.
	last := old.Len() - 1
	oldQuery, oldErr := old.Query(last)
	newQuery, newErr := plan.Query(last)
	oldFactors := slices.Concat(oldQuery.X, oldQuery.Y)
	newFactors := slices.Concat(newQuery.X, newQuery.Y)
	return oldErr == nil && newErr == nil && slices.EqualFunc(oldFactors, newFactors, slices.Equal)
}

// solvePlan is the step after an experiment. It works in real numbers if the answers, family and plan all allow it.
func (j *job) solvePlan(ctx context.Context) error {
	values, warnings, err := cli.Read(j.console, j.answerFile, answers.Read)
	if err != nil {
		return err
	}
	j.warnings = warnings
	if j.family.text != "" {
		if err := j.family.open(j.console); err != nil {
			return err
		}
	}
	isComplex := func(value complex128) bool { return imag(value) != 0 }
	if j.family.isComplex() || slices.ContainsFunc(values, isComplex) {
		return solvePlanAs(ctx, j, values)
	}
	err = solvePlanAs(ctx, j, num.Convert[float64](values))
	if errors.Is(err, recovery.ErrComplexPlan) {
		return solvePlanAs(ctx, j, values)
	}
	return err
}

func solvePlanAs[T linalg.Scalar](ctx context.Context, j *job, values []T) error {
	plan, err := loadPlan[T](j)
	if err != nil {
		return cli.BadInput(err)
	}
	if err := checkFitOutput(j.out, plan.Family()); err != nil {
		return err
	}
	result, err := plan.Solve(ctx, values)
	if err != nil {
		j.console.Warn(j.warnings) // They may explain a wrong count.
		return cli.BadInput(fmt.Errorf("%s: %w", j.answerFile, err))
	}
	return reportFit(ctx, j, plan.Family(), plan.Options(), result)
}

// loadPlan returns the plan's queries, for the family that the flags name or else for its own.
func loadPlan[T linalg.Scalar](j *job) (*recovery.Plan[T], error) {
	plan, err := recovery.LoadPlan[T](j.planFile)
	if err != nil {
		return nil, err
	}
	if j.family.text == "" {
		return plan, nil
	}
	if qubits := plan.Family().Qubits(); qubits > 0 {
		err = j.family.takeQubits(qubits, j.planFile)
	} else {
		rows, cols := plan.Family().Dims()
		err = j.family.takeSize(rows, cols, j.planFile)
	}
	if err != nil {
		return nil, err
	}
	family, err := buildFamily[T](&j.family)
	if err != nil {
		return nil, err
	}
	j.warnings = slices.Concat(j.family.warnings(), j.warnings)
	return plan.WithFamily(family)
}
