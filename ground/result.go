package ground

import (
	"errors"
	"fmt"

	"github.com/kronsketch/kronsketch/internal/networks/blocks"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/mps"
	"github.com/kronsketch/kronsketch/thermal"
)

// Result is the lowest levels.
type Result struct {
	Backend Backend
	// Levels rise in energy. They are fewer than asked for only if there are no more states. Those that are
	// degenerate, or that their errors cannot tell apart, come by least |Sᶻ|, positive Sᶻ and fewest particles.
	// With fields, each field has as many, in the order of the options.
	Levels []Level
	// Crossings rise from the lowest field to the highest. They are nil unless the fields only shift the sectors.
	Crossings []Crossing
	// Entanglement is the lowest state's von Neumann entropy, in nats, at the bond after each site but the last.
	// With fields it is that in the first, and only that field's levels have states.
	Entanglement []float64
	MaxBond      int  // It is the largest bond that DMRG has used, or 0.
	Real         bool // The states are real.
	Warnings     []string

	states []builder
}

// builder makes a level's state in either field.
type builder struct {
	asReal    func() (mps.State[float64], error)
	asComplex func() (mps.State[complex128], error)
}

func inField[To, From num.Scalar](build func() (blocks.State[From], error)) func() (mps.State[To], error) {
	return func() (mps.State[To], error) {
		state, err := build()
		if err != nil {
			return mps.State[To]{}, err
		}
		state.LogNorm = 0
		return blocks.Dense[To](state)
	}
}

// RealState returns the state of one of the levels, with the length 1. The result must be Real.
func (r Result) RealState(level int) (mps.State[float64], error) {
	if err := r.checkLevel(level); err != nil {
		return mps.State[float64]{}, err
	}
	if !r.Real {
		return mps.State[float64]{}, errors.New("ground: the states are complex")
	}
	return r.states[level].asReal()
}

// State returns the state of one of the levels, with the length 1.
func (r Result) State(level int) (mps.State[complex128], error) {
	if err := r.checkLevel(level); err != nil {
		return mps.State[complex128]{}, err
	}
	return r.states[level].asComplex()
}

func (r Result) checkLevel(level int) error {
	if level < 0 || level >= len(r.states) {
		return fmt.Errorf("ground: the result has no level %d", level)
	}
	return nil
}

// Level is one state. Its averages are the mean over the degenerate states that have its Sz and Particles.
type Level struct {
	Field        float64 // It is one of the options' fields, or 0.
	Energy       thermal.Quantity
	Observables  []thermal.Quantity    // They are in the order of the options.
	Correlations *thermal.Correlations // They are nil unless the options ask for them.
	// Sz and Particles are the state's totals. They are nil if the Hamiltonian does not conserve them.
	Sz        *float64
	Particles *int
	// Reliable is false if the errors themselves cannot be trusted. A warning says why.
	Reliable bool
	// Degeneracy counts the states, in all sectors searched, that lie within 1e-10 of the energy scale of this one.
	// That scale is the standard deviation of all eigenvalues. It is 0 if the backend cannot resolve or count them.
	// The averages are then over the states found, and their errors cover each of those.
	Degeneracy int
}

// Crossing is a field at which the Sᶻ of the ground state changes.
type Crossing struct {
	Field thermal.Quantity
	// Below and Above are the ground states of slightly lower and higher fields, as levels in this one.
	Below, Above Level
}
