package recovery

import (
	"errors"
	"fmt"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/linalg"
)

// Result is a fit, and what it rests on.
type Result[T linalg.Scalar] struct {
	Coefficients []T       // These are in the order of [Family.Label].
	Errors       []float64 // Each is one standard error, as an estimate of its value in the best fit.

	// RelativeError estimates ‖B − fit‖/‖B‖ in the Frobenius norm. Noise in the answers counts as part of B.
	RelativeError float64

	// LeastError estimates the same for the best fit in the family, which more queries would approach.
	LeastError float64

	// Reliable is false if too few queries were left over to judge the fit. With none, every
	// error is +Inf. It is false too for a Pauli family that may lack long strings, which the
	// energies barely show. A warning says which.
	Reliable bool
	Warnings []string

	Answers []T // There is one for each query that the fit used.
	Calls   int // This counts the calls of the query function, one that failed included.

	family Family[T]
	norm   float64 // This estimates ‖B‖, in the unit of the family's norms.
}

var errNoFit = errors.New("recovery: the result holds no fit")

// Operator returns the fit. It stores its entries if the family does, sparse ones sparsely.
func (r Result[T]) Operator() (kron.Operator[T], error) {
	if r.family.structure == nil || len(r.Coefficients) != r.family.size {
		return nil, errNoFit
	}
	a, err := r.family.structure.operator(r.Coefficients)
	return a, wrap(err)
}

// Hamiltonian returns the fit of a [Pauli] family.
func (r Result[T]) Hamiltonian() (hamiltonian.Sum, error) {
	pauli, ok := r.family.structure.(pauliStrings[T])
	if !ok || len(r.Coefficients) != r.family.size {
		return hamiltonian.Sum{}, fmt.Errorf("%w of Pauli strings", errNoFit)
	}
	return pauli.sum(r.Coefficients)
}

// warn adds a warning, unless it is empty.
func (r *Result[T]) warn(warning string) {
	if warning != "" {
		r.Warnings = append(r.Warnings, warning)
	}
}
