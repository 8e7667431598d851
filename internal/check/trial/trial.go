// Package trial makes seeded models whose lowest levels are known without DMRG, to try a search for ground states on.
//
// [Make] gives one case of a family. [Draw] gives the jobs of a whole trial, each from the seed and its number alone.
package trial

import (
	"context"
	"fmt"
	"math/cmplx"
	"math/rand/v2"
	"slices"

	"github.com/kronsketch/kronsketch/ground"
	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
)

// MostLevels is how many of its lowest levels a case knows.
const MostLevels = 12

// An exact level is a sum of eigenvalues, each rounded at the size of its matrix. So it is trusted to this share of
// the sum of the coefficients' sizes.
const roundingShare = 16 * num.Epsilon

// Case is a Hamiltonian with known levels.
type Case struct {
	// One of Sum and Model is set.
	Sum   *hamiltonian.Sum
	Model *hamiltonian.Model
	// Sz and Particles, if set, fix the total of the states that count.
	Sz        *float64
	Particles *int

	levels   []float64 // They are nil if only Lanczos can find them.
	rounding float64
}

// Answer is the lowest levels of a case.
type Answer struct {
	Levels   []float64 // They rise, and each degenerate state counts.
	Rounding float64   // Each level may be off by so much.
}

// Make returns the case of a family for a seed, on at least 6 sites. A torus rounds them up to a multiple of 4,
// and dimers down to one of 2.
func Make(familyName string, seed uint64, sites int) (Case, error) {
	const leastSites = 6
	f, err := find(familyName)
	if err != nil {
		return Case{}, err
	}
	if sites < leastSites {
		return Case{}, fmt.Errorf("trial: a case needs %d sites, not %d", leastSites, sites)
	}
	return f.build(check.Rand(seed), sites), nil
}

// Sites returns the number of sites.
func (c Case) Sites() int {
	if c.Sum != nil {
		return c.Sum.Qubits()
	}
	return len(c.Model.Sites())
}

// Solve runs a search with the given options, among the states that count.
func (c Case) Solve(ctx context.Context, opts ground.Options) (ground.Result, error) {
	opts.Sz = c.Sz
	opts.Particles = c.Particles
	if c.Sum != nil {
		return ground.Compute(ctx, *c.Sum, opts)
	}
	return ground.ComputeModel(ctx, *c.Model, opts)
}

// Exact returns the lowest levels, up to [MostLevels] of them. Only the family "interacting" takes time over it.
func (c Case) Exact(ctx context.Context, count int) (Answer, error) {
	if count < 1 || count > MostLevels {
		return Answer{}, fmt.Errorf("trial: a case knows 1 to %d levels, not %d", MostLevels, count)
	}
	if c.levels == nil {
		return c.byLanczos(ctx, count)
	}
	count = min(count, len(c.levels))
	return Answer{Levels: slices.Clone(c.levels[:count]), Rounding: c.rounding}, nil
}

// pauliCase returns the case of a Pauli sum.
func pauliCase(qubits int, terms []hamiltonian.Term, levels []float64) Case {
	sum := check.Must(hamiltonian.New(qubits, terms...))
	size := 0.0
	for _, term := range terms {
		size += cmplx.Abs(term.Coefficient)
	}
	return Case{Sum: &sum, levels: levels, rounding: roundingShare * size}
}

// modelCase returns the case of a model on sites of the given names.
func modelCase(siteNames []string, terms []hamiltonian.Interaction, levels []float64) Case {
	var sites []hamiltonian.Site
	for _, name := range siteNames {
		sites = append(sites, check.Must(hamiltonian.ParseSite(name)))
	}
	model := check.Must(hamiltonian.NewModel(sites, terms...))
	size := 0.0
	for _, term := range terms {
		size += cmplx.Abs(term.Coefficient)
	}
	return Case{Model: &model, levels: levels, rounding: roundingShare * size}
}

func pauli(weight float64, letters string, qubits ...int) hamiltonian.Term {
	return hamiltonian.Term{Coefficient: complex(weight, 0), Paulis: letters, Qubits: qubits}
}

func interaction(weight complex128, operator string, sites ...int) hamiltonian.Interaction {
	return hamiltonian.Interaction{Coefficient: weight, Operator: operator, Sites: sites}
}

func uniform(rng *rand.Rand, least, most float64) float64 {
	return least + (most-least)*rng.Float64()
}

func uniforms(rng *rand.Rand, count int, least, most float64) []float64 {
	values := make([]float64, count)
	for i := range values {
		values[i] = uniform(rng, least, most)
	}
	return values
}

// oneIn is true once in so many draws.
func oneIn(rng *rand.Rand, draws int) bool {
	return rng.IntN(draws) == 0
}
