package hamiltonian

import (
	"errors"
	"slices"
)

// Ising holds the parameters of [TFIM]. Neither has a default.
type Ising struct {
	Coupling float64 // This is J, on the lattice's Bonds.
	Field    float64 // This is h, along X.
}

// TFIM returns the transverse-field Ising model H = −J Σ ZᵢZⱼ − h Σ Xᵢ on the
// bonds of a lattice, in Pauli matrices.
func TFIM(lattice Lattice, p Ising) (Sum, error) {
	if err := lattice.check(); err != nil {
		return Sum{}, err
	}
	if err := checkWeights(lattice, p.Coupling, 0); err != nil {
		return Sum{}, err
	}
	terms := appendBonds(nil, lattice.Bonds, "ZZ", -p.Coupling)
	terms = appendSites(terms, lattice.Sites, "X", -p.Field)
	return newSum(lattice.Sites, terms)
}

// Exchange holds the parameters of [Heisenberg]. None has a default: the
// isotropic antiferromagnet is Exchange{Coupling: 1, Anisotropy: 1}.
type Exchange struct {
	Coupling       float64 // This is J, on the lattice's Bonds.
	SecondCoupling float64 // This is J₂, on its SecondBonds.
	Anisotropy     float64 // This is Δ, which scales the exchange along Z.
	Field          float64 // This is h, along Z.
}

// Heisenberg returns H = J Σ (SˣSˣ + SʸSʸ + Δ SᶻSᶻ) − h Σ Sᶻ with S = σ/2, plus
// the same exchange with J₂ on second neighbours.
func Heisenberg(lattice Lattice, p Exchange) (Sum, error) {
	if err := lattice.check(); err != nil {
		return Sum{}, err
	}
	if err := checkWeights(lattice, p.Coupling, p.SecondCoupling); err != nil {
		return Sum{}, err
	}
	// S = σ/2 puts a factor 1/4 on each bond and 1/2 on each site.
	terms := appendExchange(nil, lattice.Bonds, p.Coupling/4, p.Anisotropy)
	terms = appendExchange(terms, lattice.SecondBonds, p.SecondCoupling/4, p.Anisotropy)
	terms = appendSites(terms, lattice.Sites, "Z", -p.Field/2)
	return newSum(lattice.Sites, terms)
}

// appendExchange appends coupling·(XX + YY + anisotropy·ZZ) on each bond.
func appendExchange(terms []Term, bonds []Bond, coupling, anisotropy float64) []Term {
	if coupling == 0 {
		return terms
	}
	terms = appendBonds(terms, bonds, "XX", coupling)
	terms = appendBonds(terms, bonds, "YY", coupling)
	return appendBonds(terms, bonds, "ZZ", coupling*anisotropy)
}

// checkWeights refuses couplings that would act on nothing because no bond was given a weight.
func checkWeights(lattice Lattice, coupling, secondCoupling float64) error {
	var coupled []Bond
	if coupling != 0 {
		coupled = lattice.Bonds
	}
	if secondCoupling != 0 {
		coupled = slices.Concat(coupled, lattice.SecondBonds)
	}
	if len(coupled) > 0 && !slices.ContainsFunc(coupled, func(bond Bond) bool { return bond.Weight != 0 }) {
		return errors.New("every bond has the Weight 0, so the coupling would have no effect; " +
			"give a plain bond the Weight 1, or for free spins set the coupling to 0")
	}
	return nil
}

// appendBonds appends two Pauli letters on each bond, times the coupling and the bond's weight.
func appendBonds(terms []Term, bonds []Bond, paulis string, coupling float64) []Term {
	for _, bond := range bonds {
		terms = append(terms, Term{complex(coupling*bond.Weight, 0), paulis, []int{bond.From, bond.To}})
	}
	return terms
}

// appendSites appends one Pauli letter on each site, times the field.
func appendSites(terms []Term, sites int, letter string, field float64) []Term {
	for site := range sites {
		terms = append(terms, Term{complex(field, 0), letter, []int{site}})
	}
	return terms
}
