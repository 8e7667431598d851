package thermal

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/kronsketch/kronsketch/thermal/internal/backend"
	"github.com/kronsketch/kronsketch/thermal/internal/exact"
	"github.com/kronsketch/kronsketch/thermal/internal/lanczos"
	"github.com/kronsketch/kronsketch/thermal/internal/mpo"
	"github.com/kronsketch/kronsketch/thermal/internal/mps"
	"github.com/kronsketch/kronsketch/thermal/internal/vector"
)

// backends lists every backend. To add one, write its package in internal/ and add it here.
var backends = []struct {
	name Backend
	open func(*backend.Job) backend.Backend
}{
	{exact.Name, exact.New},
	{lanczos.Name, lanczos.New},
	{vector.Name, vector.New},
	{mps.Name, mps.New},
	{mpo.Name, mpo.New},
}

// candidate is a backend that has been given a job, and its plan once it has one.
type candidate struct {
	backend.Backend
	name        Backend
	suitability backend.Suitability
	plan        backend.Plan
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

// choose returns the backend of a name, or the best that can do the job, with its plan.
func choose(job *backend.Job, name Backend) (candidate, error) {
	for _, listed := range backends {
		if listed.name == name {
			return planned(job, candidate{Backend: listed.open(job), name: name})
		}
	}
	var refusals []refusal
	for _, c := range ranked(job) {
		chosen, err := planned(job, c)
		if err == nil {
			chosen.plan.Warnings = append(chosen.plan.Warnings, standInWarnings(chosen.name, refusals)...)
			return chosen, nil
		}
		steering, _ := errors.AsType[backend.Refusal](err)
		refusals = append(refusals, refusal{c.name, err, steering.Notable})
		if steering.Final {
			break
		}
	}
	return candidate{}, joinRefusals(refusals)
}

// ranked returns the backends that suit a job, the best first.
func ranked(job *backend.Job) (candidates []candidate) {
	for _, listed := range backends {
		c := candidate{Backend: listed.open(job), name: listed.name}
		c.suitability = c.Suits()
		if c.suitability != backend.Unsuited {
			candidates = append(candidates, c)
		}
	}
	slices.SortStableFunc(candidates, func(a, b candidate) int { return cmp.Compare(b.suitability, a.suitability) })
	return candidates
}

// planned returns a backend with its plan, or the one that it hands the job to.
func planned(job *backend.Job, c candidate) (candidate, error) {
	plan, err := c.Plan()
	redirect, isRedirect := errors.AsType[backend.Redirect](err)
	if !isRedirect {
		if job.Spins != nil && !plan.Correlates && err == nil {
			err = fmt.Errorf("the %s backend finds no correlations; use exact, lanczos or mpo", c.name)
		}
		c.plan = plan
		return c, err
	}
	other, err := choose(job, Backend(redirect.To))
	other.plan.Warnings = append([]string{redirect.Warning}, other.plan.Warnings...)
	return other, err
}

// refusal is why a backend has no plan.
type refusal struct {
	name    Backend
	err     error
	notable bool
}

func standInWarnings(chosen Backend, refusals []refusal) (warnings []string) {
	for _, r := range refusals {
		if r.notable {
			warning := fmt.Sprintf("the %s backend stands in for the %s backend: %v", chosen, r.name, r.err)
			warnings = append(warnings, warning)
		}
	}
	return warnings
}

func joinRefusals(refusals []refusal) error {
	if len(refusals) == 1 {
		return refusals[0].err
	}
	heading := "no backend can do this."
	if len(refusals) == 2 {
		heading = "neither backend can do this."
	}
	err := errors.New(heading)
	for _, r := range refusals {
		err = fmt.Errorf("%w\n  %s: %w", err, r.name, r.err)
	}
	return err
}
