// Package solvable gives the thermodynamics of the transverse-field Ising chain in closed form.
package solvable

import (
	"math"

	"github.com/kronsketch/kronsketch/linalg"
)

// Thermodynamics holds right answers.
type Thermodynamics struct {
	LogZ, Energy, HeatCapacity, Entropy float64
	LogZRest, EnergyRest                float64 // What rounding to float64 took from LogZ and Energy.
}

// OpenIsing sums over the free fermions of the open chain with J = 1, whose energies are the
// singular values of a bidiagonal matrix. It works in float64, so it leaves the rests at 0.
func OpenIsing(sites int, field, beta float64) (truth Thermodynamics, err error) {
	band := linalg.New[float64](sites, sites)
	for i := range sites {
		if band.Set(i, i, field); i > 0 {
			band.Set(i-1, i, 1)
		}
	}
	energies, err := linalg.SingularValues(band)
	for _, s := range energies {
		truth.LogZ += beta*s + math.Log1p(math.Exp(-2*beta*s))
		truth.Energy -= s * math.Tanh(beta*s)
		truth.HeatCapacity += math.Pow(beta*s/math.Cosh(beta*s), 2)
	}
	truth.Entropy = truth.LogZ + beta*truth.Energy
	return truth, err
}
