package trial

import (
	"math/rand/v2"
	"slices"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/linalg"
)

// clusters is made of small interacting parts with no term between them, so nothing carries a charge or an
// excitation from one to another. Each term is even in the fermions, so parts commute even where they interleave.
func clusters(rng *rand.Rand, sites int) Case {
	kind := check.ModelKind{Hermitian: true}
	kind.Conserving = oneIn(rng, 2)
	kind.Real = !oneIn(rng, 3)
	siteNames := make([]string, sites)
	var terms []hamiltonian.Interaction
	levels := []float64{0}
	for _, places := range clusterPlaces(rng, sites) {
		names, own := cluster(rng, len(places), kind)
		spectrum := check.Must(linalg.EigenvaluesHermitian(check.ModelMatrix(names, own)))
		levels = together(levels, lowest(spectrum))
		for i, place := range places {
			siteNames[place] = names[i]
		}
		for _, term := range own {
			terms = append(terms, placed(term, places))
		}
	}
	return modelCase(siteNames, terms, levels)
}

// clusterPlaces divides the sites into sets of 2 to 4. One in four trades its first site for its neighbour's last.
func clusterPlaces(rng *rand.Rand, sites int) [][]int {
	const leastSize, mostSize = 2, 4
	var all [][]int
	for first := 0; first < sites; {
		size := sites - first
		if size > mostSize {
			size = min(leastSize+rng.IntN(mostSize-leastSize+1), size-leastSize)
		}
		places := make([]int, size)
		for i := range places {
			places[i] = first + i
		}
		isInterleaved := oneIn(rng, 4)
		if isInterleaved && first > 0 {
			neighbour := all[len(all)-1]
			neighbour[len(neighbour)-1] = first
			places[0] = first - 1
		}
		all = append(all, places)
		first += size
	}
	return all
}

// cluster returns random sites and their terms. Half of the clusters have one kind of site, so that charges can move.
func cluster(rng *rand.Rand, size int, kind check.ModelKind) (names []string, terms []hamiltonian.Interaction) {
	type siteKind struct{ name, charge, raise, lower string }
	kinds := []siteKind{
		{"0.5", "Sz", "S+", "S-"},
		{"1", "Sz", "S+", "S-"},
		{"boson:2", "N", "Adag", "A"},
		{"fermion", "N", "Cdag", "C"},
	}
	if oneIn(rng, 2) {
		kinds = []siteKind{kinds[rng.IntN(len(kinds))]}
	}
	for site := range size {
		k := kinds[rng.IntN(len(kinds))]
		// Without a field, a site that no other term touches would make all the low levels equal.
		terms = append(terms, interaction(complex(rng.NormFloat64(), 0), k.charge, site))
		partner := slices.Index(names, k.name)
		if partner >= 0 {
			hopping := complex(rng.NormFloat64(), 0)
			terms = append(terms, interaction(hopping, k.raise+" "+k.lower, site, partner))
			terms = append(terms, interaction(hopping, k.raise+" "+k.lower, partner, site))
		}
		names = append(names, k.name)
	}
	return names, append(terms, check.Interactions[hamiltonian.Interaction](rng, names, 2*size, kind)...)
}

// placed moves a cluster's term to the cluster's places in the chain.
func placed(term hamiltonian.Interaction, places []int) hamiltonian.Interaction {
	var sites []int
	for _, site := range term.Sites {
		sites = append(sites, places[site])
	}
	return interaction(term.Coefficient, term.Operator, sites...)
}
