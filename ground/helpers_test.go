package ground_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/kronsketch/kronsketch/ground"
	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/check"
)

type interaction = hamiltonian.Interaction

var backends = []ground.Backend{ground.Exact, ground.Lanczos, ground.DMRG}

func modelOn(names []string, terms []interaction) hamiltonian.Model {
	var sites []hamiltonian.Site
	for _, name := range names {
		sites = append(sites, check.Must(hamiltonian.ParseSite(name)))
	}
	return check.Must(hamiltonian.NewModel(sites, terms...))
}

// chain describes a model by operators at some distances.
type chain struct {
	site   string
	sites  int
	isRing bool
	terms  []interaction
}

// with adds an operator on each site, or between each two at a distance.
func (c chain) with(operator string, distance int, weight func(site int) float64) chain {
	c.terms = slices.Clone(c.terms)
	for i := range c.sites {
		at := []int{i, (i + distance) % c.sites}
		if distance == 0 {
			at = slices.Repeat([]int{i}, len(strings.Fields(operator)))
		}
		if c.isRing || i+distance < c.sites {
			c.terms = append(c.terms, interaction{Coefficient: complex(weight(i), 0), Operator: operator, Sites: at})
		}
	}
	return c
}

func (c chain) plus(operator string, distance int, weight float64) chain {
	return c.with(operator, distance, func(int) float64 { return weight })
}

func (c chain) model() hamiltonian.Model {
	return modelOn(slices.Repeat([]string{c.site}, c.sites), c.terms)
}

func spins(sites int) chain { return chain{site: "1/2", sites: sites} }

func solve(t *testing.T, h hamiltonian.Model, opts ground.Options) ground.Result {
	t.Helper()
	result, err := ground.ComputeModel(t.Context(), h, opts)
	check.OK(t, err)
	if len(result.Levels) == 0 {
		t.Fatal("there is no level")
	}
	return result
}

func warns(r ground.Result, phrase string) bool {
	return slices.ContainsFunc(r.Warnings, func(w string) bool { return strings.Contains(w, phrase) })
}

func TestMain(m *testing.M) { check.Suite{M: m}.Run() }
