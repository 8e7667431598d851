package thermal

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"sync"

	"github.com/kronsketch/kronsketch/internal/job/input"
	"github.com/kronsketch/kronsketch/internal/job/notes"
	"github.com/kronsketch/kronsketch/internal/job/pairs"
	"github.com/kronsketch/kronsketch/internal/model/traceless"
	"github.com/kronsketch/kronsketch/internal/numeric/kernel"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/system/ranks"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/internal/system/workdir"
	"github.com/kronsketch/kronsketch/thermal/internal/backend"
	"github.com/kronsketch/kronsketch/thermal/internal/thermo"
)

func split(h traceless.Written, opts Options) (traceless.Sum, error) {
	sum, err := input.Split(h, opts.Sz, opts.Particles, workdir.ConventionsOf(opts.WorkDir))
	return sum, input.Invalid(err)
}

// prepare checks a call, and chooses its backend.
func prepare(ctx context.Context, h traceless.Sum, betas []float64, opts Options) (*backend.Job, candidate, error) {
	job, err := newJob(h, betas, opts)
	if err != nil {
		return nil, candidate{}, input.Invalid(err)
	}
	chosen, err := place(ctx, job, opts)
	return job, chosen, err
}

// place gives a job its machine and its backend.
func place(ctx context.Context, job *backend.Job, opts Options) (candidate, error) {
	if err := findResponses(job, opts); err != nil {
		return candidate{}, input.Invalid(err)
	}
	if err := settleMachine(job, ranks.From(ctx), opts); err != nil {
		return candidate{}, input.Invalid(err)
	}
	chosen, err := choose(job, opts)
	if err != nil {
		return candidate{}, input.Invalid(err)
	}
	job.Warn(chosen.plan.Warnings...)
	if !chosen.plan.UsesRanks && job.World.Size() > 1 {
		job.Warn(fmt.Sprintf("the %s backend runs on one rank, and leaves the others idle; "+
			"only the lanczos and vector backends share their work", chosen.name))
	}
	return chosen, nil
}

func newJob(h traceless.Sum, betas []float64, opts Options) (*backend.Job, error) {
	system, err := thermo.NewSystem(h)
	if err != nil {
		return nil, err
	}
	positive, err := positiveBetas(betas)
	if err != nil {
		return nil, err
	}
	if err := opts.check(); err != nil {
		return nil, err
	}
	job := &backend.Job{System: system, Betas: positive, Options: opts.forBackends(), Notes: new(notes.Notes)}
	if opts.Progress != nil {
		job.Progress = neverBackward(opts.Progress)
	}
	for _, o := range opts.Observables {
		operator, err := input.Adopt(h, o.Operator, o.Model)
		if err != nil {
			return nil, fmt.Errorf("observable %q: %w", o.Name, err)
		}
		job.Observe(o.Name, operator, o.Fluctuation)
	}
	if !opts.Correlations {
		return job, nil
	}
	if err := job.WantCorrelations(); err != nil {
		return nil, err
	}
	const bytesPerPair = 64 // Both runs of a network have values and errors, and a work folder copies them.
	points := len(betas) * max(1, len(opts.Fields))
	what := fmt.Sprintf("the correlations at %d temperatures and fields", points)
	return job, sysmem.Check(what, bytesPerPair*float64(points)*float64(pairs.Count(len(job.Spins))))
}

// neverBackward passes progress on from one goroutine at a time, and never lets it fall.
func neverBackward(progress func(float64)) func(float64) {
	var mutex sync.Mutex
	var reached float64
	return func(fraction float64) {
		mutex.Lock()
		defer mutex.Unlock()
		reached = max(reached, min(1, fraction))
		progress(reached)
	}
}

// positiveBetas checks the inverse temperatures, and returns those above 0, distinct and rising.
func positiveBetas(betas []float64) (positive []float64, err error) {
	if len(betas) == 0 {
		return nil, errors.New("there is no temperature to compute")
	}
	for _, beta := range betas {
		switch {
		case beta < 0 || !num.Finite(beta):
			return nil, fmt.Errorf("β must be finite and at least 0, not %v", beta)
		case beta == 0:
			continue
		case beta < thermo.Smallest || beta > thermo.Largest:
			return nil, fmt.Errorf("β = %v is out of range; choose units that put it between %g and %g",
				beta, thermo.Smallest, thermo.Largest)
		}
		positive = append(positive, beta)
	}
	slices.Sort(positive)
	return slices.Compact(positive), nil
}

// settleMachine finds what the job may use, and checks that its ranks and its work folder belong to it.
func settleMachine(job *backend.Job, world ranks.World, opts Options) error {
	job.Machine = opts.Memo.machineFor(world, float64(opts.MemoryLimit))
	if world.Size() > 1 {
		if err := checkRanks(job, opts); err != nil {
			return err
		}
	}
	if opts.WorkDir == "" {
		return nil
	}
	identity := workdir.Identity{Hamiltonian: job.Key(), Seed: opts.Seed, Ranks: world.Size()}
	return job.InspectFolder(opts.WorkDir, identity)
}

// checkRanks refuses ranks that would not all take the same steps.
func checkRanks(job *backend.Job, opts Options) error {
	call := fmt.Sprint(job.Key(), job.ObservableKey(), job.Betas, job.Options,
		opts.Fields, opts.Backend, opts.MemoryLimit, opts.WorkDir == "")
	fingerprint, _ := strconv.ParseUint(workdir.Digest(call)[:12], 16, 64) // A digest is hexadecimal.
	sameCall := ranks.Same(job.World, float64(fingerprint))
	if !sameCall {
		return errors.New("the ranks have different Hamiltonians or options; " +
			"is each input file the same on every machine?")
	}
	sameKernels := ranks.Same(job.World, float64(kernel.Best))
	if !sameKernels {
		return errors.New("the ranks' processors would round differently; " +
			"use one kind of machine, or set GODEBUG=cpu.avx512f=off on all")
	}
	return nil
}

// solve runs the chosen backend, with the work folder open if it has a use for one.
func solve(ctx context.Context, job *backend.Job, chosen candidate) (solution backend.Solution, err error) {
	work := func() (err error) {
		if len(job.Betas) > 0 {
			solution, err = chosen.Solve(ctx)
		}
		return err
	}
	if chosen.plan.UsesFolder {
		err = job.InFolder(string(chosen.name), job.Notes, work)
		return solution, err
	}
	if job.Folder != nil {
		job.Warn(fmt.Sprintf("the %s backend keeps nothing in the work folder", chosen.name))
	}
	err = work()
	return solution, err
}
