package system

import (
	"fmt"

	"github.com/kronsketch/kronsketch/hamiltonian"
)

// heisenberg is the XXZ model of any spins, with an optional coupling of second neighbours and single-ion anisotropy.
var heisenberg = model{
	name:       "heisenberg",
	formula:    "J Σ (SxSx + SySy + Δ SzSz) + D Σ Sz² − h Σ Sz, with S = σ/2 for spin 1/2",
	remark:     " For H = −2J Σ S·S, multiply J by −1/2.",
	parameters: []parameter{coupling, field, anisotropy, secondCoupling, singleIon},
	takesSpins: true,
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
		flag: "j2",
		help: "the coupling `J2` of second neighbours in " + modelsMark +
			", or of shastry-sutherland's dimers",
		onSecondNeighbours: true,
	}
	singleIon = parameter{flag: "single-ion", help: "the single-ion anisotropy `D` of " + modelsMark}
)

func buildHeisenberg(g graph, values parameterValues, spins []float64) (Operator, error) {
	exchange := hamiltonian.Exchange{
		Coupling:       values[coupling],
		SecondCoupling: values[secondCoupling],
		Anisotropy:     values[anisotropy],
		Field:          values[field],
	}
	if spins == nil && values[singleIon] == 0 {
		return ofSum(hamiltonian.Heisenberg(g.lattice, exchange))
	}
	magnet := hamiltonian.Magnet{Spins: spins, Exchange: exchange, SingleIon: values[singleIon]}
	return ofModel(hamiltonian.NewMagnet(g.lattice, magnet))
}

func describeHeisenberg(lattice string, values parameterValues) string {
	text := fmt.Sprintf("Heisenberg model, %s, J = %g, Δ = %g", lattice, values[coupling], values[anisotropy])
	if values[secondCoupling] != 0 {
		text += fmt.Sprintf(", J2 = %g", values[secondCoupling])
	}
	if values[singleIon] != 0 {
		text += fmt.Sprintf(", D = %g", values[singleIon])
	}
	return text
}
