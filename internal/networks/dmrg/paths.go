package dmrg

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/kronsketch/kronsketch/internal/networks/blocks"
)

// A Pauli string times a state changes only the signs of the terms' energies. So the strings of the lowest energy
// follow by dynamic programming along the chain.

// path stands for all strings on the sites before a bond that flip the same open terms, and cost the same.
type path struct {
	flipped uint64
	cost    float64 // This is the energy above that with every term at its best.
	ways    float64 // This is the number of strings, over that of the sites' states.
	steps   []pathStep
}

// pathStep is one way to get to a path.
type pathStep struct {
	from  *path
	pauli blocks.Pauli
}

// draw returns one of the strings, each as likely.
func (p *path) draw(rng *rand.Rand) (paulis []blocks.Pauli) {
	for p.steps != nil {
		var step pathStep
		rest := 2 * p.ways * rng.Float64()
		for _, step = range p.steps {
			rest -= step.from.ways
			if rest < 0 {
				break
			}
		}
		paulis, p = append(paulis, step.pauli), step.from
	}
	slices.Reverse(paulis)
	return paulis
}

// beam says which paths are kept at each bond.
type beam struct {
	costs      int     // Each set of flipped terms keeps so many of its lowest costs.
	resolution float64 // Costs that are no further apart are the same.
	width      int     // So many of the lowest paths are kept in all.
}

// lowest returns the strings of the lowest costs, which rise. Only those below the horizon are sure to be complete.
func (b beam) lowest(terms pauliSum) (paths []*path, horizon float64) {
	paths, horizon = []*path{{ways: 1}}, math.Inf(1)
	for _, site := range terms {
		longer := site.extend(paths)
		slices.SortFunc(longer, func(x, y candidate) int { return cmp.Compare(x.cost, y.cost) })
		var lost float64
		paths, lost = b.merge(longer)
		horizon = min(horizon, lost)
	}
	return paths, horizon
}

// candidate is a path with one more matrix.
type candidate struct {
	flipped uint64
	cost    float64
	step    pathStep
}

func (t siteTerms) extend(paths []*path) []candidate {
	longer := make([]candidate, 0, blocks.Paulis*len(paths))
	for _, from := range paths {
		for pauli := range blocks.Pauli(blocks.Paulis) {
			c := candidate{t.flips(from.flipped, pauli), from.cost, pathStep{from, pauli}}
			for _, ending := range t.ending {
				sign := 1 - 2*float64(ending.flip(from.flipped, pauli))
				c.cost += math.Abs(ending.energy) + sign*ending.energy
			}
			longer = append(longer, c)
		}
	}
	return longer
}

// merge makes paths of some rising candidates. It also returns the least cost that the width has left no room for.
func (b beam) merge(candidates []candidate) (paths []*path, lost float64) {
	type class struct {
		highest *path
		costs   int
	}
	classes := map[uint64]class{}
	lost = math.Inf(1)
	for _, c := range candidates {
		own := classes[c.flipped]
		isNew := own.costs == 0 || c.cost-own.highest.cost > b.resolution
		switch {
		case isNew && own.costs == b.costs:
			continue
		case isNew && len(paths) == b.width:
			lost = min(lost, c.cost)
			continue
		case isNew:
			own = class{&path{flipped: c.flipped, cost: c.cost}, own.costs + 1}
			classes[c.flipped] = own
			paths = append(paths, own.highest)
		}
		own.highest.steps = append(own.highest.steps, c.step)
		own.highest.ways += c.step.from.ways / 2
	}
	return paths, lost
}
