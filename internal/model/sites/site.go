// Package sites holds operators on sites of any kind, as sums of products of small matrices.
//
// Each one-site operator is written in a basis of [Element]s, so every operator has just one list of terms.
// That makes sums, products and the tests for Hermiticity and conservation exact up to rounding. The
// Jordan–Wigner strings of fermions are not stored: a term is the product of its factors in the order of their sites.
package sites

import (
	"maps"
	"slices"
	"strings"

	"github.com/kronsketch/kronsketch/linalg"
)

// MaxDim is the most levels that a site may have.
const MaxDim = 64

// Site is a kind of site: its levels, their charges, and its named operators. It never changes.
type Site struct {
	Name string
	Dim  int
	// Odd says for each level whether it holds an odd number of fermions.
	Odd []bool
	// Charges has each level's value of each [Charge], or nil if the site does not carry that.
	Charges [chargeCount][]int

	operators   map[string]operator
	species     []species
	polynomials [][]float64
}

// species names the operators that create and annihilate one kind of particle.
type species struct{ create, annihilate string }

func newSite(name string, dim int) *Site {
	return &Site{
		Name:        name,
		Dim:         dim,
		Odd:         make([]bool, dim),
		operators:   map[string]operator{"Id": {{weight: 1}}},
		polynomials: polynomials(dim),
	}
}

// define adds an operator with the entries that a function gives.
func (s *Site) define(name string, entry func(row, col int) complex128) {
	m := linalg.New[complex128](s.Dim, s.Dim)
	for row := range s.Dim {
		for col := range s.Dim {
			m.Set(row, col, entry(row, col))
		}
	}
	s.operators[name] = s.expand(m)
}

func (s *Site) defineDiagonal(name string, value func(level int) float64) {
	s.define(name, func(row, col int) complex128 {
		if row != col {
			return 0
		}
		return complex(value(row), 0)
	})
}

// definePair adds a real operator and its adjoint.
func (s *Site) definePair(name, adjoint string, entry func(row, col int) float64) {
	s.define(name, func(row, col int) complex128 { return complex(entry(row, col), 0) })
	s.define(adjoint, func(row, col int) complex128 { return complex(entry(col, row), 0) })
}

// defineSpin adds every spin operator, given twice each level's Sᶻ and the entries of S⁺.
func (s *Site) defineSpin(twiceSz []int, raise func(row, col int) float64) {
	s.Charges[TwiceSz] = twiceSz
	s.defineDiagonal("Sz", func(level int) float64 { return float64(twiceSz[level]) / 2 })
	s.definePair("S+", "S-", raise)
	s.define("Sx", func(row, col int) complex128 { return complex((raise(row, col)+raise(col, row))/2, 0) })
	s.define("Sy", func(row, col int) complex128 { return complex(0, (raise(col, row)-raise(row, col))/2) })
}

// defineNumber adds the number of particles under each of its names.
func (s *Site) defineNumber(particles []int) {
	s.Charges[Particles] = particles
	s.defineDiagonal("N", func(level int) float64 { return float64(particles[level]) })
	s.operators["Ntot"] = s.operators["N"]
}

// Has reports whether the site has an operator of a name.
func (s *Site) Has(name string) bool {
	_, has := s.operators[name]
	return has
}

// IsFermionic reports whether some level holds an odd number of fermions.
func (s *Site) IsFermionic() bool { return slices.Contains(s.Odd, true) }

// IsSpinHalf reports whether the site is a spin ½.
func (s *Site) IsSpinHalf() bool { return s.Name == spinHalfName }

func (s *Site) operatorNames() string {
	names := slices.Sorted(maps.Keys(s.operators))
	return strings.Join(slices.DeleteFunc(names, func(name string) bool { return name == "Id" }), ", ")
}

// Dims returns the dimension of each site.
func Dims(sites []*Site) []int {
	dims := make([]int, len(sites))
	for i, site := range sites {
		dims[i] = site.Dim
	}
	return dims
}
