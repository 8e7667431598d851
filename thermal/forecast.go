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

func predict(ctx context.Context, h traceless.Sum, betas []float64, opts Options) (Forecast, error) {
	job, chosen, err := prepare(ctx, h, betas, opts)
	if err != nil {
		return Forecast{}, err
	}
	plan := chosen.plan
	forecast := Forecast{
		Backend:  chosen.name,
		Probes:   plan.Probes,
		Memory:   plan.Memory,
		Disk:     plan.Disk,
		Spills:   plan.Spills,
		Warnings: job.Warnings(),
	}
	if len(job.Betas) > 0 {
		forecast.Seconds = plan.Seconds()
	}
	return forecast, ctx.Err()
}
