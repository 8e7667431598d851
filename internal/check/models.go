package check

import (
	"maps"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/linalg"
)

// Interaction has the fields of the public one.
type Interaction struct {
	Coefficient complex128
	Operator    string
	Sites       []int
}

// InteractionLike is any type with the fields of Interaction.
type InteractionLike interface {
	~struct {
		Coefficient complex128
		Operator    string
		Sites       []int
	}
}

type matrix = linalg.Matrix[complex128]

// plainSite is a site by its textbook matrices.
type plainSite struct {
	operators map[string]matrix
	parity    matrix
}

func adjointOf(m matrix) matrix { return m.H().Clone() }

func combine(a complex128, x matrix, b complex128, y matrix) matrix {
	return Build(x.Rows(), x.Cols(), func(i, j int) complex128 { return a*x.At(i, j) + b*y.At(i, j) })
}

// lowering returns the matrix that takes level n to level n − 1, with the given amplitude.
func lowering(dim int, amplitude func(n float64) float64) matrix {
	m := linalg.New[complex128](dim, dim)
	for n := 1; n < dim; n++ {
		m.Set(n-1, n, complex(amplitude(float64(n)), 0))
	}
	return m
}

// addSpin derives the spin operators from S⁺.
func (s plainSite) addSpin(raise matrix) {
	lower := adjointOf(raise)
	s.operators["S+"], s.operators["S-"] = raise, lower
	s.operators["Sx"] = combine(0.5, raise, 0.5, lower)
	s.operators["Sy"] = combine(-0.5i, raise, 0.5i, lower)
	s.operators["Sz"] = combine(0.5, Mul(raise, lower), -0.5, Mul(lower, raise))
}

// addMode derives a mode's operators from its annihilator, and returns its number.
func (s plainSite) addMode(create, annihilate string, m matrix) matrix {
	s.operators[create], s.operators[annihilate] = adjointOf(m), m
	return Mul(adjointOf(m), m)
}

// newPlainSite takes "electron", "fermion", "boson:2", or a spin such as "1.5".
func newPlainSite(name string) plainSite {
	s := plainSite{operators: map[string]matrix{}}
	c, z := lowering(2, math.Sqrt), Diagonal[complex128]([]float64{1, -1})
	cutoff, isBoson := strings.CutPrefix(name, "boson:")
	switch {
	case name == "fermion":
		s.operators["N"] = s.addMode("Cdag", "C", c)
		s.parity = z
	case name == "electron":
		s.operators["Nup"] = s.addMode("Cdagup", "Cup", Kron(c, linalg.Identity[complex128](2)))
		s.operators["Ndn"] = s.addMode("Cdagdn", "Cdn", Kron(z, c))
		s.operators["N"] = combine(1, s.operators["Nup"], 1, s.operators["Ndn"])
		s.operators["Nupdn"] = Mul(s.operators["Nup"], s.operators["Ndn"])
		s.addSpin(Mul(s.operators["Cdagup"], s.operators["Cdn"]))
		s.parity = Kron(z, z)
	case isBoson:
		dim := Must(strconv.Atoi(cutoff)) + 1
		s.operators["N"] = s.addMode("Adag", "A", lowering(dim, math.Sqrt))
		s.parity = linalg.Identity[complex128](dim)
	default:
		size := Must(strconv.ParseFloat(name, 64))
		dim := int(2*size) + 1
		s.addSpin(lowering(dim, func(n float64) float64 { return math.Sqrt(size*(size+1) - (size-n)*(size-n+1)) }))
		s.parity = linalg.Identity[complex128](dim)
	}
	return s
}

// ModelMatrix multiplies out a model by plain Kronecker products, with a Jordan–Wigner string before
// each fermion operator. It takes only products of one-site operators.
func ModelMatrix[I InteractionLike](siteNames []string, interactions []I) linalg.Matrix[complex128] {
	var sites []plainSite
	states := 1
	for _, name := range siteNames {
		sites = append(sites, newPlainSite(name))
		states *= sites[len(sites)-1].parity.Rows()
	}
	sum := linalg.New[complex128](states, states)
	for _, given := range interactions {
		term := Interaction(given)
		factors := make([]matrix, len(sites))
		for i, site := range sites {
			factors[i] = linalg.Identity[complex128](site.parity.Rows())
		}
		for k, name := range strings.Fields(term.Operator) {
			at := term.Sites[k]
			factors[at] = Mul(factors[at], sites[at].operators[name])
			for earlier := 0; earlier < at && name[0] == 'C'; earlier++ {
				factors[earlier] = Mul(factors[earlier], sites[earlier].parity)
			}
		}
		sum = combine(1, sum, term.Coefficient, Kron(factors...))
	}
	return sum
}

