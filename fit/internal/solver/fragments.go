package solver

import (
	"context"
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/job/moments"
	"github.com/kronsketch/kronsketch/internal/model/sites"
	"github.com/kronsketch/kronsketch/internal/model/traceless"
	"github.com/kronsketch/kronsketch/internal/vectors/dense"
)

// A large system's quantities are roughly those of a few neighbouring sites, scaled up. That is enough to tell signs
// and sizes of couplings. The fragments have even lengths and places, so that they leave no dimer with a free spin.

// FragmentSites returns how many of some sites a fragment has, or 0 if they are too few to split.
func FragmentSites(all []hamiltonian.Site) int {
	const ofSpinHalves, ofOthers = 6, 4
	count := ofSpinHalves
	if slices.ContainsFunc(all, func(site hamiltonian.Site) bool { return site.Dim() > 2 }) {
		count = ofOthers
	}
	if len(all) <= count {
		return 0
	}
	return count
}

// fragmentPlaces returns the sites of the first fragments, and of one that joins the last sites to the first.
func (s Setup) fragmentPlaces(length int) (all [][]int) {
	const mostFragments = 8
	for first := 0; first < length; first += 2 {
		if len(all) >= mostFragments && first+2 < length {
			continue
		}
		places := make([]int, s.Fragment)
		for i := range places {
			places[i] = (first + i) % length
		}
		all = append(all, slices.Sorted(slices.Values(places)))
	}
	return all
}

func restricted(m hamiltonian.Model, places []int) (part hamiltonian.Model) {
	terms, _ := sites.Parts(m)
	sites.Put(&part, terms.Restricted(places))
	return part
}

// ofFragment returns the setup of one fragment of so many sites in all.
func (s Setup) ofFragment(length int) Setup {
	if s.Options.Particles != nil {
		s.Options.Particles = new(int(math.Round(float64(*s.Options.Particles*s.Fragment) / float64(length))))
	}
	s.Fragment, s.Options.Sz = 0, nil
	return s
}

// solveFragments solves those that are alike only once.
func (s *Solver) solveFragments(ctx context.Context, h hamiltonian.Model, requests []Request) ([]Answer, error) {
	length := len(sites.On(h))
	all := s.fragmentPlaces(length)
	share := float64(length) / float64(s.Fragment*len(all))
	sum := make([]Answer, len(requests))
	known := map[string][]Answer{}
	for k, places := range all {
		if k == len(s.fragments) {
			s.fragments = append(s.fragments, &Solver{Setup: s.ofFragment(length)})
		}
		part := restricted(h, places)
		terms, _ := sites.Parts(part)
		name := terms.Spelling()
		if known[name] == nil {
			answers, err := s.fragments[k].Solve(ctx, part, requests)
			if err != nil {
				return nil, err
			}
			known[name], s.Options.Backend = answers, s.fragments[k].Options.Backend
		}
		for i, answer := range known[name] {
			for kind, q := range answer.Of {
				sum[i].Of[kind].Value += share * q.Value
			}
		}
	}
	return sum, nil
}

// Work counts what diagonalising a new Hamiltonian in so many fields takes, as cubes of real matrices' sizes.
// It is infinite if that would take seconds.
func (s Setup) Work(h hamiltonian.Model, fields int) (float64, error) {
	// A block of n states takes about n² times the first, and a call the second. Vectors triple the cubes.
	const perSquare, perCall, perCube, mostStates, roughDirections = 300, 4e6, 3, 4096, 30
	length := len(sites.On(h))
	if s.Fragment > 0 {
		const distinct = 3
		work, err := s.ofFragment(length).Work(restricted(h, s.fragmentPlaces(length)[0]), fields)
		return distinct * work, err
	}
	totals, err := sites.Totals(s.Options.Sz, s.Options.Particles)
	if err != nil {
		return 0, err
	}
	sum, err := traceless.FromModel(h, totals)
	if err != nil || sum.Space.States() > mostStates {
		return math.Inf(1), err
	}
	blocks, _ := dense.FindBlocks(sum.Rows(), int(sum.Space.States()), mostStates)
	largest := float64(blocks.Largest())
	work := blocks.Work() * (perCube + perSquare/largest)
	if s.Magnet.IsPowder && !moments.IsIsotropic(h) {
		const complexity = 3
		states := sum.Space.States()
		work = complexity * roughDirections * float64(fields) * states * states * (perCube*states + perSquare)
	}
	return perCall + work, nil
}
