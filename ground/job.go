package ground

import (
	"context"
	"fmt"

	"github.com/kronsketch/kronsketch/internal/job/choice"
	"github.com/kronsketch/kronsketch/internal/job/input"
	"github.com/kronsketch/kronsketch/internal/job/machine"
	"github.com/kronsketch/kronsketch/internal/job/notes"
	"github.com/kronsketch/kronsketch/internal/job/pairs"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/system/ranks"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/internal/system/workdir"
)

// job is a checked call.
type job[T num.Scalar] struct {
	Options
	problem
	machine.Machine
	notes.Notes

	backend Backend
	spins   pairs.Spins // They are set if the correlations are wanted.
	shifts  []shift
	width   float64 // States that are no further apart are degenerate in every field.
	isStep  bool    // It is one field or sector of a list.
	done    float64
}

func newJob[T num.Scalar](p problem, opts Options) *job[T] {
	return &job[T]{Options: opts, problem: p, Machine: machine.New(ranks.Alone, float64(opts.MemoryLimit))}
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

func (j *job[T]) warn(format string, args ...any) { j.Warn(fmt.Sprintf(format, args...)) }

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
	bytes := sysmem.Bytes[float64](2*j.levels(), pairs.Count(len(j.spins)))
	return j.CheckMemory("the correlations", bytes, "ask for fewer levels")
}

// choose plans the backend that the user named, or the best that can do the job.
func (j *job[T]) choose() (solver[T], error) {
	exact := &diagonalizer[T]{job: j} // It keeps the blocks that it finds for the figures.
	plans := map[Backend]func() (solver[T], error){Exact: exact.plan, Lanczos: j.planLanczos, DMRG: j.planDMRG}
	plan := func(name string) (solver[T], error) {
		j.backend = Backend(name)
		return plans[j.backend]()
	}
	if plans[j.Backend] != nil {
		return plan(string(j.Backend))
	}
	f := choice.Describe(j.h, j.World.Size())
	f.Levels, f.MaxBond, f.DenseWork = j.levels(), j.MaxBond, exact.work
	chosen, warnings, err := choice.First(choice.Order(f), plan)
	j.Warn(warnings...)
	return chosen, err
}

// run does a job without a list of fields. The spelling identifies the Hamiltonian in the work folder.
func (j *job[T]) run(ctx context.Context, by solver[T], spelling func() string) (Result, error) {
	s, err := j.solveIn(ctx, by, spelling)
	if err != nil {
		return Result{}, err
	}
	var l ladder[T]
	l.add(s, 0) // Without a field the Sᶻ shifts nothing.
	return j.result(l)
}

// solveIn solves with the work folder open.
func (j *job[T]) solveIn(ctx context.Context, by solver[T], spelling func() string) (s solution[T], err error) {
	err = j.inFolder(j.WorkDir, spelling, func() (err error) {
		s, err = by.solve(ctx)
		return err
	})
	return s, err
}

// inspectFolder refuses a work folder that holds another job. It changes no file, and the path may be empty.
func (j *job[T]) inspectFolder(path string, spelling func() string) error {
	if path == "" {
		return nil
	}
	identity := workdir.Identity{Hamiltonian: workdir.Digest(spelling()), Seed: j.Seed, Ranks: j.World.Size()}
	return input.Invalid(j.InspectFolder(path, identity))
}

func (j *job[T]) inFolder(path string, spelling func() string, work func() error) error {
	if err := j.inspectFolder(path, spelling); err != nil {
		return err
	}
	return j.InFolder(string(j.backend), &j.Notes, work)
}
