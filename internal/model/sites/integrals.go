package sites

import (
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/internal/numeric/vec"
)

// MaxOrbitals is the most that [Integrals] may have.
const MaxOrbitals = 64

// The channels of a pair of electrons.
const (
	BothUp = iota
	BothDown
	UpAndDown
	Channels
)

// Integrals is a molecule's Hamiltonian: a constant, Σ hₚᵣ c†ₚcᵣ and Σ V(pq, rs) c†ₚc†_q cₛcᵣ.
// Its terms on sites would be some hundred times as many. It is real, and conserves the electrons of each spin.
// A mode is an orbital, plus the number of orbitals for spin down.
type Integrals struct {
	Orbitals int
	Constant float64
	OneBody  []float64           // The entry of two modes is at p + 2·Orbitals·r.
	TwoBody  [Channels][]float64 // Each is a square matrix over the pairs of [Integrals.Pair].
	// IsSpinFree says that both spins have the same integrals.
	IsSpinFree bool
	// Terms returns the same operator as a sum, or an error if that would be too large.
	Terms func() (Sum, error)
}

// NewIntegrals returns those of the operator 0.
func NewIntegrals(orbitals int) *Integrals {
	m := &Integrals{Orbitals: orbitals, OneBody: make([]float64, 4*orbitals*orbitals)}
	for channel := range m.TwoBody {
		m.TwoBody[channel] = make([]float64, m.Pairs(channel)*m.Pairs(channel))
	}
	return m
}

// Pairs returns how many a channel has.
func (m *Integrals) Pairs(channel int) int {
	if channel == UpAndDown {
		return m.Orbitals * m.Orbitals
	}
	return m.Orbitals * (m.Orbitals - 1) / 2
}

// Pair returns the channel and the number of two modes p < q.
func (m *Integrals) Pair(p, q int) (channel, number int) {
	n := m.Orbitals
	switch {
	case q < n:
		return BothUp, q*(q-1)/2 + p
	case p >= n:
		return BothDown, (q-n)*(q-n-1)/2 + p - n
	}
	return UpAndDown, p*n + q - n
}

// AddTwoBody adds a multiple of c†ₚc†_q cₛcᵣ, which must conserve both spins.
func (m *Integrals) AddTwoBody(value float64, p, q, r, s int) {
	if p == q || r == s {
		return
	}
	if (p > q) != (r > s) {
		value = -value
	}
	channel, row := m.Pair(min(p, q), max(p, q))
	_, col := m.Pair(min(r, s), max(r, s))
	m.TwoBody[channel][row+m.Pairs(channel)*col] += value
}

// IsHermitian reports whether the integrals are symmetric, but for rounding.
func (m *Integrals) IsHermitian() bool {
	return !slices.ContainsFunc(append(m.TwoBody[:], m.OneBody), func(matrix []float64) bool {
		size, tolerance := int(math.Round(math.Sqrt(float64(len(matrix))))), negligible*vec.MaxAbs(matrix)
		for col := range size {
			for row := range col {
				if !(math.Abs(matrix[row+size*col]-matrix[col+size*row]) <= tolerance) {
					return true
				}
			}
		}
		return math.IsInf(tolerance, 0)
	})
}

// Trace returns that of a channel's matrix.
func (m *Integrals) Trace(channel int) (trace float64) {
	for pair := range m.Pairs(channel) {
		trace += m.TwoBody[channel][pair*(m.Pairs(channel)+1)]
	}
	return trace
}

// Mean returns the mean eigenvalue on the whole space, where each mode is half full.
func (m *Integrals) Mean() float64 {
	mean := m.Constant
	for mode := range 2 * m.Orbitals {
		mean += m.OneBody[mode*(2*m.Orbitals+1)] / 2
	}
	for channel := range m.TwoBody {
		mean += m.Trace(channel) / 4
	}
	return mean
}

// OneBodyTerms returns all that acts on fewer than two electrons.
func (m *Integrals) OneBodyTerms() (Sum, error) {
	b := newBuilder(slices.Repeat([]*Site{Electron()}, m.Orbitals))
	b.addKeyed(complex(m.Constant, 0), nil)
	for at, value := range m.OneBody {
		p, r := at%(2*m.Orbitals), at/(2*m.Orbitals)
		hop := []Local{Ladder(p%m.Orbitals, p/m.Orbitals, true), Ladder(r%m.Orbitals, r/m.Orbitals, false)}
		if err := b.AddLocals(complex(value, 0), hop, "a one-body integral"); err != nil {
			return Sum{}, err
		}
	}
	return b.Sum()
}

// ForElectrons returns integrals that act alike on states of so many electrons, at least two. They have no one-body
// part, since each electron has the others for partners. Their constant is the mean eigenvalue on those states.
func (m *Integrals) ForElectrons(electrons int) *Integrals {
	folded := *m
	folded.OneBody = nil
	for channel, matrix := range m.TwoBody {
		folded.TwoBody[channel] = slices.Clone(matrix)
	}
	modes := 2 * m.Orbitals
	for at, value := range m.OneBody {
		for partner := 0; value != 0 && partner < modes; partner++ {
			folded.AddTwoBody(value/float64(electrons-1), at%modes, partner, at/modes, partner)
		}
	}
	mean := (folded.Trace(BothUp) + folded.Trace(BothDown) + folded.Trace(UpAndDown)) / float64(modes*(modes-1)/2)
	for channel, matrix := range folded.TwoBody {
		for pair := range m.Pairs(channel) {
			matrix[pair*(m.Pairs(channel)+1)] -= mean
		}
	}
	folded.Constant += mean * float64(electrons*(electrons-1)/2)
	return &folded
}
