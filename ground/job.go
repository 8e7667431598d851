package ground

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/quantum/pairs"
	"github.com/kronsketch/kronsketch/internal/quantum/traceless"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/internal/system/workdir"
)

// job is a checked call.
type job[T num.Scalar] struct {
	Options
	h         traceless.Sum
	operators []traceless.Sum
	spins     pairs.Spins // They are set if the correlations are wanted.
	width     float64     // States that are no further apart are degenerate.

	folder   *workdir.Folder // It is nil if there is none.
	warnings []string
	done     float64
}

// solver is a backend that has accepted a job.
type solver[T num.Scalar] func(ctx context.Context) (solution[T], error)

func (j *job[T]) levels() int { return max(1, j.Levels) }

func (j *job[T]) memory() float64 {
	if j.MemoryLimit > 0 {
		return min(sysmem.Share(1), float64(j.MemoryLimit))
	}
	return sysmem.Share(1)
}

func (j *job[T]) checkMemory(what string, bytes float64) error {
	if bytes <= j.memory() {
		return nil
	}
	return fmt.Errorf("%s would take %s of memory, and there is room for %s",
		what, sysmem.Format(bytes), sysmem.Format(j.memory()))
}

func (j *job[T]) warn(format string, args ...any) {
	if warning := fmt.Sprintf(format, args...); !slices.Contains(j.warnings, warning) {
		j.warnings = append(j.warnings, warning)
	}
}

func (j *job[T]) report(fraction float64) {
	j.done = max(j.done, fraction)
	if j.Progress != nil {
		j.Progress(j.done)
	}
}

func (j *job[T]) compute(ctx context.Context) (Result, error) {
	j.width = levelWidth(j.h.MeanSquare)
	if err := j.findSpins(); err != nil {
		return Result{}, invalid(err)
	}
	backend, solve, err := j.choose()
	if err != nil {
		return Result{}, invalid(err)
	}
	return j.run(ctx, backend, solve, j.h.Spelling)
}

func (j *job[T]) findSpins() error {
	if !j.Correlations {
		return nil
	}
	basis, err := j.h.Basis()
	if err != nil {
		return err
	}
	j.spins, err = pairs.SpinsOf(basis.Sites)
	if err != nil {
		return err
	}
	return j.checkMemory("the correlations", sysmem.Bytes[float64](2*j.levels(), pairs.Count(len(j.spins))))
}

// choose returns the backend that the user named, or the best that can do the job.
func (j *job[T]) choose() (Backend, solver[T], error) {
	plans := map[Backend]func() (solver[T], error){Exact: j.planExact, Lanczos: j.planLanczos, DMRG: j.planDMRG}
	if plan, isNamed := plans[j.Backend]; isNamed {
		solve, err := plan()
		return j.Backend, solve, err
	}
	refusals := errors.New("no backend can do this")
	for _, backend := range j.preferences() {
		solve, err := plans[backend]()
		if err == nil {
			return backend, solve, nil
		}
		if backend != Exact {
			refusals = fmt.Errorf("%w\n  %s: %w", refusals, backend, err)
		}
	}
	return "", nil, refusals
}

// preferences lists the backends for the automatic choice, the best first.
func (j *job[T]) preferences() []Backend {
	const (
		quickStates, slowStates = 1 << 20, 1 << 28
		chainChannels           = 8 // Rings of nearest neighbours and ladders have at most so many.
		fewLevels               = 8 // DMRG finds levels one at a time, and Lanczos all at once.
	)
	states := j.h.Space.States()
	switch {
	case states <= quickStates:
		return []Backend{Exact, Lanczos, DMRG}
	case states > slowStates || j.MaxBond > 0:
		return []Backend{DMRG, Lanczos}
	}
	if j.levels() <= fewLevels && j.channels() <= chainChannels {
		return []Backend{DMRG, Lanczos}
	}
	return []Backend{Lanczos, DMRG}
}

// run solves with the work folder open. The spelling identifies the Hamiltonian there.
func (j *job[T]) run(ctx context.Context, backend Backend, solve solver[T], spelling func() string) (Result, error) {
	if j.WorkDir != "" && backend == Exact {
		j.warn("the exact backend keeps nothing in the work folder")
	} else if j.WorkDir != "" {
		identity := workdir.Identity{Hamiltonian: workdir.Digest(spelling()), Seed: j.Seed, Ranks: 1}
		folder, err := workdir.Inspect(j.WorkDir, identity, 0)
		if err != nil {
			return Result{}, invalid(err)
		}
		if err := folder.Open(); err != nil {
			return Result{}, invalid(err)
		}
		defer folder.Close()
		j.folder = folder
	}
	s, err := solve(ctx)
	if err != nil {
		return Result{}, err
	}
	if j.folder != nil && j.folder.Damaged.Load() > 0 {
		j.warn("%d damaged pieces of the work folder were computed again", j.folder.Damaged.Load())
	}
	result, err := j.result(backend, s)
	j.report(1)
	return result, err
}
