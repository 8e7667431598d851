// Package thermo turns the traces that a backend finds into thermodynamic quantities with their errors.
package thermo

import (
	"math"

	"github.com/kronsketch/kronsketch/internal/job/pairs"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
)

// Quantity is a value and one standard error.
type Quantity struct {
	Value, Error float64
}

// Plus adds a constant to a quantity. Its error gains the given rounding, and the half unit in the last place
// of each summand. Independent errors add in squares.
func (q Quantity) Plus(constant, rounding float64) Quantity {
	lastPlace := num.Epsilon / 2 * (math.Abs(constant) + math.Abs(q.Value))
	return Quantity{q.Value + constant, vec.Norm([]float64{q.Error, rounding, lastPlace})}
}

// Widen adds an independent part to a quantity's error.
func (q Quantity) Widen(by float64) Quantity {
	return Quantity{q.Value, math.Hypot(q.Error, by)}
}

// UpTo keeps a quantity that cannot be negative between 0 and its largest value.
func (q Quantity) UpTo(most float64) Quantity {
	return Quantity{min(most, max(0, q.Value)), q.Error}
}

// FreeEnergy returns −ln Z/β.
func FreeEnergy(logZ Quantity, beta float64) Quantity {
	return Quantity{-logZ.Value / beta, logZ.Error / beta}.Plus(0, 0)
}

// Point is the thermodynamics at one temperature.
type Point struct {
	Beta                                            float64
	LogZ, FreeEnergy, Energy, HeatCapacity, Entropy Quantity
	Observables                                     []Quantity
	Correlations                                    *pairs.Matrix
	// Scatter is that of the last observable of a paired system, whose error then leaves it out.
	Scatter Scatter

	Probes, Audit  int      // The point rests on so many probes, the audit probes included.
	LogZLowerBound *float64 // It is nil if the backend knows none.
	Reliable       bool     // The errors themselves can be trusted.
}
