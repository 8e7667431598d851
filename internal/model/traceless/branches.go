package traceless

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/kronsketch/kronsketch/internal/vectors/pauli"
)

// A site with more levels than this makes too many branches.
const mostBranches = 8

// Branches splits a Hamiltonian by the state of a site that it never changes. It takes the most strongly coupled
// such site that is not among some others. Each branch adds a penalty to all states of the site but one,
// so that from a β on the branches' partition functions add up to the whole. Without such a site there are none.
func (s Sum) Branches(beta float64, others []int) (site int, branches []Sum, err error) {
	const negligibleDecay = 40
	strengths, axes := s.fixedSites()
	for _, other := range others {
		strengths[other] = 0
	}
	site = floats.MaxIdx(strengths)
	if strengths[site] == 0 {
		return 0, nil, nil
	}
	penalty := 4*s.LocalNorm + negligibleDecay/beta
	for level := range s.Space.SiteDims()[site] {
		projector, err := s.otherLevels(site, level, axes[site])
		if err != nil {
			return 0, nil, err
		}
		branch, err := s.Plus(penalty, projector)
		if err != nil {
			return 0, nil, err
		}
		branches = append(branches, branch)
	}
	return site, branches, nil
}

// fixedSites returns the sum of the coefficients on each site whose state H never changes, and 0 for any other.
// In a Pauli sum, such a site has one axis.
func (s Sum) fixedSites() (strengths []float64, axes []byte) {
	dims := s.Space.SiteDims()
	strengths, axes = make([]float64, len(dims)), make([]byte, len(dims))
	for _, term := range s.supports() {
		for i, site := range term.sites {
			axis := term.axes[i]
			keepsAxis := axis != noAxis && (axes[site] == 0 || axes[site] == axis)
			axes[site] = axis
			strengths[site] += term.size
			if !keepsAxis || dims[site] > mostBranches {
				strengths[site] = math.Inf(-1)
			}
		}
	}
	for site, strength := range strengths {
		strengths[site] = max(0, strength)
	}
	return strengths, axes
}

// otherLevels returns the projector onto all levels of a site but one.
func (s Sum) otherLevels(site, level int, axis byte) (Sum, error) {
	if f, isOnSites := s.form.(siteForm); isOnSites {
		projector, err := f.sum.OtherLevels(site, level)
		return OnBasis(f.basis, projector), err
	}
	return FromStrings(len(s.Space.SiteDims()), []pauli.Term{
		{Coefficient: 0.5},
		{Coefficient: complex(float64(level)-0.5, 0), Paulis: string(axis), Qubits: []int{site}},
	})
}
