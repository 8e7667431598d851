package thermal

import (
	"context"
	"errors"
	"fmt"

	"github.com/kronsketch/kronsketch/internal/job/machine"
	"github.com/kronsketch/kronsketch/internal/system/ranks"
	"github.com/kronsketch/kronsketch/internal/system/workdir"
	"github.com/kronsketch/kronsketch/thermal/internal/backend"
)

// Memo links the calls of a fit or a derivative, whose Hamiltonians differ little. Its zero value is ready for use,
// by one call at a time.
//
// Every call takes the backend of the first. [Lanczos] also takes its blocks, its steps and its number of converged
// levels, so that with one seed the results change smoothly. The errors hold even where those choices have become poor.
//
// If a call has the Hamiltonian and the observables of the one before, [Exact] and [Lanczos] find other temperatures,
// and other fields that couple to a conserved total, without solving again.
type Memo struct {
	backend Backend
	machine machine.Machine
	runs    []memoRun // A call has one run for each field that needs its own.
}

type memoRun struct {
	key     string
	again   func(context.Context, *backend.Job) (backend.Solution, error)
	choices backend.Choices
	ofPairs map[int]backend.Choices // These are for the runs in small fields, by the response's place.
}

// pairChoices returns where the two runs that give a response in the i-th run keep their choices.
func (m *Memo) pairChoices(i, at int) backend.Choices {
	if m == nil {
		return backend.Choices{}
	}
	if m.runs[i].ofPairs[at] == nil {
		m.runs[i].ofPairs[at] = backend.Choices{}
	}
	return m.runs[i].ofPairs[at]
}

// machineFor asks the system only once, since that takes longer than a small job.
func (m *Memo) machineFor(world ranks.World, memoryLimit float64) machine.Machine {
	if m == nil {
		return machine.New(world, memoryLimit)
	}
	if m.machine.World == nil || m.machine.World.Size() != world.Size() || m.machine.MemoryLimit != memoryLimit {
		m.machine = machine.New(world, memoryLimit)
	}
	return m.machine
}

// steer gives a call the first one's backend.
func (m *Memo) steer(opts Options) Options {
	if m != nil && m.backend != "" {
		opts.Backend = m.backend
	}
	return opts
}

// solve does the i-th run of a call.
func (m *Memo) solve(ctx context.Context, i int, r run) (backend.Solution, error) {
	if m == nil {
		return solve(ctx, r.job, r.chosen)
	}
	m.backend = r.chosen.name
	if i == len(m.runs) {
		m.runs = append(m.runs, memoRun{choices: backend.Choices{}, ofPairs: map[int]backend.Choices{}})
	}
	kept := &m.runs[i]
	key := fmt.Sprint(r.job.Key(), r.job.ObservableKey(), r.job.Options)
	if r.job.Fields != nil {
		key += workdir.Digest(r.job.Conjugate.Spelling())
	}
	if kept.key == key && kept.again != nil && len(r.job.Betas) > 0 {
		solution, err := kept.again(ctx, r.job)
		if !errors.Is(err, backend.ErrOutOfReach) {
			return solution, err
		}
	}
	kept.again = nil // This frees its memory.
	r.job.Choices = kept.choices
	solution, err := solve(ctx, r.job, r.chosen)
	kept.key, kept.again = key, solution.Again
	return solution, err
}
