package system

import (
	"github.com/kronsketch/kronsketch/hamiltonian"
)

// tJ is the t–J model.
var tJ = model{
	name:       "t-j",
	title:      "t–J model",
	formula:    "−t Σ (c†c + h.c.) + J Σ (S·S − nn/4) − μ Σ n − h Σ Sz, with at most one electron on a site",
	parameters: []parameter{hopping, coupling, chemicalPotential, field},
	symbols:    []string{"t", "J", "μ", ""},
	build:      buildTJ,
}

func buildTJ(g graph, values parameterValues, _ []float64) (Operator, error) {
	return ofModel(hamiltonian.NewTJ(g.lattice, hamiltonian.TJ{
		Hopping:           values[hopping],
		Coupling:          values[coupling],
		ChemicalPotential: values[chemicalPotential],
		Field:             values[field],
	}))
}
