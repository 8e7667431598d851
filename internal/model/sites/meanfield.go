package sites

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/linalg"
)

const meanFieldSweeps = 12

// meanField is a product of one-site states. Each has a definite fermion parity, so odd factors have the mean 0.
type meanField struct {
	Sum
	actingOn [][]int
	means    []map[Element]complex128 // Each site has the mean of each element that a term puts there.
}

// MeanFieldBound bounds ln Z of a Hermitian sum from below by S − β·E of the best product
// of one-site states that it finds (the Gibbs–Bogoliubov inequality).
func (s Sum) MeanFieldBound(beta float64) (float64, error) {
	m := meanField{s, s.termsOnEachSite(), make([]map[Element]complex128, len(s.Sites))}
	best := math.Inf(-1)
	// The search starts from spins along each axis, in each of these patterns for the even and the odd sites.
	for _, pattern := range [][2]float64{{1, 1}, {-1, -1}, {1, -1}, {-1, 1}} {
		for axis := range 3 {
			if err := m.align(axis, pattern); err != nil {
				return 0, err
			}
			entropy, err := m.settle(beta)
			if err != nil {
				return 0, err
			}
			best = max(best, entropy-beta*m.energy())
		}
	}
	// A sum of n numbers errs by at most n·ε times the sum of their sizes.
	summands := float64(len(s.Terms) + MaxDim*len(s.Sites))
	sizes := float64(len(s.Sites))
	for _, t := range s.Terms {
		sizes += beta * s.largestEntry(t)
	}
	return best - summands*num.Epsilon*sizes, nil
}

// align cools each site in a field along an axis, as if it were a spin, with a tilt that lets it leave that.
func (m meanField) align(axis int, pattern [2]float64) error {
	const tilt, coldness = 0.1, 5
	for at, site := range m.Sites {
		direction := [3]float64{tilt, tilt, tilt}
		direction[axis] = pattern[at%2]
		field := linalg.New[complex128](site.Dim, site.Dim)
		for level := range site.Dim {
			field.Set(level, level, complex(direction[2]*float64(level), 0))
			// The next level of the same parity takes the place of the next Sᶻ.
			if gap := slices.Index(site.Odd[level+1:], site.Odd[level]); gap >= 0 {
				field.Set(level, level+1+gap, complex(direction[0], direction[1]))
				field.Set(level+1+gap, level, complex(direction[0], -direction[1]))
			}
		}
		if _, err := m.thermalise(at, field, coldness); err != nil {
			return err
		}
	}
	return nil
}

// settle sweeps over the sites, and returns their entropy after the last sweep.
func (m meanField) settle(beta float64) (entropy float64, err error) {
	for range meanFieldSweeps {
		entropy = 0
		for at := range m.Sites {
			own, err := m.thermalise(at, m.fieldOn(at), beta)
			if err != nil {
				return 0, err
			}
			entropy += own
		}
	}
	return entropy, nil
}

// fieldOn returns the Hamiltonian of one site in the mean field of the others.
func (m meanField) fieldOn(at int) linalg.Matrix[complex128] {
	site := m.Sites[at]
	var terms operator
	for _, i := range m.actingOn[at] {
		c := component{weight: m.Terms[i].Coefficient}
		for _, f := range m.Terms[i].Factors {
			if int(f.Site) == at {
				c.Element = f.Element
			} else {
				c.weight *= m.means[f.Site][f.Element]
			}
		}
		terms = append(terms, c)
	}
	field := linalg.New[complex128](site.Dim, site.Dim)
	for _, e := range site.entries(terms) {
		field.Set(e.Row, e.Col, field.At(e.Row, e.Col)+e.Value)
	}
	return field
}

// thermalise puts a site in the Gibbs state of a Hamiltonian, and returns its entropy.
func (m meanField) thermalise(at int, field linalg.Matrix[complex128], beta float64) (entropy float64, err error) {
	// Rounding may have left the field slightly off Hermitian.
	twice := field.Clone()
	if err := twice.AddScaled(1, field.H()); err != nil {
		return 0, err
	}
	energies, states, err := linalg.EigenHermitian(twice)
	if err != nil {
		return 0, err
	}
	weights := make([]float64, len(energies))
	for k, energy := range energies {
		weights[k] = math.Exp(-beta * (energy - energies[0]) / 2)
	}
	floats.Scale(1/floats.Sum(weights), weights)

	site := m.Sites[at]
	means := map[Element]complex128{}
	for _, i := range m.actingOn[at] {
		for _, f := range m.Terms[i].Factors {
			if _, isKnown := means[f.Element]; int(f.Site) == at && !isKnown {
				means[f.Element] = site.mean(f.Element, weights, states)
			}
		}
	}
	m.means[at] = means
	return stat.Entropy(weights), nil
}

// mean returns an element's mean in a mixture of states.
func (s *Site) mean(e Element, weights []float64, states linalg.Matrix[complex128]) (mean complex128) {
	if s.IsOdd(e) {
		return 0
	}
	for _, entry := range s.entries(operator{{e, 1}}) {
		for k, weight := range weights {
			state := states.Col(k)
			mean += complex(weight, 0) * cmplx.Conj(state[entry.Row]) * entry.Value * state[entry.Col]
		}
	}
	return mean
}

func (m meanField) energy() (energy float64) {
	for _, t := range m.Terms {
		value := t.Coefficient
		for _, f := range t.Factors {
			value *= m.means[f.Site][f.Element]
		}
		energy += real(value)
	}
	return energy
}
