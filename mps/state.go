package mps

import (
	"errors"
	"fmt"
	"math"

	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/linalg"
)

// State is a matrix product state. It need not be normalised.
type State[T linalg.Scalar] struct {
	chain chain[T]
}

// NewState returns the state with copies of the cores.
func NewState[T linalg.Scalar](siteDims []int, cores []Core[T]) (State[T], error) {
	c, err := newChain(siteDims, cores)
	return State[T]{c}, err
}

// FromKron returns a Kronecker vector as a state of bond 1.
func FromKron[T linalg.Scalar](v kron.Vector[T]) (State[T], error) {
	cores := make([]Core[T], len(v))
	for j, factor := range v {
		cores[j] = Core[T]{1, 1, factor}
	}
	return NewState(v.SiteDims(), cores)
}

// FromAmplitudes returns the state with the given amplitudes, in which site 0 is
// most significant.
func FromAmplitudes[T linalg.Scalar](amplitudes []T, siteDims []int, t Truncation) (State[T], Report, error) {
	c, report, err := chainFromDense(amplitudes, siteDims, t)
	return State[T]{c}, report, err
}

// asColumn views the state as an operator with one column.
func (s State[T]) asColumn() Operator[T] {
	return Operator[T]{chain: s.chain, rows: s.chain.siteDims(), cols: ones(len(s.chain.cores))}
}

// Amplitudes returns every amplitude, or an error if they do not fit in memory or in float64.
func (s State[T]) Amplitudes() ([]T, error) { return s.chain.dense() }

// SiteDims returns the dimension of each site.
func (s State[T]) SiteDims() []int { return s.chain.siteDims() }

// BondDims returns the dimension of each bond between two sites.
func (s State[T]) BondDims() []int { return s.chain.bondDims() }

// Cores returns copies of the cores. The state is 2^exponent times their contraction.
func (s State[T]) Cores() (cores []Core[T], exponent int) { return s.chain.copyCores() }

// Dot returns ⟨s|other⟩.
func (s State[T]) Dot(other State[T]) (Scaled[T], error) {
	if err := sameSites(s.chain.siteDims(), other.chain.siteDims()); err != nil {
		return Scaled[T]{}, err
	}
	return s.chain.dot(other.chain), nil
}

// Norm returns the Euclidean length.
func (s State[T]) Norm() (Scaled[float64], error) { return s.chain.norm() }

// Scale returns factor·s.
func (s State[T]) Scale(factor Scaled[T]) (State[T], error) {
	c, err := s.chain.scale(factor)
	return State[T]{c}, err
}

// Normalized returns the state with length 1.
func (s State[T]) Normalized() (State[T], error) {
	c, err := s.chain.canonical(0)
	if err != nil {
		return s, err
	}
	first := coreOf(1, c.cores[0].Right, c.cores[0].wide())
	norm := vec.Norm(first.Data)
	if norm == 0 {
		return s, errZeroState
	}
	vec.ScaleReal(1/norm, first.Data)
	c.cores[0] = first
	c.exponent = 0
	return State[T]{c}, nil
}

var errZeroState = errors.New("mps: the state is zero")

// Add returns the exact sum, whose bonds add. [Sum] compresses as it goes.
func (s State[T]) Add(other State[T]) (State[T], error) {
	if err := sameSites(s.chain.siteDims(), other.chain.siteDims()); err != nil {
		return s, err
	}
	c, err := s.chain.add(other.chain)
	return State[T]{c}, err
}

// Canonical returns the same state with left isometries before the centre site,
// and right isometries after it.
func (s State[T]) Canonical(centre int) (State[T], error) {
	c, err := s.chain.canonical(centre)
	return State[T]{c}, err
}

// Round truncates the bonds by singular value decompositions.
func (s State[T]) Round(t Truncation) (State[T], Report, error) {
	c, report, err := s.chain.round(t)
	return State[T]{c}, report, err
}

// Expectation returns ⟨s|op|s⟩/⟨s|s⟩.
func (s State[T]) Expectation(op Operator[T]) (T, error) {
	if err := op.fitsBetween(s.chain.siteDims(), s.chain.siteDims()); err != nil {
		return 0, err
	}
	value, finite := s.chain.expectation(op)
	if !finite {
		return 0, errors.New("mps: the state is zero, or the expectation overflows")
	}
	return value, nil
}

// Entropy returns the von Neumann entropy, in nats, between the first sites and the rest.
func (s State[T]) Entropy(firstSites int) (float64, error) {
	if firstSites < 0 || firstSites > len(s.chain.cores) {
		return 0, fmt.Errorf("mps: a state of %d sites cannot be cut after %d", len(s.chain.cores), firstSites)
	}
	centre := max(0, firstSites-1)
	c, err := s.chain.canonical(centre)
	if err != nil {
		return 0, err
	}
	values, err := linalg.SingularValues(c.cores[centre].tall())
	if err != nil {
		return 0, fmt.Errorf("mps: %w", err)
	}
	switch {
	case values[0] == 0:
		return 0, errZeroState
	case firstSites == 0:
		return 0, nil
	}
	return entropy(values), nil
}

// entropy returns the von Neumann entropy of singular values.
func entropy(values []float64) (sum float64) {
	norm := vec.Norm(values)
	for _, value := range values {
		if p := value / norm * (value / norm); p > 0 {
			sum -= p * math.Log(p)
		}
	}
	return sum
}
