package hamiltonian

import (
	"cmp"
	"fmt"

	"github.com/kronsketch/kronsketch/internal/model/sites"
)

// Model is an immutable operator on sites of any kind: a sum of products of one-site operators.
// The zero value is 0 on no sites.
//
// Site 0 is the first Kronecker factor. Fermion operators anticommute by themselves: their matrices
// carry Jordan–Wigner strings over the earlier sites, and in an electron's site ↑ comes before ↓.
type Model struct{ holder }

// holder keeps the terms where the module's other packages can reach them.
type holder = sites.Holder

func modelOf(sum sites.Sum, err error) (Model, error) {
	if err != nil {
		return Model{}, err
	}
	return Model{sites.Hold(sum)}, nil
}

// Interaction is a coefficient times an operator on some sites.
//
// The Operator is a product of up to 32 one-site operators with spaces between, such as "Cdagup Cdn" or "Sz Sz",
// with one site for each. Sites may repeat and come in any order, and with no operator the term is a constant.
// Or it is one of these names, which follow XDiag:
//
//	SdotS, SzSz            Sᵢ·Sⱼ and SᶻᵢSᶻⱼ
//	Exchange               ½(S⁺ᵢS⁻ⱼ + S⁻ᵢS⁺ⱼ)
//	ScalarChirality        Sᵢ·(Sⱼ×Sₖ)
//	Hop, Hopup, Hopdn      −(c†ᵢcⱼ + c†ⱼcᵢ), for every species or for one
//	NN, NtotNtot, NupNdn   nᵢnⱼ; likewise NupNup, NdnNup, NdnNdn and NupdnNupdn
//	tJSdotS, tJSzSz        SdotS and SzSz less nᵢnⱼ/4
//	HubbardU               with no site, Σ n↑n↓, or Σ n(n − 1)/2 for bosons
//	TotalN, TotalSz        with no site, Σ n and Σ Sᶻ; likewise TotalSx and TotalSy
//
// ExchangeAsym, HopAsym, HopupAsym and HopdnAsym have a minus between their two parts.
// With an imaginary coefficient they are Hermitian.
type Interaction struct {
	Coefficient complex128
	Operator    string
	Sites       []int
}

// NewModel returns the sum of some interactions on at most 100000 sites. Each must have an even number
// of fermion operators. Written out by their matrix elements, they may have 4 million terms.
func NewModel(all []Site, interactions ...Interaction) (Model, error) {
	b, err := sites.NewBuilder(kindsOf(all))
	if err != nil {
		return Model{}, err
	}
	for i, term := range interactions {
		source := fmt.Sprintf("interaction %d, %s on %v", i, term.Operator, term.Sites)
		if err := b.Add(term.Coefficient, term.Operator, term.Sites, source); err != nil {
			return Model{}, err
		}
	}
	return modelOf(b.Sum())
}

// Sites returns a copy of the list of sites.
func (m Model) Sites() []Site {
	all := make([]Site, len(sites.On(m)))
	for i, kind := range sites.On(m) {
		all[i] = Site{kind}
	}
	return all
}

// Add returns m + other. The two must have the same sites.
func (m Model) Add(other Model) (Model, error) {
	own, integrals := sites.Parts(m)
	added, err := sites.Of(other)
	if err != nil {
		return Model{}, err
	}
	sum, err := own.Add(1, added)
	return Model{sites.HoldWith(sum, integrals)}, err
}

// Mul returns the product m·other. The two must have the same sites.
func (m Model) Mul(other Model) (Model, error) {
	left, leftErr := sites.Of(m)
	right, rightErr := sites.Of(other)
	if err := cmp.Or(leftErr, rightErr); err != nil {
		return Model{}, err
	}
	return modelOf(left.Mul(right))
}

// Scale returns factor·m.
func (m Model) Scale(factor complex128) (Model, error) {
	whole, err := sites.Of(m)
	if err != nil {
		return Model{}, err
	}
	return modelOf(whole.Scale(factor))
}

// Adjoint returns the conjugate transpose.
func (m Model) Adjoint() Model {
	sum, integrals := sites.Parts(m)
	return Model{sites.HoldWith(sum.Adjoint(), integrals)}
}

// Hermitian returns the model without its rounding away from Hermitian, or an error that names an interaction
// whose adjoint is missing. It forgives as much as [Sum.Hermitian] does.
func (m Model) Hermitian() (Model, error) {
	sum, integrals := sites.Parts(m)
	sum, err := sum.Hermitian()
	if err != nil {
		return Model{}, err
	}
	return Model{sites.HoldWith(sum, integrals)}, nil
}

// IsReal reports whether the model's matrix is real.
func (m Model) IsReal() bool {
	sum, _ := sites.Parts(m) // A molecule's integrals are real.
	return sum.IsReal()
}

// IsZero reports whether the terms have all cancelled, as those of a commutator may.
func (m Model) IsZero() bool {
	whole, err := sites.Of(m)
	return err == nil && len(whole.Terms) == 0
}

// Constant returns the mean eigenvalue.
func (m Model) Constant() complex128 {
	sum, integrals := sites.Parts(m)
	if integrals != nil {
		return sum.Constant() + complex(integrals.Mean(), 0)
	}
	return sum.Constant()
}

// Charge is a total over the sites that a model conserves.
type Charge struct {
	// Name is "sz" or "particles". With both, each of N↑ and N↓ is conserved too.
	Name string
	// Modulus is 0 if the total never changes. Otherwise it changes only by multiples of this, as the
	// number of particles does by 2 in a superconductor.
	Modulus float64
}

// Charges finds what the model conserves of its total Sᶻ and its number of particles.
func (m Model) Charges() (charges []Charge) {
	names := map[sites.Charge]string{sites.TwiceSz: "sz", sites.Particles: "particles"}
	sum, _ := sites.Parts(m) // A molecule's integrals conserve both.
	for _, charge := range sites.Charges {
		if modulus, conserves := sum.Conserves(charge); conserves {
			charges = append(charges, Charge{names[charge], float64(modulus) * charge.Unit()})
		}
	}
	return charges
}

// Sum returns the Pauli sum with the same matrix. Every site's dimension must be a power of two.
// An electron's site becomes two qubits, ↑ and then ↓, as in OpenFermion's Jordan–Wigner transform.
func (m Model) Sum() (Sum, error) {
	whole, err := sites.Of(m)
	if err != nil {
		return Sum{}, err
	}
	qubits, strings, err := whole.Pauli()
	if err != nil {
		return Sum{}, err
	}
	terms := make([]Term, len(strings))
	for i, term := range strings {
		terms[i] = Term(term)
	}
	return New(qubits, terms...)
}

// Model returns the sum as a model of spins ½, with Z = 2Sᶻ. A term may have up to 20 letters X and Y.
func (s Sum) Model() (Model, error) {
	return modelOf(sites.FromPauli(sites.SpinHalf(), s.qubits, s.terms))
}
