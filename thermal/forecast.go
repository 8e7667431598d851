package thermal

import (
	"context"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/quantum/traceless"
)

// Forecast is what [Compute] would take. With a tolerance it is what the first attempt would.
type Forecast struct {
	Backend      Backend
	Probes       int
	Sectors      int     // Of the Lanczos backend.
	Memory, Disk float64 // In bytes.
	Spills       bool    // The probes are kept in the work folder, not in memory.

	// Seconds is for a run from the start on this machine. For state vectors it is usually right within
	// a factor of two. For tensor networks it is rough, and supposes that the bonds reach their limit.
	Seconds float64

	Warnings []string
}

// Predict makes the choices and the checks of [Compute], and times a few small products. It changes no file.
func Predict(ctx context.Context, h hamiltonian.Sum, betas []float64, opts Options) (Forecast, error) {
	sum, err := splitPauli(h, opts)
	if err != nil {
		return Forecast{}, err
	}
	return predict(ctx, sum, betas, opts)
}

// PredictModel is [Predict] for [ComputeModel].
func PredictModel(ctx context.Context, h hamiltonian.Model, betas []float64, opts Options) (Forecast, error) {
	sum, err := splitModel(h, opts)
	if err != nil {
		return Forecast{}, err
	}
	return predict(ctx, sum, betas, opts)
}

func predict(ctx context.Context, h traceless.Sum, betas []float64, opts Options) (f Forecast, err error) {
	err = eachRun(ctx, h, betas, opts, func(r run) error {
		plan := r.chosen.plan
		f.Backend, f.Probes = r.chosen.name, plan.Probes
		f.Sectors = max(f.Sectors, plan.Sectors)
		f.Memory = max(f.Memory, plan.Memory)
		f.Disk += plan.Disk
		f.Spills = f.Spills || plan.Spills
		f.Warnings = appendNew(f.Warnings, r.job.Warnings())
		if len(r.job.Betas) > 0 {
			f.Seconds += plan.Seconds()
		}
		return ctx.Err()
	})
	if err != nil {
		return Forecast{}, err
	}
	return f, nil
}