// Total returns the interactions of a one-site operator summed over the sites that have it.
func Total(siteNames []string, operator string) (terms []Interaction) {
	for at, name := range siteNames {
		if _, has := newPlainSite(name).operators[operator]; has {
			terms = append(terms, Interaction{1, operator, []int{at}})
		}
	}
	return terms
}

// adjointNames pairs the operators that are not Hermitian.
var adjointNames = [][2]string{
	{"S+", "S-"}, {"Cdag", "C"}, {"Cdagup", "Cup"}, {"Cdagdn", "Cdn"}, {"Adag", "A"},
}

// changes gives what each operator adds to twice Sᶻ and to the number of particles.
var changes = map[string][2]int{
	"S+": {2, 0}, "S-": {-2, 0}, "Cdag": {0, 1}, "C": {0, -1}, "Adag": {0, 1}, "A": {0, -1},
	"Cdagup": {1, 1}, "Cup": {-1, -1}, "Cdagdn": {-1, 1}, "Cdn": {1, -1},
}

// ModelKind says which random interactions to draw.
type ModelKind struct {
	Hermitian  bool // Each comes with its adjoint.
	Conserving bool // None changes Sᶻ or the number of particles.
	Real       bool
}

// Interactions returns so many random products of up to four operators, in any order and with repeated sites.
func Interactions[I InteractionLike](rng *rand.Rand, siteNames []string, count int, kind ModelKind) (terms []I) {
	var operators [][]string
	for _, name := range siteNames {
		operators = append(operators, slices.Sorted(maps.Keys(newPlainSite(name).operators)))
	}
	for drawn := 0; drawn < count; {
		var names []string
		var at []int
		for range 1 + rng.IntN(4) {
			site := rng.IntN(len(siteNames))
			at = append(at, site)
			names = append(names, operators[site][rng.IntN(len(operators[site]))])
		}
		if !kind.allows(names, rng) {
			continue
		}
		drawn++
		coefficient := complex(rng.NormFloat64(), rng.NormFloat64()) / complex(float64(len(names)), 0)
		if kind.Real {
			coefficient = complex(real(coefficient), 0)
		}
		term := Interaction{coefficient, strings.Join(names, " "), at}
		terms = append(terms, I(term))
		if kind.Hermitian {
			terms = append(terms, I(term.adjoint()))
		}
	}
	return terms
}

func (k ModelKind) allows(names []string, rng *rand.Rand) bool {
	var change [2]int
	fermions, isDiagonal := 0, true
	for _, name := range names {
		if (name == "Sy" && k.Real) || (k.Conserving && (name == "Sx" || name == "Sy")) {
			return false
		}
		if name[0] == 'C' {
			fermions++
		}
		change[0] += changes[name][0]
		change[1] += changes[name][1]
		isDiagonal = isDiagonal && changes[name] == [2]int{}
	}
	// Most products that conserve anything are diagonal, so those are thinned out.
	isThinnedOut := k.Conserving && isDiagonal && rng.IntN(8) > 0
	return fermions%2 == 0 && !isThinnedOut && (!k.Conserving || change == [2]int{})
}

func (t Interaction) adjoint() Interaction {
	names, at := strings.Fields(t.Operator), slices.Clone(t.Sites)
	slices.Reverse(names)
	slices.Reverse(at)
	for i, name := range names {
		for _, pair := range adjointNames {
			if side := slices.Index(pair[:], name); side >= 0 {
				names[i] = pair[1-side]
			}
		}
	}
	return Interaction{cmplx.Conj(t.Coefficient), strings.Join(names, " "), at}
}

// StatesWith lists the basis states whose total of each named one-site operator has the given value.
func StatesWith(siteNames []string, totals map[string]float64) (states []int) {
	diagonals := map[string]matrix{}
	for operator := range totals {
		diagonals[operator] = ModelMatrix(siteNames, Total(siteNames, operator))
	}
	for state := range ModelMatrix[Interaction](siteNames, nil).Rows() {
		matches := true
		for operator, value := range totals {
			matches = matches && math.Abs(real(diagonals[operator].At(state, state))-value) < 0.1
		}
		if matches {
			states = append(states, state)
		}
	}
	return states
}

// Submatrix returns the rows and columns of some states.
func Submatrix[T num.Scalar](m linalg.Matrix[T], states []int) linalg.Matrix[T] {
	return Build(len(states), len(states), func(i, j int) T { return m.At(states[i], states[j]) })
}
