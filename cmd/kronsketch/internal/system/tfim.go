package system

import (
	"fmt"
	"math"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/model/solvable"
)

// tfim is the transverse-field Ising model.
var tfim = model{
	name:         "tfim",
	formula:      "−J Σ ZZ − h Σ X, in Pauli matrices",
	parameters:   []parameter{coupling, field},
	defaults:     parameterValues{field: 1},
	isTransverse: true,
	build:        buildTFIM,
	describe:     describeTFIM,
	closedForm:   solveTFIM,
}

func buildTFIM(g graph, values parameterValues, _ []float64) (Operator, error) {
	return ofSum(hamiltonian.TFIM(g.lattice, hamiltonian.Ising{Coupling: values[coupling], Field: values[field]}))
}

func describeTFIM(lattice string, values parameterValues) string {
	return fmt.Sprintf("Transverse-field Ising model, %s, J = %g", lattice, values[coupling])
}

// isingChain is the free-fermion solution of a ferromagnetic chain or ring.
type isingChain struct {
	sites           int
	isOpen          bool
	coupling, field float64 // Neither is negative.
}

// largestIsingRatio bounds h/J and β·(J + h). Far beyond it, the numbers of the closed forms would overflow.
const largestIsingRatio = 1e6

func solveTFIM(g graph, values parameterValues) ClosedForm {
	const fewestSites = 3
	if !g.isChain() || g.lattice.Sites < fewestSites {
		return nil
	}
	chain := isingChain{
		sites:    g.lattice.Sites,
		isOpen:   g.shape.Open[0],
		coupling: values[coupling],
		field:    math.Abs(values[field]), // Conjugating every site by Z reverses the field and keeps the spectrum.
	}
	if chain.coupling <= 0 || chain.field >= largestIsingRatio*chain.coupling {
		return nil
	}
	return chain
}

func (c isingChain) Reaches(beta float64) bool {
	return beta*(c.coupling+c.field) < largestIsingRatio
}

func (c isingChain) LogZ(beta float64) (logZ, rest float64, err error) {
	// The closed forms are for J = 1, so J is the unit of energy.
	scaledField := c.field / c.coupling
	scaledBeta := beta * c.coupling
	if !c.isOpen {
		ring := solvable.IsingRing(c.sites, scaledField, scaledBeta)
		return ring.LogZ, ring.LogZRest, nil
	}
	open, err := solvable.OpenIsing(c.sites, scaledField, scaledBeta)
	return open.LogZ, open.LogZRest, err
}
