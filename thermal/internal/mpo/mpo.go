// Package mpo is the backend that builds ρ = exp(−βH/2) as a matrix product operator,
// for which Z = ‖ρ‖² and ⟨O⟩ = tr(ρ·O·ρ)/Z. It squares ρ while that is cheaper, and from there cools it by TDVP.
// That is the tanTRG of Li, Gao, He, Qi, Chen and Li (2023).
package mpo

import (
	"cmp"
	"fmt"
	"math"
	"sync"

	"github.com/kronsketch/kronsketch/internal/job/choice"
	"github.com/kronsketch/kronsketch/internal/model/traceless"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/mps"
	"github.com/kronsketch/kronsketch/thermal/internal/backend"
	"github.com/kronsketch/kronsketch/thermal/internal/network"
)

// Name is what users call this backend.
const Name = choice.MPO

// Pieces start the names of those that show that it has begun a work folder.
var Pieces = []string{coolingPrefix, network.PowerPrefix}

const (
	// Squaring keeps its bonds below the first of these, or beyond longChain sites below the second.
	// Work folders name its pieces by that limit.
	squaringBond, longChainBond = 112, 64
	longChain                   = 200
)

type solver[T num.Scalar] struct {
	*network.Network[T] // It is nil until build is called.

	job         *backend.Job
	observables []mps.Operator[T]
	maxBond     int   // This limits squaring.
	branchedAt  []int // The job is one branch of another, in which these sites have fixed states.

	grade func() (*graded[T], error) // It is made once, when first needed.
}

// New returns the backend for a job.
func New(job *backend.Job) backend.Backend {
	if network.NeedsComplex(job) {
		return &solver[complex128]{job: job}
	}
	return &solver[float64]{job: job}
}

// build makes the Hamiltonian's MPO, unless that has been done.
func (s *solver[T]) build() (err error) {
	if s.Network == nil {
		s.Network, err = network.New[T](Name, s.job)
	}
	return err
}

func (s *solver[T]) Plan() (backend.Plan, error) {
	if err := s.build(); err != nil {
		return backend.Plan{}, err
	}
	if err := s.CheckReach(); err != nil {
		return backend.Plan{}, err
	}
	for _, o := range s.Observables {
		observable, err := traceless.MPO[T](s.Operators[o.At], 0)
		if err != nil {
			return backend.Plan{}, fmt.Errorf("observable %q: %w", o.Name, err)
		}
		s.observables = append(s.observables, observable)
	}
	s.grade = sync.OnceValues(s.newGraded)
	s.maxBond = s.squaringLimit(usualBond(s.Sites))

	plan := s.cost()
	what := fmt.Sprintf("even bonds of %d on %d sites", s.maxBond, s.Sites)
	if err := s.CheckMemory(what, plan.Memory, "give it more memory, or a lower max-bond"); err != nil {
		return plan, err
	}
	if s.NamesSampling {
		plan.Warnings = append(plan.Warnings, backend.IgnoresProbes(Name))
	}
	return plan, nil
}

func usualBond(sites int) int {
	if sites > longChain {
		return longChainBond
	}
	return squaringBond
}

// Discarded estimates the amplitude that the bond limit drops. Of c couplings J across a bond, each p give
// exp(−βH/2) a singular value of about (βJ/2)ᵖ. So the first order that does not fit leaves √C(c, p)·(βJ/2)ᵖ.
// They stop growing with β at about the energy scale of a site, as in a strong field.
func Discarded(job *backend.Job, channels int) float64 {
	const saturation = 1.5
	couplings := float64(channels - 2)
	strength := min(job.Coldest(), saturation/job.H.LocalNorm) * job.H.Coupling() / 2
	limit := float64(cmp.Or(job.MaxBond, usualBond(len(job.Space.SiteDims()))))
	order, count, total := 0.0, 1.0, 1.0
	for total <= limit && order < couplings {
		count *= (couplings - order) / (order + 1)
		order++
		total += count
	}
	return math.Sqrt(count) * math.Pow(strength, order)
}

// squaringLimit returns the limit on squaring's bonds: the user's or a wanted one, but no more than fits in memory.
func (s *solver[T]) squaringLimit(wanted int) int {
	const leastBond = 16
	limit := cmp.Or(s.MaxBond, wanted)
	// On a wide lattice even the series would fill any bond, and TDVP does better from there.
	if network.LargestBond(s.Hamiltonian) > choice.ChainChannels {
		limit = min(limit, squaringBond)
	}
	for limit > leastBond && s.squaringBytes(limit) > s.Memory && !s.hasSquares(limit) {
		limit = max(leastBond, limit*3/4)
	}
	return limit
}

// hasSquares reports whether the work folder holds squares that were made under a limit.
func (s *solver[T]) hasSquares(limit int) bool {
	opts := s.squaringOptions(s.firstEffort())
	opts.MaxBond = limit
	powers, err := s.NewPowers(s.Coldest()/2, opts)
	return err == nil && s.Folder.List(powers.Name) != nil
}

// squaringBytes counts a few chains of cores, and the sketches of one product at the largest bond.
func (s *solver[T]) squaringBytes(limit int) float64 {
	sites, bond := float64(s.Sites), s.reachable(limit)
	chains := 32 * sites
	sketches := bond * (24 + 3*math.Sqrt(sites))
	bytes := sysmem.Bytes[T]() * bond * bond * (chains + sketches) * s.SiteEntries / 4
	if s.Projector != nil {
		const projected = 3 // The projection has twice the bond, and is made from fewer channels.
		bytes *= projected
	}
	return bytes
}

func (s *solver[T]) reachable(bond int) float64 {
	return float64(min(bond, num.Product(s.Space.SiteDims()...)))
}

// cost supposes that the bonds reach their limit.
func (s *solver[T]) cost() backend.Plan {
	sites, bond := float64(s.Sites), s.reachable(s.maxBond)
	squarings := 1 + max(0, math.Log2(s.Coldest()*s.H.Bound/1.6))
	plan := backend.Plan{MaxBond: cmp.Or(s.MaxBond, s.maxBond), UsesFolder: true, Correlates: true, Truncates: true}
	plan.Memory = s.squaringBytes(s.maxBond)
	runs := 1.0
	if s.Projector != nil {
		runs = float64(len(s.Betas))
	}
	if s.Folder != nil {
		operators := min(squarings, 6) + 3 // The earlier squares have small bonds.
		plan.Disk = sysmem.Bytes[T]() * s.SiteEntries * sites * bond * bond * operators * runs
	}
	plan.Seconds = s.seconds
	return plan
}
