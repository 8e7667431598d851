package trial

import (
	"math/rand/v2"

	"github.com/kronsketch/kronsketch/hamiltonian"
)

func toric(_ *rand.Rand, sites int) Case {
	return toricCode(sites, func() float64 { return 1 })
}

func weightedToric(rng *rand.Rand, sites int) Case {
	return toricCode(sites, func() float64 { return uniform(rng, 0.2, 2) })
}

// toricCode is Kitaev's code on a torus two cells high, with two qubits in a cell. Every level has four states.
func toricCode(sites int, weight func() float64) Case {
	const height, perColumn = 2, 4
	length := (sites + perColumn - 1) / perColumn
	across := func(x, y int) int { return perColumn*((x+length)%length) + 2*((y+height)%height) }
	up := func(x, y int) int { return across(x, y) + 1 }
	var terms []hamiltonian.Term
	var stars, plaquettes []float64
	for x := range length {
		for y := range height {
			star := weight()
			stars = append(stars, star)
			terms = append(terms, pauli(-star, "XXXX", across(x, y), across(x-1, y), up(x, y), up(x, y-1)))
			plaquette := weight()
			plaquettes = append(plaquettes, plaquette)
			terms = append(terms, pauli(-plaquette, "ZZZZ", across(x, y), across(x, y+1), up(x, y), up(x+1, y)))
		}
	}
	levels := together(brokenInPairs(stars), brokenInPairs(plaquettes))
	logicalStates := make([]float64, 4)
	return pauliCase(perColumn*length, terms, together(levels, logicalStates))
}

// brokenInPairs returns the lowest levels of stabilisers whose product is 1, so that an even number is broken.
func brokenInPairs(weights []float64) []float64 {
	var costs []float64
	unbroken := 0.0
	for _, weight := range weights {
		costs = append(costs, 2*weight)
		unbroken -= weight
	}
	byCount := fillings(costs)
	var levels []float64
	for count := 0; count < len(byCount); count += 2 {
		levels = lowest(levels, byCount[count])
	}
	return shifted(levels, unbroken)
}
