package ground

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/kronsketch/kronsketch/internal/job/pairs"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/internal/system/workdir"
)

// job is a checked call.
type job[T num.Scalar] struct {
	Options
	problem
	spins  pairs.Spins // They are set if the correlations are wanted.
	shifts []shift
	width  float64 // States that are no further apart are degenerate in every field.

	isStep bool // It is one field or sector of a list.

	folder   *workdir.Folder // It is nil if there is none.
	warnings []string
	done     float64
}

// solver is a backend that has accepted a job.
type solver[T num.Scalar] interface {
	// solve does a job without a list of fields. Its work folder is open.
	solve(ctx context.Context) (solution[T], error)
	// climb does a job whose fields only shift the sectors. It opens the work folders that it needs.
	climb(ctx context.Context) (ladder[T], error)
	// predict forecasts the memory, the time, and the disk that a work folder would take.
	predict(ctx context.Context) (Forecast, error)
	// knowsSz reports whether each state will have a total Sᶻ.
	knowsSz() bool
}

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
	j.warnings = appendNew(j.warnings, fmt.Sprintf(format, args...))
}

// appendNew adds the warnings that a list does not have yet.
func appendNew(list []string, warnings ...string) []string {
	for _, warning := range warnings {
		if !slices.Contains(list, warning) {
			list = append(list, warning)
		}
	}
	return list
}

func (j *job[T]) report(fraction float64) {
	j.done = max(j.done, fraction)
	if j.Progress != nil {
		j.Progress(j.done)
	}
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
		fewLevels               = 8 // The bonds of DMRG grow with the levels.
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

// run does a job without a list of fields. The spelling identifies the Hamiltonian in the work folder.
func (j *job[T]) run(ctx context.Context, backend Backend, by solver[T], spelling func() string) (Result, error) {
	s, err := j.solveIn(ctx, by, spelling)
	if err != nil {
		return Result{}, err
	}
	var l ladder[T]
	l.add(s, 0) // Without a field the Sᶻ shifts nothing.
	return j.result(backend, l)
}

// solveIn solves with the work folder open.
func (j *job[T]) solveIn(ctx context.Context, by solver[T], spelling func() string) (solution[T], error) {
	if err := j.openFolder(j.WorkDir, spelling); err != nil {
		return solution[T]{}, err
	}
	defer j.closeFolder()
	return by.solve(ctx)
}

// inspectFolder refuses a work folder that holds another job. It changes nothing.
func (j *job[T]) inspectFolder(path string, spelling func() string) (*workdir.Folder, error) {
	identity := workdir.Identity{Hamiltonian: workdir.Digest(spelling()), Seed: j.Seed, Ranks: 1}
	folder, err := workdir.Inspect(path, identity, 0)
	if err != nil {
		return nil, invalid(err)
	}
	return folder, nil
}

func (j *job[T]) openFolder(path string, spelling func() string) error {
	if path == "" {
		return nil
	}
	folder, err := j.inspectFolder(path, spelling)
	if err != nil {
		return err
	}
	if err := folder.Open(); err != nil {
		return invalid(err)
	}
	j.folder = folder
	return nil
}

func (j *job[T]) closeFolder() {
	if j.folder == nil {
		return
	}
	if damaged := j.folder.Damaged.Load(); damaged > 0 {
		j.warn("%d damaged pieces of the work folder were computed again", damaged)
	}
	j.folder.Close()
}
