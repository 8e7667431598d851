package system

import (
	"fmt"

	"github.com/kronsketch/kronsketch/hamiltonian"
)

// heisenberg is the XXZ model of spins ½, with an optional coupling of second neighbours.
var heisenberg = model{
	name:       "heisenberg",
	formula:    "J Σ (SxSx + SySy + Δ SzSz) − h Σ Sz, with S = σ/2",
	parameters: []parameter{coupling, field, anisotropy, secondCoupling},
	build:      buildHeisenberg,
	describe:   describeHeisenberg,
}

var (
	anisotropy = parameter{
		flag:     "anisotropy",
		help:     "the anisotropy `DELTA` of " + modelsMark,
		fallback: 1,
	}
	secondCoupling = parameter{
		flag:               "j2",
		help:               "the coupling `J2` of second neighbours in " + modelsMark,
		onSecondNeighbours: true,
	}
)

func buildHeisenberg(lattice hamiltonian.Lattice, values parameterValues) (hamiltonian.Sum, error) {
	return hamiltonian.Heisenberg(lattice, hamiltonian.Exchange{
		Coupling:       values[coupling],
		SecondCoupling: values[secondCoupling],
		Anisotropy:     values[anisotropy],
		Field:          values[field],
	})
}

func describeHeisenberg(lattice string, values parameterValues) string {
	text := fmt.Sprintf("Heisenberg model, %s, J = %g, Δ = %g, h = %g",
		lattice, values[coupling], values[anisotropy], values[field])
	if values[secondCoupling] != 0 {
		text += fmt.Sprintf(", J2 = %g", values[secondCoupling])
	}
	return text
}
