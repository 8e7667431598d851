// Package traceless is what the backends know of a Hamiltonian or an observable, whatever form it came in.
//
// A Hermitian operator is split into its constant and its traceless part. The constant then travels
// as a number, and costs no digits however large it is.
package traceless

import (
	"fmt"
	"math"

	"github.com/kronsketch/kronsketch/internal/model/sites"
	"github.com/kronsketch/kronsketch/internal/vectors/hilbert"
	"github.com/kronsketch/kronsketch/internal/vectors/pauli"
	"github.com/kronsketch/kronsketch/internal/vectors/sector"
)

// Sum is Constant plus a traceless operator on a space. In a sector, that is traceless on the whole space.
// The figures below are those of the traceless part.
type Sum struct {
	Space    hilbert.Space
	Constant float64
	Real     bool // The matrix has only real entries.

	Bound      float64 // The norm is at most this.
	LocalNorm  float64 // This is the energy scale at one site.
	MeanSquare float64 // This is the mean eigenvalue of the square.
	Rounding   float64 // Writing the operator in its form may have moved a level by this.

	Terms   int     // It is 0 for a form without terms.
	RowWork float64 // Finding one row of the matrix takes so many steps.
	Scratch int     // A product takes so many vectors of memory.

	form
}

// Within this range of energies, no square overflows.
const (
	Smallest = 1e-60
	Largest  = 1e60
)

// CheckRange refuses an operator whose size is beyond those.
func (s Sum) CheckRange() error {
	isTooLarge := !(max(s.Bound, math.Abs(s.Constant)) <= Largest)
	isTooSmall := s.Bound != 0 && s.Bound < Smallest
	if isTooLarge || isTooSmall {
		return fmt.Errorf("the coefficients are out of range; choose units that put their sum between %g and %g",
			Smallest, Largest)
	}
	return nil
}

// form is the traceless part in one of the forms that it can come in: a Pauli sum, a sum on any sites,
// or an operator that the user has supplied.
type form interface {
	// Spelling identifies the operator. Work folders are named by it, so it must never change.
	Spelling() string
	// Rows returns the matrix within the space, whose states must be few enough to list.
	Rows() hilbert.Matrix
	// Mean returns the mean of the diagonal over the space.
	Mean() (float64, error)
	// Square multiplies out the square.
	Square() (Sum, error)
	// MeanFieldBound bounds the whole operator's ln Z on the whole space from below.
	MeanFieldBound(beta float64) (float64, error)
	// Coupling returns the root mean square size of the terms on several sites, or 0 if that is not known.
	Coupling() float64
	// Basis returns the states. A qubit is a spin ½.
	Basis() (*sector.Basis, error)
	// OnSites returns the terms as a sum on sites.
	OnSites() (sites.Sum, error)
	// Strings returns the terms as a Pauli sum, if the space is the whole of that of some qubits.
	Strings() (qubits int, terms []pauli.Term, err error)
	// Adopt splits an observable, and puts it on the same space in a form that goes with this one.
	Adopt(observable Written) (Sum, error)

	// plus and commutes take the operator itself, and one that it has adopted.
	plus(s Sum, factor float64, other Sum) (Sum, error)
	// commutes reports false where it cannot tell.
	commutes(other Sum) bool
	// supports lists where each term acts.
	supports() []support
	shortened(s Sum, e Excision) (Sum, error)
}

// support is the sites of a term, and its size. On a site where it conserves an axis, it has that one's letter.
type support struct {
	size  float64
	sites []int
	axes  string
}

// noAxis stands for a factor that conserves none.
const noAxis = '-'

// Plus returns a Hamiltonian plus a multiple of an operator that it has adopted.
func (s Sum) Plus(factor float64, other Sum) (Sum, error) { return s.plus(s, factor, other) }

// Commutes reports whether the Hamiltonian s is known to commute with an observable that it has adopted.
func (s Sum) Commutes(observable Sum) bool { return s.commutes(observable) }

// Span returns the largest distance between two sites of a term, along the chain.
func (s Sum) Span() (span int) {
	for _, term := range s.supports() {
		span = max(span, term.sites[len(term.sites)-1]-term.sites[0])
	}
	return span
}

// IsQubits reports whether the operator is a Pauli sum on the whole space of its qubits.
func (s Sum) IsQubits() bool {
	_, isPauli := s.form.(pauliForm)
	return isPauli
}

// TotalSz returns the total Sᶻ on the space of a Hamiltonian with terms.
func (s Sum) TotalSz() (Sum, error) {
	basis, err := s.Basis()
	if err != nil {
		return Sum{}, err
	}
	total, err := sites.Excess(basis.Sites, sites.Total{Charge: sites.TwiceSz})
	if err != nil {
		return Sum{}, err
	}
	return s.Adopt(modelOf(total))
}
