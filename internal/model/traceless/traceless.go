// Package traceless is what the backends know of a Hamiltonian or an observable, whatever form it came in.
//
// A Hermitian operator is split into its constant and its traceless part. The constant then travels
// as a number, and costs no digits however large it is.
package traceless

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/model/sites"
	"github.com/kronsketch/kronsketch/internal/model/supplied"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/vectors/hilbert"
	"github.com/kronsketch/kronsketch/internal/vectors/pauli"
	"github.com/kronsketch/kronsketch/internal/vectors/sector"
	"github.com/kronsketch/kronsketch/mps"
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

// form is the traceless part in one of the forms that it can come in.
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

	// adopt returns an observable on the same space, in a form that goes with this one.
	adopt(observable Observable) (Sum, error)
	// commutes takes an adopted observable. It reports false where it cannot tell.
	commutes(observable form) bool
}

// Observable is an operator that is still to be put on a Hamiltonian's space. One of its two parts is set.
type Observable struct {
	Pauli hamiltonian.Sum
	Model hamiltonian.Model
}

func (o Observable) isModel() bool { return len(sites.On(o.Model)) > 0 }

// Adopt splits an observable, and puts it on the space of the Hamiltonian s.
func (s Sum) Adopt(o Observable) (Sum, error) {
	if o.isModel() && o.Pauli.Len() > 0 {
		return Sum{}, errors.New("it is both a Pauli sum and a model; set only one")
	}
	return s.adopt(o)
}

// Commutes reports whether the Hamiltonian s is known to commute with an observable that it has adopted.
func (s Sum) Commutes(observable Sum) bool { return s.commutes(observable.form) }

// IsQubits reports whether the operator is a Pauli sum on the whole space of its qubits.
func (s Sum) IsQubits() bool {
	_, isPauli := s.form.(pauliForm)
	return isPauli
}

// MPO returns the traceless part plus a constant as a matrix product operator on the whole space.
func MPO[T num.Scalar](s Sum, constant float64) (mps.Operator[T], error) {
	switch f := s.form.(type) {
	case pauliForm:
		shifted, err := f.shifted(constant)
		if err != nil {
			return mps.Operator[T]{}, err
		}
		return hamiltonian.NewMPO[T](shifted)
	case siteForm:
		if f.integrals != nil {
			return mps.Operator[T]{}, errors.New("a molecule's integrals have no MPO until they are expanded")
		}
		return sites.MPO[T](f.sum.WithConstant(complex(constant, 0)))
	case suppliedForm:
		if f.mpo != nil {
			return supplied.Shifted[T](f.mpo, constant)
		}
	}
	return mps.Operator[T]{}, errors.New("a Hamiltonian that is known only by its products has no MPO; " +
		"use the vector or exact backend")
}

// Basis returns the states of a Hamiltonian with terms. A qubit is a spin ½.
func (s Sum) Basis() (*sector.Basis, error) {
	switch f := s.form.(type) {
	case siteForm:
		return f.basis, nil
	case pauliForm:
		return sector.New(slices.Repeat([]*sites.Site{sites.SpinHalf()}, f.qubits), nil)
	}
	return nil, errors.New("the sites' spins are known only for a Hamiltonian with terms, as a Sum or a Model")
}

// TotalSz returns the total Sᶻ on the space of a Hamiltonian with terms.
func (s Sum) TotalSz() (Sum, error) {
	all := slices.Repeat([]*sites.Site{sites.SpinHalf()}, len(s.Space.SiteDims()))
	f, isOnSites := s.form.(siteForm)
	if isOnSites {
		all = f.basis.Sites
	}
	total, err := sites.Excess(all, sites.Total{Charge: sites.TwiceSz})
	if err != nil {
		return Sum{}, err
	}
	if isOnSites {
		return onBasis(f.basis, total), nil
	}
	return fromSpinHalves(total)
}

// Plus returns a Hamiltonian plus a multiple of an operator that it has adopted.
func (s Sum) Plus(factor float64, other Sum) (Sum, error) {
	if s.IsSupplied() && s.Real && other.Real {
		return suppliedPlus[float64](s, factor, other)
	}
	if s.IsSupplied() {
		return suppliedPlus[complex128](s, factor, other)
	}
	if f, isOnSites := s.form.(siteForm); isOnSites {
		sum, err := f.whole().Add(complex(factor, 0), other.form.(siteForm).whole())
		if err != nil {
			return Sum{}, err
		}
		inTerms, err := fromSites(sum, f.basis.Totals)
		if err != nil {
			return Sum{}, err
		}
		return inTerms.withWhole(f.integrals), nil
	}
	f := s.form.(pauliForm)
	terms := append(f.plainTerms(), pauli.Term{Coefficient: complex(s.Constant+factor*other.Constant, 0)})
	for _, term := range other.form.(pauliForm).plainTerms() {
		term.Coefficient *= complex(factor, 0)
		terms = append(terms, term)
	}
	return fromTerms(f.qubits, terms)
}

// Coupling returns the root mean square size of the terms on several sites. Without terms it is not known, and 0.
func (s Sum) Coupling() float64 {
	var sum, count float64
	switch f := s.form.(type) {
	case pauliForm:
		for _, term := range f.terms {
			if len(term.Qubits) > 1 {
				sum += num.Abs2(term.Coefficient)
				count++
			}
		}
	case siteForm:
		isLocal := func(t sites.Term) bool { return len(t.Factors) < 2 }
		couplings := sites.Sum{Sites: f.sum.Sites, Terms: slices.DeleteFunc(slices.Clone(f.sum.Terms), isLocal)}
		sum, count = couplings.MeanSquare(), float64(len(couplings.Terms))
	}
	return math.Sqrt(sum / max(1, count))
}
