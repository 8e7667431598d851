// Package solvable gives the thermodynamics of the transverse-field Ising chain in closed form.
package solvable

import (
	"math"

	"github.com/kronsketch/kronsketch/linalg"
)

// Thermodynamics holds the exact values at one temperature.
type Thermodynamics struct {
	LogZ, Energy, HeatCapacity, Entropy float64
	LogZRest, EnergyRest                float64 // They are what rounding to float64 took from LogZ and Energy.
}

// majoranaCouplings returns the matrix that couples the open chain's Majorana fermions at J = 1.
// Its singular values are half the energies of the free modes (Lieb, Schultz and Mattis, 1961).
func majoranaCouplings(sites int, field float64) linalg.Matrix[float64] {
	band := linalg.New[float64](sites, sites)
	for i := range sites {
		band.Set(i, i, field)
		if i > 0 {
			band.Set(i-1, i, 1)
		}
	}
	return band
}

// OpenIsing sums over the free fermions of the open chain with J = 1. It works in float64,
// so it leaves the rests at 0.
func OpenIsing(sites int, field, beta float64) (Thermodynamics, error) {
	energies, err := linalg.SingularValues(majoranaCouplings(sites, field))
	if err != nil {
		return Thermodynamics{}, err
	}
	var truth Thermodynamics
	for _, s := range energies { // A mode with the levels ±s multiplies Z by 2·cosh(βs).
		boltzmann := math.Exp(-2 * beta * s)
		truth.LogZ += beta*s + math.Log1p(boltzmann)
		truth.Energy -= s * math.Tanh(beta*s)
		truth.HeatCapacity += math.Pow(beta*s/math.Cosh(beta*s), 2)
		truth.Entropy += math.Log1p(boltzmann) + 2*beta*s*boltzmann/(1+boltzmann)
	}
	return truth, nil
}
