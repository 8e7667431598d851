package thermal

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/kronsketch/kronsketch/internal/job/choice"
	"github.com/kronsketch/kronsketch/internal/vectors/propagate"
	"github.com/kronsketch/kronsketch/thermal/internal/backend"
	"github.com/kronsketch/kronsketch/thermal/internal/exact"
	"github.com/kronsketch/kronsketch/thermal/internal/lanczos"
	"github.com/kronsketch/kronsketch/thermal/internal/mpo"
	"github.com/kronsketch/kronsketch/thermal/internal/mps"
	"github.com/kronsketch/kronsketch/thermal/internal/vector"
)

// backends lists every backend, with the pieces by which a work folder shows that it has begun.
// To add one, write its package in internal/, add it here, and say in package choice when it is the best.
var backends = []struct {
	name   Backend
	open   func(*backend.Job) backend.Backend
	pieces []string
}{
	{exact.Name, func(job *backend.Job) backend.Backend { return exact.New(job) }, nil},
	{lanczos.Name, lanczos.New, lanczos.Pieces},
	{vector.Name, vector.New, vector.Pieces},
	{mps.Name, mps.New, mps.Pieces},
	{mpo.Name, mpo.New, mpo.Pieces},
}

// candidate is a backend that has been given a job, and its plan.
type candidate struct {
	backend.Backend
	name Backend
	plan backend.Plan
}

// checkBackend refuses a name that is not in the list.
func checkBackend(name Backend) error {
	names := []string{string(Auto)}
	for _, listed := range backends {
		names = append(names, string(listed.name))
	}
	if name == "" || slices.Contains(names, string(name)) {
		return nil
	}
	last := len(names) - 1
	return fmt.Errorf("unknown backend %q; use %s or %s", name, strings.Join(names[:last], ", "), names[last])
}

// choose returns the backend that the options name, or the best that can do the job, with its plan.
func choose(job *backend.Job, opts Options) (candidate, error) {
	if opts.Backend != "" && opts.Backend != Auto {
		return planNamed(job, opts.Backend)
	}
	diagonalizer := exact.New(job) // It keeps the blocks that it finds for the figures.
	f := figures(job, opts)
	f.DenseWork = diagonalizer.DenseWork
	chosen, warnings, err := choice.First(choice.Order(f), func(name string) (candidate, error) {
		if name == exact.Name {
			return planned(job, exact.Name, diagonalizer)
		}
		return planNamed(job, Backend(name))
	})
	chosen.plan.Warnings = append(chosen.plan.Warnings, warnings...)
	return chosen, err
}

func figures(job *backend.Job, opts Options) choice.Figures {
	f := choice.Describe(job.H, job.World.Size())
	f.Coldness = job.Coldest() * job.H.LocalNorm
	f.Correlations = opts.Correlations
	f.AsksKhatriRao = opts.Sketch == KhatriRao || opts.Base != "" || opts.Audit != 0
	f.AsksSeries = opts.Exponential != "" && opts.Exponential != propagate.Auto
	f.Discarded = func(channels int) float64 { return mpo.Discarded(job, channels) }
	for _, listed := range backends {
		if job.HasBegun(listed.pieces...) {
			f.Begun = append(f.Begun, string(listed.name))
		}
	}
	return f
}

func planNamed(job *backend.Job, name Backend) (candidate, error) {
	for _, listed := range backends {
		if listed.name == name {
			return planned(job, name, listed.open(job))
		}
	}
	return candidate{}, checkBackend(name)
}

// planned returns a backend with its plan, or the one that it hands the job to.
func planned(job *backend.Job, name Backend, b backend.Backend) (candidate, error) {
	plan, err := b.Plan()
	if redirect, isRedirect := errors.AsType[backend.Redirect](err); isRedirect {
		other, err := planNamed(job, Backend(redirect.To))
		other.plan.Warnings = append([]string{redirect.Warning}, other.plan.Warnings...)
		return other, err
	}
	if err == nil && job.Spins != nil && !plan.Correlates {
		err = fmt.Errorf("the %s backend finds no correlations; use exact, lanczos or mpo", name)
	}
	return candidate{b, name, plan}, err
}
