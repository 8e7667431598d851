package thermal

import (
	"context"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/job/notes"
	"github.com/kronsketch/kronsketch/internal/model/traceless"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/thermal/internal/backend"
)

// Forecast is what [Compute] would take. With a tolerance it is what the first attempt would.
type Forecast struct {
	Backend      Backend
	Probes       int
	Sectors      int     // Of the Lanczos backend.
	Memory, Disk float64 // In bytes.
	Spills       bool    // The probes are kept in the work folder, not in memory.

	// Seconds is for a run from the start on this machine. For a job of a minute or more,
	// it is usually right within a factor of two.
	Seconds float64

	Warnings []string
}

// Predict makes the choices and the checks of [Compute], and times a small part of the work.
// For a tensor network that takes some seconds. It changes no file.
func Predict(ctx context.Context, h hamiltonian.Sum, betas []float64, opts Options) (Forecast, error) {
	sum, err := split(traceless.Pauli{Sum: h}, opts)
	if err != nil {
		return Forecast{}, err
	}
	return predict(ctx, sum, betas, opts)
}

// PredictModel is [Predict] for [ComputeModel].
func PredictModel(ctx context.Context, h hamiltonian.Model, betas []float64, opts Options) (Forecast, error) {
	sum, err := split(traceless.Model{Model: h}, opts)
	if err != nil {
		return Forecast{}, err
	}
	return predict(ctx, sum, betas, opts)
}

func predict(ctx context.Context, h traceless.Sum, betas []float64, opts Options) (f Forecast, err error) {
	const mostTimedRuns = 4
	timedEvery := max(1, num.CeilDiv(len(opts.Fields), mostTimedRuns))
	var runs int
	var seconds float64
	err = eachRun(ctx, h, betas, opts, func(r run) error {
		f.Backend, f.Probes = r.chosen.name, r.chosen.plan.Probes
		f.Sectors = max(f.Sectors, r.chosen.plan.Sectors)
		f.Warnings = notes.AppendNew(f.Warnings, r.job.Warnings()...)
		plans := []backend.Plan{r.chosen.plan}
		for _, finite := range r.finiteFields {
			plans = append(plans, finite.plan)
		}
		for _, plan := range plans {
			f.Memory = max(f.Memory, plan.Memory)
			f.Disk += plan.Disk
			f.Spills = f.Spills || plan.Spills
		}
		if len(r.job.Betas) == 0 {
			return ctx.Err()
		}
		// One run for each field would otherwise mean as many rehearsals.
		if runs%timedEvery == 0 {
			seconds = 0
			for _, plan := range plans {
				own, err := plan.Seconds(ctx)
				if err != nil {
					return err
				}
				seconds += own
			}
		}
		runs++
		f.Seconds += seconds
		return ctx.Err()
	})
	if err != nil {
		return Forecast{}, err
	}
	return f, nil
}
