package mpo

import (
	"cmp"
	"errors"
	"math"

	"github.com/kronsketch/kronsketch/thermal/internal/backend"
	"github.com/kronsketch/kronsketch/thermal/internal/network"
)

const (
	// Open chains and ladders and nearest-neighbour rings have MPOs of at most this bond,
	// and far fewer terms for each qubit than this.
	chainBond         = 8
	chainTermsPerSite = 50
	// An open chain of nearest neighbours has at most this bond, even of electrons.
	openChainBond = 6
	// Ladders and cylinders of up to five legs, and rings with second neighbours, have at most this.
	stripBond = 17

	// Up to this size, Lanczos takes minutes.
	lanczosStates = 1 << 28
	// Beyond this β times the energy scale of a site, a ring or a ladder outgrows the bond limit.
	coldRing = 3
)

func (s *solver[T]) Suits() backend.Suitability {
	job := s.job
	switch {
	case job.NamesSampling:
		return backend.Unsuited
	case job.HasBegun(coolingPrefix) || (job.HasBegun(network.PowerPrefix) && !job.HasBegun(network.WalkerPrefix)):
		return backend.Begun
	case job.Space.States() <= backend.QuickStates:
		return backend.Fallback
	case job.H.Terms > mostChainTerms(job.Space.SiteDims()):
		return backend.Fallback
	}
	if err := s.build(); err != nil {
		return backend.Fallback // Its plan will give the reason.
	}
	bond := network.LargestBond(s.Hamiltonian)
	if bond > stripBond && !s.isWithinReach(bond) {
		s.outOfReach = errors.New("the lattice is too wide for a tensor network at this temperature; " +
			"name the mpo backend to try all the same")
	}
	// On larger sites, in a sector or when cold, a network is accurate only for an open chain.
	isCold := job.Coldest()*job.H.LocalNorm > coldRing
	isHard := job.H.InSector() || (bond > openChainBond && (isCold || !job.H.IsQubits()))
	if bond <= stripBond && job.Space.States() > lanczosStates {
		return backend.Preferred
	}
	if bond > chainBond || (isHard && job.Space.States() <= lanczosStates) {
		return backend.Fallback
	}
	return backend.Preferred
}

func mostChainTerms(siteDims []int) (terms int) {
	for _, dim := range siteDims {
		terms += chainTermsPerSite * dim * dim / 4
	}
	return terms
}

// isWithinReach estimates what the bond limit cuts off. Of c couplings J across a bond, each p give
// exp(−βH/2) a singular value of about (βJ/2)ᵖ. So the first order that does not fit leaves √C(c, p)·(βJ/2)ᵖ.
// They stop growing with β at about the energy scale of a site, as in a strong field.
func (s *solver[T]) isWithinReach(bond int) bool {
	const saturation, mostCut = 1.5, 0.04
	h := s.job.H
	couplings := float64(bond - 2)
	strength := min(s.job.Coldest(), saturation/h.LocalNorm) * h.Coupling() / 2
	order, count, total := 0.0, 1.0, 1.0
	for total <= float64(cmp.Or(s.job.MaxBond, s.usualBond())) && order < couplings {
		count *= (couplings - order) / (order + 1)
		order++
		total += count
	}
	return math.Sqrt(count)*math.Pow(strength, order) <= mostCut
}
