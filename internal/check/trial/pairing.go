package trial

import (
	"math/cmplx"
	"math/rand/v2"
	"slices"

	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/linalg"
)

// pairing is Kitaev's chain with disorder, Σ hᵢⱼ c†ᵢcⱼ + Σ (Δ c†ᵢc†ᵢ₊₁ + h.c.). Weak disorder leaves a zero mode at
// its ends, and strong disorder does not. One case in three is complex.
//
// The Bogoliubov–de Gennes matrix [h Δ; Δ* −hᵀ] has the eigenvalues ±ε, and the levels are tr h/2 + Σ ±ε/2.
func pairing(rng *rand.Rand, sites int) Case {
	isComplex := oneIn(rng, 3)
	edges := edgesAt(sites, 1)
	h := oneBody(rng, sites, edges, uniform(rng, 1, 4), isComplex)
	terms := termsOf(h, "Cdag C")
	doubled := linalg.New[complex128](2*sites, 2*sites)
	trace := 0.0
	for i := range sites {
		trace += real(h.At(i, i))
		for j := range sites {
			doubled.Set(i, j, h.At(i, j))
			doubled.Set(sites+j, sites+i, -h.At(i, j))
		}
	}
	for _, e := range edges {
		gap := amplitude(rng, 0.1, 0.7, isComplex)
		terms = append(terms, interaction(gap, "Cdag Cdag", e.from, e.to))
		terms = append(terms, interaction(cmplx.Conj(gap), "C C", e.to, e.from))
		doubled.Set(e.from, sites+e.to, gap)
		doubled.Set(e.to, sites+e.from, -gap)
		doubled.Set(sites+e.to, e.from, cmplx.Conj(gap))
		doubled.Set(sites+e.from, e.to, -cmplx.Conj(gap))
	}
	values := check.Must(linalg.EigenvaluesHermitian(doubled))
	var halfModes []float64
	for _, mode := range values[sites:] {
		halfModes = append(halfModes, mode/2)
	}
	levels := shifted(signedSums(halfModes), trace/2)
	return modelCase(slices.Repeat([]string{"fermion"}, sites), terms, levels)
}
