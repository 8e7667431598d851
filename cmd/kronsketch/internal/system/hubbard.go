package system

import (
	"github.com/kronsketch/kronsketch/hamiltonian"
)

// hubbard is the Hubbard model of electrons.
var hubbard = model{
	name:       "hubbard",
	title:      "Hubbard model",
	formula:    "−t Σ (c†c + h.c.) + U Σ n↑n↓ − μ Σ n − h Σ Sz",
	parameters: []parameter{hopping, interaction, chemicalPotential, field},
	symbols:    []string{"t", "U", "μ", ""},
	build:      buildHubbard,
}

var (
	hopping           = parameter{flag: "hopping", help: "the hopping t of " + modelsMark + ", a `NUMBER`", fallback: 1}
	interaction       = parameter{flag: "interaction", help: "the interaction `U` of " + modelsMark}
	chemicalPotential = parameter{flag: "chemical-potential", help: "the chemical potential `MU` of " + modelsMark}
)

func buildHubbard(g graph, values parameterValues, _ []float64) (Operator, error) {
	return ofModel(hamiltonian.NewHubbard(g.lattice, hamiltonian.Hubbard{
		Hopping:           values[hopping],
		Interaction:       values[interaction],
		ChemicalPotential: values[chemicalPotential],
		Field:             values[field],
	}))
}
