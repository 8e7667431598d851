package trial

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/linalg"
)

// flux has complex hoppings round a ring or a strip of triangles.
func flux(rng *rand.Rand, sites int) Case {
	h := oneBody(rng, sites, loopEdges(rng, sites), 2.5, true)
	return spinless(rng, h)
}

func ladder(rng *rand.Rand, sites int) Case {
	h := oneBody(rng, sites, ladderEdges(sites), 2.5, false)
	return spinless(rng, h)
}

// edges is a dimerised chain that begins with a weak bond, with up to two faults in the pattern. Each end or fault
// binds a mode near the energy 0, far from the others. It is half filled, or one particle off.
func edges(rng *rand.Rand, sites int) Case {
	h := linalg.New[complex128](sites, sites)
	faults, isWeak := []int{rng.IntN(2 * sites), rng.IntN(2 * sites)}, true
	for site := range sites - 1 {
		hopping := uniform(rng, 0.8, 1.2)
		if isWeak {
			hopping *= 0.4
		}
		h.Set(site, site+1, complex(hopping, 0))
		h.Set(site+1, site, complex(hopping, 0))
		isWeak = isWeak == slices.Contains(faults, site)
	}
	byCount := fillings(check.Must(linalg.EigenvaluesHermitian(h)))
	particles := sites/2 - 1 + rng.IntN(3)
	c := modelCase(slices.Repeat([]string{"fermion"}, sites), termsOf(h, "Cdag C"), byCount[particles])
	c.Particles = &particles
	return c
}

// far is a chain with one to three far hops.
func far(rng *rand.Rand, sites int) Case {
	h := oneBody(rng, sites, farEdges(rng, sites, 3), 2.5, false)
	return spinless(rng, h)
}

// charging is a disordered chain with the energy U (N − N₀)² of a quantum dot. So a particle and a hole may lie low
// together, however far apart, although each alone lies high.
func charging(rng *rand.Rand, sites int) Case {
	h := oneBody(rng, sites, edgesAt(sites, 1), 2.5, false)
	energy, neutral := uniform(rng, 0.05, 1), float64(someFilling(rng, sites))
	terms := termsOf(h, "Cdag C")
	for i := range sites {
		terms = append(terms, interaction(complex(energy*(1-2*neutral), 0), "N", i))
		for j := range i {
			terms = append(terms, interaction(complex(2*energy, 0), "N N", j, i))
		}
	}
	byCount := fillings(check.Must(linalg.EigenvaluesHermitian(h)))
	for count, levels := range byCount {
		particles := float64(count)
		byCount[count] = shifted(levels, energy*particles*(particles-2*neutral))
	}
	return countedCase(rng, slices.Repeat([]string{"fermion"}, sites), terms, byCount)
}

// electrons is flux with two species, so its levels are spin multiplets. Two species square the bond, which stronger
// disorder makes up for.
func electrons(rng *rand.Rand, sites int) Case {
	h := oneBody(rng, sites, loopEdges(rng, sites), 12, true)
	terms := append(termsOf(h, "Cdagup Cup"), termsOf(h, "Cdagdn Cdn")...)
	modes := check.Must(linalg.EigenvaluesHermitian(h))
	return countedCase(rng, slices.Repeat([]string{"electron"}, sites), terms, fillings(slices.Concat(modes, modes)))
}

func loopEdges(rng *rand.Rand, sites int) []edge {
	if oneIn(rng, 2) {
		return ringEdges(sites)
	}
	return stripEdges(sites)
}

// oneBody returns the matrix of one particle, with hoppings near ½ and potentials of up to ±disorder.
func oneBody(rng *rand.Rand, sites int, edges []edge, disorder float64, hasFlux bool) linalg.Matrix[complex128] {
	h := linalg.New[complex128](sites, sites)
	for site, potential := range uniforms(rng, sites, -disorder, disorder) {
		h.Set(site, site, complex(potential, 0))
	}
	for _, e := range edges {
		hopping := amplitude(rng, 0.25, 0.75, hasFlux)
		h.Set(e.from, e.to, hopping)
		h.Set(e.to, e.from, cmplx.Conj(hopping))
	}
	return h
}

func amplitude(rng *rand.Rand, least, most float64, hasPhase bool) complex128 {
	size := uniform(rng, least, most)
	if !hasPhase {
		return complex(size, 0)
	}
	return cmplx.Rect(size, uniform(rng, 0, 2*math.Pi))
}

// termsOf returns a product of two operators for each entry of a matrix.
func termsOf(h linalg.Matrix[complex128], operator string) []hamiltonian.Interaction {
	var terms []hamiltonian.Interaction
	for i := range h.Rows() {
		for j := range h.Cols() {
			if h.At(i, j) != 0 {
				terms = append(terms, interaction(h.At(i, j), operator, i, j))
			}
		}
	}
	return terms
}

func spinless(rng *rand.Rand, h linalg.Matrix[complex128]) Case {
	modes := check.Must(linalg.EigenvaluesHermitian(h))
	return countedCase(rng, slices.Repeat([]string{"fermion"}, h.Rows()), termsOf(h, "Cdag C"), fillings(modes))
}

// countedCase returns a case with some levels for each number of particles. In one of three, that is fixed.
func countedCase(rng *rand.Rand, siteNames []string, terms []hamiltonian.Interaction, byCount [][]float64) Case {
	if !oneIn(rng, 3) {
		return modelCase(siteNames, terms, lowest(byCount...))
	}
	particles := someFilling(rng, len(byCount)-1)
	c := modelCase(siteNames, terms, byCount[particles])
	c.Particles = &particles
	return c
}

// someFilling returns from a quarter to three quarters of so many modes.
func someFilling(rng *rand.Rand, modes int) int { return modes/4 + rng.IntN(modes/2+1) }
