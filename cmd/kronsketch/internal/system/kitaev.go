package system

import (
	"github.com/kronsketch/kronsketch/hamiltonian"
)

// kitaev is Kitaev's honeycomb model, with one coupling on all three kinds of bond.
var kitaev = model{
	name:       "kitaev",
	title:      "Kitaev model",
	formula:    "−K Σ SγSγ − h Σ Sz on the x, y and z bonds of the honeycomb lattice, with S = σ/2",
	parameters: []parameter{coupling, field},
	symbols:    []string{"K", ""},
	ownLattice: "honeycomb",
	build:      buildKitaev,
}

func buildKitaev(g graph, values parameterValues, _ []float64) (Operator, error) {
	k := values[coupling]
	return ofSum(hamiltonian.Kitaev(g.shape, hamiltonian.Compass{X: k, Y: k, Z: k, Field: values[field]}))
}
