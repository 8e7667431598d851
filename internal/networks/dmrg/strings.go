package dmrg

import (
	"slices"

	"github.com/kronsketch/kronsketch/internal/networks/blocks"
	"github.com/kronsketch/kronsketch/internal/random/stream"
)

// A Pauli string times a state has the same entanglement, and leads to what no change of a few neighbouring sites does:
// the other ground states of a code on a torus, or a pair of defects far apart.

// takesStrings reports whether all sites are qubits, on which a Pauli matrix keeps a state within one total.
func (p *problem[T]) takesStrings() bool {
	dims := p.symmetry.SiteDims()
	return p.symmetry.HasOnlyParities() && p.Fixed == 0 && slices.Min(dims) == 2 && slices.Max(dims) == 2
}

func (s *search[T]) lowestState() (blocks.State[T], error) {
	return s.sweeper.Bundle().State(s.ranked[0].number).Compact(stringCutoff)
}

// tryStrings adds to the block the low states that strings make of its lowest, and reports whether there are any.
func (s *search[T]) tryStrings() (hasAdded bool, err error) {
	if !s.takesStrings() {
		return false, nil
	}
	lowest, err := s.lowestState()
	if err != nil {
		return false, err
	}
	terms := pauliTerms(s.h.Operator, lowest)
	if terms == nil {
		return false, nil
	}
	rng := stream.New(s.Seed, stream.Starts, s.sweeper.Sweeps, 1)
	states := s.states()
	paths, _ := beam{states, s.Resolution, narrowBeam}.lowest(terms)
	uncertainty := max(s.noise(), s.Tolerance)
	// While the lowest state still falls, the others would only inherit its faults.
	if terms.best()+paths[0].cost < s.ranked[0].energy-max(uncertainty, fallingGain*s.scale) {
		s.restart(lowest.Times(paths[0].draw(rng)).Bundle)
		return true, nil
	}
	if s.ranked[0].gain > fallingGain*s.scale {
		return false, nil
	}

	var energies []float64
	for _, now := range s.ranked {
		energies = append(energies, now.energy)
	}
	for _, p := range paths {
		energy := terms.best() + p.cost
		var tried [][]blocks.Pauli
		for misses := 0; misses < mostStringMisses; misses++ {
			isFull := len(energies) >= states && energy >= energies[states-1]-uncertainty
			if isFull || s.sweeper.Bundle().LargestBond() > s.bonds().Truncation.MaxBond {
				return hasAdded, nil
			}
			paulis := p.draw(rng)
			if slices.ContainsFunc(tried, func(old []blocks.Pauli) bool { return slices.Equal(old, paulis) }) {
				continue
			}
			tried = append(tried, paulis)
			isNew, err := s.join(lowest.Times(paulis))
			if err != nil {
				return false, err
			}
			if isNew {
				at, _ := slices.BinarySearch(energies, energy)
				energies, hasAdded, misses = slices.Insert(energies, at, energy), true, 0
			}
		}
	}
	return hasAdded, nil
}
