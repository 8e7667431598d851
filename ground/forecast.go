package ground

import (
	"cmp"
	"context"
	"slices"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/job/notes"
	"github.com/kronsketch/kronsketch/internal/model/traceless"
	"github.com/kronsketch/kronsketch/internal/networks/dmrg"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
)

// Forecast is what [Compute] would take.
type Forecast struct {
	Backend      Backend
	Sectors      int     // Exact and Lanczos solve so many. For DMRG it is 0.
	Memory, Disk float64 // In bytes.

	// Seconds is for a run from the start on this machine. For a job of several seconds or more,
	// it is usually right within a factor of two. A degenerate level or a tiny gap takes longer.
	Seconds float64

	Warnings []string
}

// Predict makes the choices and the checks of [Compute], and times a small sector of the work. It changes no file.
func Predict(ctx context.Context, h hamiltonian.Sum, opts Options) (Forecast, error) {
	return predict(ctx, traceless.Pauli{Sum: h}, opts)
}

// PredictModel is [Predict] for [ComputeModel].
func PredictModel(ctx context.Context, h hamiltonian.Model, opts Options) (Forecast, error) {
	return predict(ctx, traceless.Model{Model: h}, opts)
}

func predict(ctx context.Context, h traceless.Written, opts Options) (all Forecast, err error) {
	const mostTimedTasks = 4 // The task of one field stands for those that follow it.
	timedEvery := max(1, num.CeilDiv(len(opts.Fields), mostTimedTasks))
	var tasks int
	var f Forecast
	err = eachTask(h, opts, func(t task) (err error) {
		if err := t.checkFolder(); err != nil {
			return err
		}
		if tasks%timedEvery == 0 {
			f, err = t.predict(ctx)
			if err != nil {
				return err
			}
		}
		tasks++
		all.Backend = cmp.Or(all.Backend, f.Backend)
		all.Sectors = max(all.Sectors, f.Sectors)
		all.Memory = max(all.Memory, f.Memory)
		all.Disk += f.Disk
		all.Seconds += f.Seconds
		all.Warnings = notes.AppendNew(all.Warnings, f.Warnings...)
		return ctx.Err()
	})
	if err != nil {
		return Forecast{}, err
	}
	return all, nil
}

// checkFolder refuses a work folder that holds another job.
func (t planned[T]) checkFolder() error {
	if len(t.Fields) > 0 {
		return t.inspectFolder(t.zeroFieldFolder(), t.h.Spelling)
	}
	return t.inspectFolder(t.WorkDir, t.h.Spelling)
}

func (t planned[T]) predict(ctx context.Context) (Forecast, error) {
	f, err := t.solver.predict(ctx)
	f.Backend, f.Warnings = t.backend, t.Warnings()
	if t.WorkDir == "" {
		f.Disk = 0
	}
	return f, err
}

// expectedSz guesses the range of the ground state's Sᶻ over the job's fields. It takes that to grow evenly,
// until the field is as strong as the terms on one site.
func (j *job[T]) expectedSz() (least, most float64) {
	total, err := j.h.TotalSz()
	if len(j.Fields) == 0 || j.isSzFixed() || err != nil {
		return 0, 0
	}
	at := func(field float64) float64 {
		if field == 0 {
			return 0
		}
		return total.Bound * max(-1, min(1, field/j.h.LocalNorm))
	}
	return at(slices.Min(j.Fields)), at(slices.Max(j.Fields))
}

// predict counts a search at each end of a list of fields, and one for each Sᶻ between.
func (n network[T]) predict(ctx context.Context) (Forecast, error) {
	const storedShare = 0.25 // The states are about so much of the memory.
	seconds, bytes, err := dmrg.Forecast(ctx, n.regular, n.grading.Symmetry, n.options())
	searches := 1.0
	if len(n.Fields) > 1 && !n.isSzFixed() {
		least, most := n.expectedSz()
		searches = max(2, 1+most-least)
	}
	return Forecast{Memory: bytes, Disk: searches * storedShare * bytes, Seconds: searches * seconds}, err
}
