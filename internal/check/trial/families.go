package trial

import (
	"fmt"
	"math/rand/v2"
	"strings"
)

type family struct {
	name  string
	build func(rng *rand.Rand, sites int) Case
	// A dear family needs state vectors for its answer. So it keeps to the fewest sites, and comes half as often.
	isDear bool
}

// The cheaper families come first, since a short trial takes only the first few.
var families = []family{
	{name: "anderson", build: anderson},
	{name: "cut", build: cut},
	{name: "bonds", build: bonds},
	{name: "scales", build: scales},
	{name: "ising", build: ising},
	{name: "classical", build: classicalChain},
	{name: "idle", build: idle},
	{name: "edges", build: edges},
	{name: "pairing", build: pairing},
	{name: "stabilisers", build: stabilisers},
	{name: "clusters", build: clusters},
	{name: "ladder", build: ladder},
	{name: "classical-ladder", build: classicalLadder},
	{name: "far", build: far},
	{name: "charging", build: charging},
	{name: "knapsack", build: knapsack},
	{name: "classical-far", build: classicalFar},
	{name: "flux", build: flux},
	{name: "electrons", build: electrons},
	{name: "toric", build: toric},
	{name: "weighted-toric", build: weightedToric},
	{name: "interacting", build: interacting, isDear: true},
}

// Families returns the names of all families.
func Families() []string {
	var names []string
	for _, f := range families {
		names = append(names, f.name)
	}
	return names
}

func find(name string) (family, error) {
	for _, f := range families {
		if f.name == name {
			return f, nil
		}
	}
	return family{}, fmt.Errorf("trial: no family is named %q; there are %s", name, strings.Join(Families(), ", "))
}
