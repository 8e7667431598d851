package trial

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/linalg"
)

// knapsack shares a fixed number of bosons among separate dimers. Where they attract, only several at once can move.
func knapsack(rng *rand.Rand, sites int) Case {
	dimers, most := sites/2, 1+rng.IntN(3)
	mean, disorder := uniform(rng, -2, 1), []float64{0.03, 0.3, 1}[rng.IntN(3)]
	byCount := [][]float64{{0}}
	var terms []hamiltonian.Interaction
	for first := 0; first < 2*dimers; first += 2 {
		noise := uniforms(rng, 5, -disorder, disorder)
		d := dimer{most, 0.6 + noise[0]/2, mean + noise[1], mean/3 + noise[2], [2]float64{noise[3], noise[4]}}
		terms = append(terms, d.terms(first)...)
		byCount = shared(byCount, d.levels())
	}
	particles := someFilling(rng, 2*dimers*most)
	c := modelCase(slices.Repeat([]string{fmt.Sprint("boson:", most)}, 2*dimers), terms, byCount[particles])
	c.Particles = &particles
	return c
}

// dimer is two sites with up to so many bosons each.
type dimer struct {
	most                     int
	hopping, onSite, between float64
	potentials               [2]float64
}

func (d dimer) terms(first int) (terms []hamiltonian.Interaction) {
	for k, potential := range d.potentials {
		site, other := first+k, first+1-k
		terms = append(terms, interaction(complex(potential, 0), "N", site))
		terms = append(terms, interaction(complex(d.onSite, 0), "N N", site, site))
		terms = append(terms, interaction(complex(d.hopping, 0), "Adag A", site, other))
	}
	return append(terms, interaction(complex(d.between, 0), "N N", first, first+1))
}

// levels returns those with each number of particles.
func (d dimer) levels() (byCount [][]float64) {
	for count := range 2*d.most + 1 {
		least := max(0, count-d.most)
		size := min(count, d.most) - least + 1
		h := linalg.New[float64](size, size)
		for i := range size {
			left, right := float64(least+i), float64(count-least-i)
			potential := d.potentials[0]*left + d.potentials[1]*right
			h.Set(i, i, potential+d.onSite*(left*left+right*right)+d.between*left*right)
			if i > 0 {
				hop := d.hopping * math.Sqrt(left*(right+1))
				h.Set(i, i-1, hop)
				h.Set(i-1, i, hop)
			}
		}
		byCount = append(byCount, check.Must(linalg.EigenvaluesHermitian(h)))
	}
	return byCount
}
