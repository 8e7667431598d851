// Package moments computes the thermodynamics of a system together with its spin along the field. The field has one
// direction, or all of them in turn for a powder.
//
// An observable without an operator stands for that spin. Its Fluctuation and Response hold as for any other.
package moments

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/job/input"
	"github.com/kronsketch/kronsketch/internal/model/sites"
	"github.com/kronsketch/kronsketch/thermal"
)

// These are the spin along the field, and its response to the field.
var (
	Magnetization  = thermal.Observable{Name: "magnetization"}
	Susceptibility = thermal.Observable{Name: "susceptibility", Fluctuation: true, Response: true}
)

// HasOperator reports whether an observable brings its own.
func HasOperator(o thermal.Observable) bool {
	return o.Operator.Qubits() > 0 || o.Operator.Len() > 0 || len(sites.On(o.Model)) > 0
}

// Magnet applies the fields. Its first call chooses the directions of a powder, and
// later calls keep those, so that their results change smoothly.
type Magnet struct {
	IsTransverse bool // The field is along x, and not z.
	IsPowder     bool
	IsRough      bool // A powder takes few directions, and leaves what that misses out of the errors.

	rule int // This counts from 1 in the list of orders.
}

// Compute is [thermal.ComputeModel] for a Hamiltonian that holds no field. A field h adds −h times the spin along it.
func (m *Magnet) Compute(
	ctx context.Context, h hamiltonian.Model, betas []float64, opts thermal.Options,
) (thermal.Result, error) {
	if m.IsPowder {
		return m.computePowder(ctx, h, betas, opts)
	}
	opts, err := m.Options(h, opts)
	if err != nil {
		return thermal.Result{}, err
	}
	return thermal.ComputeModel(ctx, h, betas, opts)
}

// Options returns those that [thermal] takes for a single direction.
func (m *Magnet) Options(h hamiltonian.Model, opts thermal.Options) (thermal.Options, error) {
	isSpin := func(o thermal.Observable) bool { return !HasOperator(o) }
	if len(opts.Fields) == 0 && !slices.ContainsFunc(opts.Observables, isSpin) {
		return opts, nil // The sites need have no spins.
	}
	if m.IsTransverse {
		return along(h, alongX, opts)
	}
	return along(h, alongZ, opts)
}

// spinAlong returns the total spin of a Hamiltonian's sites along a unit vector.
func spinAlong(h hamiltonian.Model, unit [3]float64) (hamiltonian.Model, error) {
	var parts []hamiltonian.Interaction
	for axis, total := range []string{"TotalSx", "TotalSy", "TotalSz"} {
		if unit[axis] != 0 {
			parts = append(parts, hamiltonian.Interaction{Coefficient: complex(unit[axis], 0), Operator: total})
		}
	}
	spin, err := hamiltonian.NewModel(h.Sites(), parts...)
	if err != nil {
		return spin, input.Invalidf("a field needs sites with spins: %w", cmp.Or(errors.Unwrap(err), err))
	}
	return spin, nil
}

// along gives the spin along a unit vector to the field, and to the observables that have no operator.
func along(h hamiltonian.Model, unit [3]float64, opts thermal.Options) (thermal.Options, error) {
	spin, err := spinAlong(h, unit)
	opts.FieldOperator = &thermal.Observable{Model: spin}
	opts.Observables = slices.Clone(opts.Observables)
	for i, o := range opts.Observables {
		if !HasOperator(o) {
			opts.Observables[i].Model = spin
		}
	}
	return opts, err
}
