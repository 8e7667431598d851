package trial

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/linalg"
)

// anderson has random fields. Its modes are localised, so a particle in the wrong place cannot move.
func anderson(rng *rand.Rand, sites int) Case {
	couplings := slices.Repeat([]float64{1}, sites-1)
	return xxChain(rng, couplings, uniforms(rng, sites, -2, 2))
}

// cut lacks a fifth of its bonds, so each piece conserves its own Sᶻ.
func cut(rng *rand.Rand, sites int) Case {
	couplings := uniforms(rng, sites-1, 0.5, 1)
	for i := range couplings {
		if oneIn(rng, 5) {
			couplings[i] = 0
		}
	}
	return xxChain(rng, couplings, uniforms(rng, sites, -0.5, 0.5))
}

// idle has two to six spins that no term touches, between the pieces of a chain like anderson. So every level has
// from 4 to 64 states, which leave a block no room for its rivals.
func idle(rng *rand.Rand, sites int) Case {
	couplings, fields := slices.Repeat([]float64{1}, sites-1), uniforms(rng, sites, -2, 2)
	for range 2 + rng.IntN(5) {
		site := 1 + rng.IntN(sites-2)
		couplings[site-1], couplings[site], fields[site] = 0, 0, 0
	}
	return xxChain(rng, couplings, fields)
}

// bonds has random bonds in an even field, so that many sectors lie close.
func bonds(rng *rand.Rand, sites int) Case {
	fields := slices.Repeat([]float64{0.4}, sites)
	return xxChain(rng, uniforms(rng, sites-1, 0.05, 2), fields)
}

// scales has bonds over five decades, which pair far spins with tiny gaps.
func scales(rng *rand.Rand, sites int) Case {
	var couplings []float64
	for _, exponent := range uniforms(rng, sites-1, -3, 2) {
		couplings = append(couplings, math.Pow(10, exponent))
	}
	return xxChain(rng, couplings, make([]float64, sites))
}

// xxChain is Σ J (SˣSˣ + SʸSʸ) + Σ h Sᶻ. By Jordan and Wigner it is free fermions with the hoppings J/2, and each
// mode ε adds ±ε/2. One in three has a fixed Sᶻ, with a quarter to three quarters of the spins up.
func xxChain(rng *rand.Rand, couplings, fields []float64) Case {
	sites := len(fields)
	var terms []hamiltonian.Term
	halves := linalg.New[float64](sites, sites)
	for i, coupling := range couplings {
		terms = append(terms, pauli(coupling/4, "XX", i, i+1), pauli(coupling/4, "YY", i, i+1))
		halves.Set(i, i+1, coupling/4)
		halves.Set(i+1, i, coupling/4)
	}
	for i, field := range fields {
		terms = append(terms, pauli(field/2, "Z", i))
		halves.Set(i, i, field/2)
	}
	halfModes := check.Must(linalg.EigenvaluesHermitian(halves))
	if !oneIn(rng, 3) {
		return pauliCase(sites, terms, signedSums(halfModes))
	}
	var modes []float64
	var allDown float64
	for _, half := range halfModes {
		modes = append(modes, 2*half)
		allDown -= half
	}
	up := someFilling(rng, sites)
	c := pauliCase(sites, terms, shifted(fillings(modes)[up], allDown))
	c.Sz = new(float64(up) - float64(sites)/2)
	return c
}

// ising is the random chain −Σ J ZZ − Σ h X. Each singular value of the bidiagonal matrix of h and J adds itself with
// either sign (Lieb, Schultz and Mattis).
func ising(rng *rand.Rand, sites int) Case {
	var terms []hamiltonian.Term
	bidiagonal := linalg.New[float64](sites, sites)
	for i, coupling := range uniforms(rng, sites-1, 0.1, 2) {
		terms = append(terms, pauli(-coupling, "ZZ", i, i+1))
		bidiagonal.Set(i, i+1, coupling)
	}
	for i, field := range uniforms(rng, sites, 0.1, 2) {
		terms = append(terms, pauli(-field, "X", i))
		bidiagonal.Set(i, i, field)
	}
	halfModes := check.Must(linalg.SingularValues(bidiagonal))
	return pauliCase(sites, terms, signedSums(halfModes))
}
