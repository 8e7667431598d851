package traceless

import (
	"errors"
	"slices"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/model/sites"
	"github.com/kronsketch/kronsketch/internal/model/supplied"
	"github.com/kronsketch/kronsketch/internal/networks/blocks"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/mps"
)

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

// Channels returns the largest bond of the MPO. It is 0 if there is none,
// or if there are so many terms that building it would take long and show no chain.
func (s Sum) Channels() int {
	const termsPerQubit = 50
	mostTerms := 0
	for _, dim := range s.Space.SiteDims() {
		mostTerms += termsPerQubit * dim * dim / 4
	}
	switch {
	case s.Terms > mostTerms:
		return 0
	case s.Real:
		return channels[float64](s)
	}
	return channels[complex128](s)
}

func channels[T num.Scalar](s Sum) int {
	operator, err := MPO[T](s, 0)
	if err != nil {
		return 0
	}
	return slices.Max(append(operator.BondDims(), 1))
}

// Regular returns the traceless part as an MPO whose terms are sorted.
func Regular[T num.Scalar](s Sum) (*blocks.Regular[T], error) {
	operator, err := MPO[T](s, 0)
	if err != nil {
		return nil, err
	}
	return blocks.NewRegular(operator)
}
