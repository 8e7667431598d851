// Package space splits the states of a Hamiltonian into the sectors of its symmetries, for every backend on vectors.
//
// [Find] is the one place that decides which symmetry a Hamiltonian has. Each kind has a file, with a [Symmetry] that
// lists the sectors and a [Subspace] that knows their states: totals.go for charges and the spin flip, strings.go for
// commuting Pauli strings, and whole.go for none. Tensor networks take only totals, from [Graded].
// No caller asks what kind it has got.
package space

import (
	"fmt"
	"slices"

	"github.com/kronsketch/kronsketch/internal/model/sites"
	"github.com/kronsketch/kronsketch/internal/model/traceless"
	"github.com/kronsketch/kronsketch/internal/vectors/hilbert"
	"github.com/kronsketch/kronsketch/internal/vectors/pauli"
)

// Options say what a backend can use. The zero value gives sectors that are made of the sites' basis states.
type Options struct {
	// Strings, if set, allows the sectors of Pauli strings, and says how small they should get.
	Strings func(sectors, qubits int) bool
	// OnlyStrings leaves the totals out, even where they would give smaller sectors.
	OnlyStrings bool
	// Real keeps the sectors and the states of a real Hamiltonian real.
	Real bool
	// Unfolded gives every sector for itself, with no images. Together they then span the space.
	Unfolded bool
}

// Each sector has its overhead, so very many are left in groups.
const mostStringSectors = 1024

// ForProducts is the [Options.Strings] of a method whose work grows as the states of a sector.
func ForProducts(sectors, qubits int) bool {
	const few, leastQubits = 16, 15
	return sectors < few || (sectors < mostStringSectors && qubits > leastQubits)
}

// ForDiagonalizing is that of a method whose work grows as their cube.
func ForDiagonalizing(sectors, qubits int) bool {
	const leastQubits = 6
	return sectors < mostStringSectors && qubits > leastQubits
}

// Symmetry is what a Hamiltonian conserves.
type Symmetry interface {
	// Sectors returns those that have to be computed, each with some operators to measure in it.
	Sectors(measured []traceless.Sum) ([]Sector, error)
	// AsCharge returns an operator as a number in each sector, if it is known to be one.
	AsCharge(operator traceless.Sum) (c Charge, isCharge bool)
}

// Beyond so many states no vector fits in any machine.
const mostStates = 1 << 48

// Find returns the symmetry of a Hamiltonian, in a form that some operators which it has adopted can take too.
func Find(h traceless.Sum, operators []traceless.Sum, opts Options) (Symmetry, error) {
	if h.Space.States() > mostStates {
		return nil, fmt.Errorf("%s have too many states for the memory of any machine", h.Space)
	}
	switch {
	case !opts.OnlyStrings && hasTotals(h, operators):
		return findTotals(h, opts)
	case opts.Strings != nil && h.IsQubits():
		return findStrings(h, opts)
	}
	return None(h), nil
}

// Sector is a part of the space that the Hamiltonian does not leave.
type Sector struct {
	Subspace
	H        traceless.Sum   // Its constant adds to that of the whole Hamiltonian.
	Measured []traceless.Sum // The constant of each adds to that of the whole operator.
	Images   []Image         // The first is the sector itself.
}

// Subspace is the states of a sector.
type Subspace interface {
	// Name tells it from the others. Work folders are named by it, so it must never change.
	Name() string
	// Couplings returns the parts of an operator that lead into it, each from one subspace.
	// The sectors must be unfolded.
	Couplings(operator Operator) ([]Coupling, error)

	// embedding takes its vectors to the Hamiltonian's space.
	embedding() embedding
}

// Operator is any operator on the Hamiltonian's sites. It need not be Hermitian, nor conserve anything.
// Each kind of subspace asks for the form that it needs.
type Operator interface {
	OnSites() (sites.Sum, error)
	Strings() (qubits int, terms []pauli.Term, err error)
	Rows() hilbert.Matrix
}

// Coupling is a matrix whose columns are the states of another subspace, or of the same.
type Coupling struct {
	From Subspace
	Rows hilbert.Matrix
}

// Image is a sector whose spectrum is that of the computed one, up to a shift.
type Image struct {
	Copies float64 // It stands for so many alike.
	Shift  float64
	Signs  []float64 // The average of each measured operator is this times that in the computed sector.
	// Grading has the totals that its states have.
	Grading Grading

	// embedding takes the computed sector's vectors to those of a copy, on the sites' basis states with those totals.
	embedding func(copyNumber int) embedding
}

// Charge is an operator that is a number in each sector.
type Charge struct {
	multiples [len(sites.Charges)]float64
	constant  float64
}

// In returns the operator's traceless part in a sector.
func (c Charge) In(image Image) float64 {
	value := c.constant
	for _, total := range image.Grading.Totals {
		if total.IsPlain() {
			value += c.multiples[total.Charge] * float64(total.Value) * total.Charge.Unit()
		}
	}
	return value
}

func ones(count int) []float64 { return slices.Repeat([]float64{1}, count) }
