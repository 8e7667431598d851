package trial

import (
	"maps"
	"math/rand/v2"
	"slices"

	"github.com/kronsketch/kronsketch/hamiltonian"
)

func classicalChain(rng *rand.Rand, sites int) Case {
	return glassOn(rng, sites, edgesAt(sites, 1))
}

func classicalLadder(rng *rand.Rand, sites int) Case {
	return glassOn(rng, sites, ladderEdges(sites))
}

func classicalFar(rng *rand.Rand, sites int) Case {
	return glassOn(rng, sites, farEdges(rng, sites, 2))
}

// glass is Σ J ZZ + Σ h Z. Every product state is an eigenstate, so a search can stick in any.
type glass struct {
	edges     []edge
	couplings []float64
	fields    []float64
}

func glassOn(rng *rand.Rand, sites int, edges []edge) Case {
	g := glass{edges: edges}
	var terms []hamiltonian.Term
	for _, e := range edges {
		coupling := rng.NormFloat64()
		g.couplings = append(g.couplings, coupling)
		terms = append(terms, pauli(coupling, "ZZ", e.from, e.to))
	}
	for site := range sites {
		field := rng.NormFloat64() / 2
		g.fields = append(g.fields, field)
		terms = append(terms, pauli(field, "Z", site))
	}
	return pauliCase(sites, terms, g.levels())
}

// levels adds one spin at a time, by dynamic programming. It keeps the lowest energies for each setting of the spins
// that still have a bond ahead. A setting has a sign for each site so far, or a dot once that no longer matters.
func (g glass) levels() []float64 {
	best := map[string][]float64{"": {0}}
	for site := range g.fields {
		next := map[string][]float64{}
		for setting, energies := range best {
			for _, sign := range []string{"+", "-"} {
				longer := setting + sign
				raised := shifted(energies, g.energyOf(site, longer))
				key := g.forget(longer)
				next[key] = lowest(next[key], raised)
			}
		}
		best = next
	}
	return lowest(slices.Collect(maps.Values(best))...)
}

// energyOf returns the energy of a spin in its field and that of the earlier spins.
func (g glass) energyOf(site int, setting string) float64 {
	field := g.fields[site]
	for i, e := range g.edges {
		if e.to == site {
			field += g.couplings[i] * spinOf(setting[e.from])
		}
	}
	return field * spinOf(setting[site])
}

// forget keeps only the signs that a later site is bound to.
func (g glass) forget(setting string) string {
	kept := slices.Repeat([]byte{'.'}, len(setting))
	for _, e := range g.edges {
		if e.from < len(setting) && e.to >= len(setting) {
			kept[e.from] = setting[e.from]
		}
	}
	return string(kept)
}

func spinOf(sign byte) float64 {
	if sign == '+' {
		return 1
	}
	return -1
}
