package system

import (
	"math"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/model/solvable"
)

// tfim is the transverse-field Ising model.
var tfim = model{
	name:         "tfim",
	title:        "Transverse-field Ising model",
	formula:      "−J Σ ZZ − h Σ X, in Pauli matrices",
	parameters:   []parameter{coupling, field},
	symbols:      []string{"J", ""},
	defaults:     parameterValues{field: 1},
	isTransverse: true,
	build:        buildTFIM,
	closedForm:   solveTFIM,
}

func buildTFIM(g graph, values parameterValues, _ []float64) (Operator, error) {
	return ofSum(hamiltonian.TFIM(g.lattice, hamiltonian.Ising{Coupling: values[coupling], Field: values[field]}))
}

// largestIsingRatio bounds h/J and β·(J + h). Far beyond it, the numbers of the closed forms would overflow.
const largestIsingRatio = 1e6

// solveTFIM returns the free-fermion solution of a ferromagnetic chain or ring.
func solveTFIM(g graph, values parameterValues) ClosedForm {
	const fewestSites = 3
	sites, j := g.lattice.Sites, values[coupling]
	h := math.Abs(values[field]) // Conjugating every site by Z reverses the field and keeps the spectrum.
	if !g.isChain() || sites < fewestSites || j <= 0 || h >= largestIsingRatio*j {
		return ClosedForm{}
	}
	// The closed forms are for J = 1, so J is the unit of energy.
	logZ := func(beta float64) (logZ, rest float64, err error) {
		if !g.shape.Open[0] {
			ring := solvable.IsingRing(sites, h/j, beta*j)
			return ring.LogZ, ring.LogZRest, nil
		}
		open, err := solvable.OpenIsing(sites, h/j, beta*j)
		return open.LogZ, open.LogZRest, err
	}
	return ClosedForm{Reach: largestIsingRatio / (j + h), LogZ: logZ}
}
