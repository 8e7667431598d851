package system

import (
	"github.com/kronsketch/kronsketch/hamiltonian"
)

// heisenberg is the XXZ model of any spins, with an optional coupling of second neighbours and single-ion anisotropy.
var heisenberg = model{
	name:       "heisenberg",
	title:      "Heisenberg model",
	formula:    "J Σ (SxSx + SySy + Δ SzSz) + D Σ Sz² − h Σ Sz, with S = σ/2 for spin 1/2",
	remark:     " For H = −2J Σ S·S, multiply J by −1/2.",
	parameters: []parameter{coupling, field, anisotropy, secondCoupling, singleIon},
	symbols:    []string{"J", "", "Δ", "J2", "D"},
	takesSpins: true,
	build:      buildHeisenberg,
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
		isExtra:            true,
	}
	singleIon = parameter{flag: "single-ion", help: "the single-ion anisotropy `D` of " + modelsMark, isExtra: true}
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
