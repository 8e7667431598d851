package ground_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/kronsketch/kronsketch/ground"
	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/check"
)

// dimerChain is dimers of spinless fermions, which hop within each and feel the filling of the next.
type dimerChain struct{ potentials, hops, within, between []float64 }

func (c dimerChain) model() hamiltonian.Model {
	var terms []hamiltonian.Interaction
	add := func(coefficient float64, operator string, sites ...int) {
		terms = append(terms, hamiltonian.Interaction{Coefficient: complex(coefficient, 0), Operator: operator, Sites: sites})
	}
	for d := range c.hops {
		add(c.hops[d], "Hop", 2*d, 2*d+1)
		add(c.within[d], "NN", 2*d, 2*d+1)
		for site := 2 * d; site < 2*d+2; site++ {
			add(c.potentials[d], "N", site)
			if d > 0 {
				add(c.between[d], "NN", 2*d-2, site)
				add(c.between[d], "NN", 2*d-1, site)
			}
		}
	}
	fermion := check.Must(hamiltonian.ParseSite("fermion"))
	return check.Must(hamiltonian.NewModel(slices.Repeat([]hamiltonian.Site{fermion}, 2*len(c.hops)), terms...))
}

// lowest returns the ground energy of some particles and its states, by dynamic programming over the fillings.
func (c dimerChain) lowest(particles int) (energy float64, states int) {
	type level struct {
		energy float64
		states int
	}
	lower := func(known map[[2]int]level, key [2]int, l level) {
		old, isKnown := known[key]
		switch {
		case !isKnown || l.energy < old.energy-1e-9:
			known[key] = l
		case l.energy < old.energy+1e-9:
			known[key] = level{old.energy, old.states + l.states}
		}
	}
	best := map[[2]int]level{{}: {0, 1}} // The keys are the particles so far, and those of the last dimer.
	for d := range c.hops {
		next := map[[2]int]level{}
		for key, l := range best {
			for n, own := range []float64{0, c.potentials[d] - math.Abs(c.hops[d]), 2*c.potentials[d] + c.within[d]} {
				states := l.states
				if n == 1 && c.hops[d] == 0 {
					states *= 2
				}
				lower(next, [2]int{key[0] + n, n}, level{l.energy + own + c.between[d]*float64(n*key[1]), states})
			}
		}
		best = next
	}
	whole := map[[2]int]level{}
	for key, l := range best {
		lower(whole, [2]int{key[0]}, l)
	}
	return whole[[2]int{particles}].energy, whole[[2]int{particles}].states
}

func TestIslandsThatShareATotalAreRightOrUnreliable(t *testing.T) {
	t.Parallel()
	seed := check.SweepSeed(t)
	var reliable, counted float64
	cases := check.SweepCases(t, check.Size(3, 200))
	for _, number := range cases {
		rng := rand.New(rand.NewPCG(seed, uint64(number)))
		dimers, disorder := 8+rng.IntN(check.Size(4, 20)), float64(number%2)
		draw := func(mean, spread float64) (values []float64) {
			mean += spread * rng.NormFloat64()
			for range dimers {
				values = append(values, mean+disorder*spread*rng.NormFloat64())
			}
			return values
		}
		c := dimerChain{draw(0, 0.7), draw(0.6, 0.3), draw(0, 1.5), draw(0.2, 0.3)}
		if number%3 == 2 {
			clear(c.hops)
		}
		particles := 2 + rng.IntN(2*dimers-3)
		opts := ground.Options{Backend: ground.DMRG, Particles: &particles, Seed: rng.Uint64()}
		got := check.Must(ground.ComputeModel(t.Context(), c.model(), opts)).Levels[0]
		energy, states := c.lowest(particles)
		if !got.Reliable {
			continue
		}
		reliable++
		check.Near(t, fmt.Sprint("the energy of case ", number), got.Energy.Value, energy, 5*got.Energy.Error+1e-12)
		if got.Degeneracy != 0 {
			counted++
			check.Near(t, fmt.Sprint("the degeneracy of case ", number), float64(got.Degeneracy), float64(states), 0)
		}
	}
	t.Logf("%v of %d are reliable, and %v counted", reliable, len(cases), counted)
	check.Between(t, "the share that is reliable", reliable/float64(len(cases)), 0.5, 1)
}
