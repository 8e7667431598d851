package ground

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/quantum/blocks"
	"github.com/kronsketch/kronsketch/internal/quantum/pairs"
	"github.com/kronsketch/kronsketch/internal/quantum/sites"
	"github.com/kronsketch/kronsketch/internal/quantum/traceless"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/internal/system/workdir"
	"github.com/kronsketch/kronsketch/thermal"
)

// job is a checked call.
type job[T num.Scalar] struct {
	Options
	h         traceless.Sum
	operators []traceless.Sum
	spins     pairs.Spins // They are set if the correlations are wanted.

	folder   *workdir.Folder // It is nil if there is none.
	warnings []string
	done     float64
}

// found is a level as a backend gives it, without the constants of the operators.
type found[T num.Scalar] struct {
	energy       thermal.Quantity
	observables  []thermal.Quantity
	correlations *pairs.Matrix
	grading      traceless.Grading
	total        blocks.Charge
	state        func() (blocks.State[T], error)
	gap          float64 // The nearest other level that was seen in the sector is this far away.
	bond         int
	isDoubtful   bool
}

// solver is a backend that has accepted a job.
type solver[T num.Scalar] func(ctx context.Context) ([]found[T], error)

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
	levels, err := solve(ctx)
	if err != nil {
		return Result{}, err
	}
	if j.folder != nil && j.folder.Damaged.Load() > 0 {
		j.warn("%d damaged pieces of the work folder were computed again", j.folder.Damaged.Load())
	}
	result, err := j.result(backend, levels)
	j.report(1)
	return result, err
}

func (j *job[T]) result(backend Backend, levels []found[T]) (r Result, err error) {
	r = Result{Backend: backend, Real: !num.IsComplex[T]()}
	for _, f := range levels {
		r.Levels = append(r.Levels, j.level(f))
		r.MaxBond = max(r.MaxBond, f.bond)
		r.states = append(r.states, builder{inField[float64](f.state), inField[complex128](f.state)})
	}
	lowest, err := levels[0].state()
	if err != nil {
		return r, err
	}
	r.Entanglement, err = lowest.Entropies()
	if err != nil {
		return r, err
	}
	j.warnOfLevels(levels)
	r.Warnings = j.warnings
	return r, nil
}

func (j *job[T]) level(f found[T]) Level {
	level := Level{Energy: plus(f.energy, j.h), Reliable: !f.isDoubtful}
	level.Correlations = (*thermal.Correlations)(pairs.Hold(f.correlations))
	for i, q := range f.observables {
		level.Observables = append(level.Observables, plus(q, j.operators[i]))
	}
	if twice, isKnown := f.grading.Value(f.total, sites.TwiceSz); isKnown {
		level.Sz = new(float64(twice) / 2)
	}
	if particles, isKnown := f.grading.Value(f.total, sites.Particles); isKnown {
		level.Particles = &particles
	}
	return level
}

// plus adds an operator's constant to its traceless part, and their rounding to the error.
func plus(q thermal.Quantity, operator traceless.Sum) thermal.Quantity {
	rounding := operator.Rounding + num.Epsilon*(math.Abs(operator.Constant)+math.Abs(q.Value))
	return thermal.Quantity{Value: q.Value + operator.Constant, Error: q.Error + rounding}
}

func (j *job[T]) warnOfLevels(levels []found[T]) {
	if len(levels) < j.levels() {
		j.warn("there are only %d states", len(levels))
	}
	for i, f := range levels {
		if j.Tolerance > 0 && f.energy.Error > j.Tolerance {
			j.warn("the error of an energy is above the tolerance of %g", j.Tolerance)
		}
		const distinct = 4 // Levels that are so many errors apart are not the same.
		if f.gap > distinct*f.energy.Error {
			continue
		}
		if i == 0 {
			j.warn("the lowest level is degenerate within its error, so its entanglement is that of just one state")
		}
		if len(j.operators) > 0 || j.Correlations {
			j.warn("a level is degenerate within its sector, so its observables are those of just one of its states")
		}
	}
}
