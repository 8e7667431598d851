package choice

import (
	"errors"
	"fmt"

	"github.com/kronsketch/kronsketch/internal/model/traceless"
)

// Describe returns the figures that follow from a Hamiltonian.
func Describe(h traceless.Sum, ranks int) Figures {
	return Figures{
		Ranks: ranks, States: h.Space.States(), RowWork: h.RowWork,
		IsQubits: h.IsQubits(), InSector: h.InSector(), IsSupplied: h.IsSupplied(),
		Channels: h.Channels,
	}
}

type finalError struct{ error }

func (e finalError) Unwrap() error { return e.error }

// Final marks a refusal whose cause the user should mend. No other backend then stands in.
func Final(err error) error { return finalError{err} }

// First returns the plan of the first candidate that has one, and warnings about any that it stands in for.
func First[Plan any](order []Candidate, plan func(backend string) (Plan, error)) (Plan, []string, error) {
	var refusals []error
	for _, c := range order {
		if c.Objection != "" {
			refusals = append(refusals, errors.New(c.Objection))
			continue
		}
		p, err := plan(c.Backend)
		if err == nil {
			return p, standInWarnings(c.Backend, order, refusals), nil
		}
		refusals = append(refusals, err)
		if _, isFinal := errors.AsType[finalError](err); isFinal {
			break
		}
	}
	return *new(Plan), nil, join(order, refusals)
}

func standInWarnings(chosen string, order []Candidate, refusals []error) (warnings []string) {
	for i, err := range refusals {
		if order[i].IsMissed {
			warnings = append(warnings,
				fmt.Sprintf("the %s backend stands in for the %s backend: %v", chosen, order[i].Backend, err))
		}
	}
	return warnings
}

func join(order []Candidate, refusals []error) error {
	if len(refusals) == 1 {
		return refusals[0]
	}
	heading := "no backend can do this."
	if len(refusals) == 2 {
		heading = "neither backend can do this."
	}
	all := errors.New(heading)
	for i, err := range refusals {
		all = fmt.Errorf("%w\n  %s: %w", all, order[i].Backend, err)
	}
	return all
}
