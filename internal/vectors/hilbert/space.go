package hilbert

import (
	"fmt"
	"math"
	"math/bits"
	"slices"
)

// Space is the set of basis states that a state vector has an amplitude for.
type Space interface {
	// SiteDims returns the dimension of each site. Site 0 is the first Kronecker factor.
	SiteDims() []int
	// States returns the number of basis states. It is +Inf where float64 cannot hold that.
	States() float64
	// LogStates returns the logarithm of that number, which is always finite.
	LogStates() float64
	// CheckSplit returns an error unless so many ranks can each hold an equal block of a vector.
	CheckSplit(ranks int) error
	// String names the space in a message, as in "16 qubits".
	String() string
}

// Qubits is the whole space of so many spins ½.
type Qubits int

// SiteDims returns a 2 for each qubit.
func (q Qubits) SiteDims() []int { return slices.Repeat([]int{2}, int(q)) }

// States returns 2 to the power of the number of qubits.
func (q Qubits) States() float64 { return math.Ldexp(1, int(q)) }

// LogStates returns the entropy at infinite temperature.
func (q Qubits) LogStates() float64 { return float64(q) * math.Ln2 }

// CheckSplit demands a power of two, since a rank's number is the value of the leading qubits.
func (q Qubits) CheckSplit(ranks int) error {
	leading := bits.Len(uint(ranks)) - 1
	if lower := 1 << leading; ranks != lower {
		return fmt.Errorf("%d ranks cannot split a state vector by its qubits; use a power of two, such as %d or %d",
			ranks, lower, 2*lower)
	}
	if leading >= int(q) {
		return fmt.Errorf("%d ranks cannot split a state vector of %s; use at most %d", ranks, q, 1<<max(0, q-1))
	}
	return nil
}

// String counts the qubits.
func (q Qubits) String() string { return fmt.Sprintf("%d qubits", int(q)) }
