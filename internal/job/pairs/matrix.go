// Package pairs finds ⟨SᶻᵢSᶻⱼ⟩ for all pairs of sites in one pass, and holds those with their errors.
package pairs

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/kronsketch/kronsketch/internal/job/tuned"
	"github.com/kronsketch/kronsketch/internal/model/sites"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
)

// MaxSites is the most sites whose pairs are found.
const MaxSites = 2000

// Count returns the number of pairs of so many sites. A site pairs with itself too.
func Count(sites int) int { return sites * (sites + 1) / 2 }

// Index returns the place of a pair in a list of them all.
func Index(i, j int) int { return Count(max(i, j)) + min(i, j) }

// Spins holds the Sᶻ of each level of each site. That is 0 on a site without a spin.
type Spins [][]float64

// SpinsOf refuses sites that have no pairs to find, or too many.
func SpinsOf(all []*sites.Site) (spins Spins, err error) {
	if !sites.Carries(all, sites.TwiceSz) {
		return nil, errors.New("correlations are those of Sz, and no site has a spin")
	}
	if len(all) > MaxSites {
		return nil, fmt.Errorf("correlations are found for at most %d sites, not %d", MaxSites, len(all))
	}
	for _, site := range all {
		levels := make([]float64, site.Dim)
		for level := range levels {
			levels[level] = float64(site.ChargeOf(sites.TwiceSz, level)) / 2
		}
		spins = append(spins, levels)
	}
	return spins, nil
}

// Matrix is the correlations.
type Matrix struct {
	Sites  int
	Values []float64
	// Each mode is an independent deviation of all the values, from sampling.
	Modes [][]float64
	// Errors are what else each value may be off by, and SumError the same for a structure factor.
	Errors   []float64
	SumError float64
}

// NewMatrix returns values that err by a share of the largest that each could be.
func (s Spins) NewMatrix(values []float64, share float64) *Matrix {
	m := &Matrix{Sites: len(s), Values: values, Errors: make([]float64, len(values))}
	share += 8 * num.Epsilon
	var largestSquare float64
	for j := range s {
		size := vec.MaxAbs(s[j])
		largestSquare = max(largestSquare, size*size)
		for i := range j + 1 {
			m.Errors[Index(i, j)] = share * size * vec.MaxAbs(s[i])
		}
	}
	m.SumError = share * max(2*largestSquare, m.sumBound(values))
	return m
}

// Widened returns some correlations that also err by a share of the largest that each could be.
func (s Spins) Widened(m *Matrix, share float64) *Matrix {
	wider := s.NewMatrix(m.Values, share)
	floats.Add(wider.Errors, m.Errors)
	wider.Modes, wider.SumError = m.Modes, wider.SumError+m.SumError
	return wider
}

// sumBound bounds the structure factor of some values at any wave vector.
func (m *Matrix) sumBound(values []float64) float64 {
	return 2 * floats.Norm(values, 1) / float64(m.Sites)
}

// AddGap adds a multiple of the difference from a coarser result to the errors. For one pair that may vanish by
// chance, so the pairs at about the same distance back it up.
func (m *Matrix) AddGap(factor float64, coarser []float64) {
	gaps := floats.SubTo(make([]float64, len(coarser)), m.Values, coarser)
	typical := make([]float64, m.Sites+1)
	for distance := range m.Sites {
		var squares float64
		for i := range m.Sites - distance {
			squares += gaps[Index(i, i+distance)] * gaps[Index(i, i+distance)]
		}
		typical[distance] = math.Sqrt(squares / float64(m.Sites-distance))
	}
	for j := range m.Sites {
		for i := range j { // A spin ½ has the same square in every state, so its own pair is left to its own gap.
			backing := slices.Max(typical[j-i-1 : j-i+2])
			m.Errors[Index(i, j)] += factor * max(math.Abs(gaps[Index(i, j)]), backing)
		}
		m.Errors[Index(j, j)] += factor * max(math.Abs(gaps[Index(j, j)]), typical[0])
	}
	m.SumError += factor * m.sumBound(gaps)
}

// BackUpModes raises each pair's sampling error to a share of the mean over all pairs. The scatter of few modes is
// itself uncertain, so among many pairs some always have far too little by chance.
func (m *Matrix) BackUpModes(spins Spins) {
	scatters, sizes := make([]float64, len(m.Values)), make([]float64, len(m.Values))
	var total, totalSize float64
	for j := range m.Sites {
		for i := range j {
			at := Index(i, j)
			for _, mode := range m.Modes {
				scatters[at] = math.Hypot(scatters[at], mode[at])
			}
			sizes[at] = vec.MaxAbs(spins[i]) * vec.MaxAbs(spins[j])
			total, totalSize = total+scatters[at], totalSize+sizes[at]
		}
	}
	for at, scatter := range scatters {
		if least := tuned.PairFloor.Times(total * sizes[at] / totalSize); least > scatter {
			m.Errors[at] = math.Hypot(m.Errors[at], math.Sqrt((least-scatter)*(least+scatter)))
		}
	}
}

// At returns a pair's value and its standard error.
func (m *Matrix) At(i, j int) (value, standardError float64) {
	at := Index(i, j)
	variance := m.Errors[at] * m.Errors[at]
	for _, mode := range m.Modes {
		variance += mode[at] * mode[at]
	}
	return m.Values[at], math.Sqrt(variance)
}

// StructureFactor returns (1/N) Σ cos(φᵢ − φⱼ)·⟨SᶻᵢSᶻⱼ⟩ for a phase on each site, and its standard error.
func (m *Matrix) StructureFactor(phases []float64) (value, standardError float64) {
	cosines, sines := make([]float64, m.Sites), make([]float64, m.Sites)
	for i, phase := range phases {
		sines[i], cosines[i] = math.Sincos(phase)
	}
	form := func(values []float64) (sum float64) {
		for j := range m.Sites {
			column := values[Count(j):Count(j+1)]
			both := cosines[j]*floats.Dot(column[:j], cosines[:j]) + sines[j]*floats.Dot(column[:j], sines[:j])
			sum += column[j] + 2*both
		}
		return sum / float64(m.Sites)
	}
	variance := m.SumError * m.SumError
	for _, mode := range m.Modes {
		deviation := form(mode)
		variance += deviation * deviation
	}
	return form(m.Values), math.Sqrt(variance)
}

// Held lets a public type keep a Matrix that other packages of this module can reach and users cannot.
type Held struct{ matrix *Matrix }

// Hold wraps a matrix. It keeps nil as it is.
func Hold(m *Matrix) *Held {
	if m == nil {
		return nil
	}
	return &Held{m}
}

// Matrix returns what is held, which for the zero value has no sites.
func (h *Held) Matrix() *Matrix {
	if h == nil || h.matrix == nil {
		return new(Matrix)
	}
	return h.matrix
}
