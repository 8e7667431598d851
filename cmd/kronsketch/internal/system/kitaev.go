package system

import (
	"fmt"

	"github.com/kronsketch/kronsketch/hamiltonian"
)

// kitaev is Kitaev's honeycomb model, with one coupling on all three kinds of bond.
var kitaev = model{
	name:       "kitaev",
	formula:    "−K Σ SγSγ − h Σ Sz on the x, y and z bonds of the honeycomb lattice, with S = σ/2",
	parameters: []parameter{coupling, field},
	ownLattice: "honeycomb",
	build:      buildKitaev,
	describe:   describeKitaev,
}

func buildKitaev(g graph, values parameterValues, _ []float64) (Operator, error) {
	k := values[coupling]
	return ofSum(hamiltonian.Kitaev(g.shape, hamiltonian.Compass{X: k, Y: k, Z: k, Field: values[field]}))
}

func describeKitaev(lattice string, values parameterValues) string {
	return fmt.Sprintf("Kitaev model, %s, K = %g", lattice, values[coupling])
}
