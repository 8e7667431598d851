package thermo

import (
	"fmt"

	"github.com/kronsketch/kronsketch/internal/job/pairs"
	"github.com/kronsketch/kronsketch/internal/model/traceless"
	"github.com/kronsketch/kronsketch/internal/system/workdir"
	"github.com/kronsketch/kronsketch/internal/vectors/hilbert"
	"github.com/kronsketch/kronsketch/internal/vectors/space"
)

// Within this range of energies and of β, no square of either or of their product overflows.
const (
	Smallest = traceless.Smallest
	Largest  = traceless.Largest
)

// System is a Hamiltonian on its space, and what is to be measured.
type System struct {
	Space       hilbert.Space
	H           traceless.Sum
	Observables []Observable
	Operators   []traceless.Sum // The observables need the averages of these.
	Spins       pairs.Spins     // They are set if the correlations are wanted.
	// PairedEnergy is positive in a run whose last observable will be subtracted from that of another.
	// Their Hamiltonians differ by about this.
	PairedEnergy float64

	observableKey string
}

// Observable is the average of an operator, or β times its variance.
type Observable struct {
	Name        string
	At          int // This is the operator's index in the system. For a fluctuation its square comes next.
	Fluctuation bool
	IsResponse  bool // The true response is wanted in place of the fluctuation, and differs from it.
}

// NewSystem checks a Hamiltonian.
func NewSystem(h traceless.Sum) (*System, error) {
	if err := h.CheckRange(); err != nil {
		return nil, err
	}
	return &System{Space: h.Space, H: h}, nil
}

// Observe adds an observable that the Hamiltonian has adopted.
func (s *System) Observe(name string, operator traceless.Sum, fluctuation bool) {
	s.observableKey += fmt.Sprintf(" %s %t", workdir.Digest(operator.Spelling()), fluctuation)
	s.Observables = append(s.Observables, Observable{Name: name, At: len(s.Operators), Fluctuation: fluctuation})
	s.Operators = append(s.Operators, operator)
	if fluctuation {
		// Only the square's constant is known until SquareOperators runs.
		s.Operators = append(s.Operators, traceless.Sum{Constant: operator.MeanSquare})
	}
}

// WantResponse turns the i-th observable, a fluctuation, into a response.
func (s *System) WantResponse(i int) {
	s.Observables[i].IsResponse = true
	s.observableKey += fmt.Sprintf(" response %d", i)
}

// Pair sets the PairedEnergy.
func (s *System) Pair(energy float64) {
	s.PairedEnergy = energy
	s.observableKey += " paired"
}

// Responses counts the observables that are responses.
func (s *System) Responses() (count int) {
	for _, o := range s.Observables {
		if o.IsResponse {
			count++
		}
	}
	return count
}

// WantCorrelations adds those of all pairs of sites.
func (s *System) WantCorrelations() error {
	basis, err := s.H.Basis()
	if err != nil {
		return err
	}
	s.Spins, err = pairs.SpinsOf(basis.Sites)
	s.observableKey += " correlations"
	return err
}

// SquareOperators multiplies out the squares. They can be large, so a backend that
// needs them asks once it has accepted the system's size.
func (s *System) SquareOperators() error {
	for _, o := range s.Observables {
		if !o.Fluctuation {
			continue
		}
		if err := s.SquareOperator(o); err != nil {
			return err
		}
	}
	return nil
}

// SquareOperator multiplies out the square of one fluctuation.
func (s *System) SquareOperator(o Observable) error {
	square, err := s.Operators[o.At].Square()
	if err != nil {
		return fmt.Errorf("squaring an observable: %w", err)
	}
	s.Operators[o.At+1] = square
	return nil
}

// Symmetry finds the sectors in which the observables and any correlations can be measured.
func (s *System) Symmetry(opts space.Options) (space.Symmetry, error) {
	var operators []traceless.Sum
	for _, o := range s.Observables {
		operators = append(operators, s.Operators[o.At])
	}
	if s.Spins != nil {
		opts.Strings = nil
	}
	return space.Find(s.H, operators, opts)
}

// IsCharge reports whether an adopted operator is known to be a number in each of those sectors.
func (s *System) IsCharge(operator traceless.Sum) bool {
	symmetry, err := s.Symmetry(space.Options{})
	if err != nil {
		return false
	}
	_, isCharge := symmetry.AsCharge(operator)
	return isCharge
}

// Key names the Hamiltonian in a work folder.
func (s *System) Key() string { return workdir.Digest(s.H.Spelling()) }

// ObservableKey names what is measured in a work folder.
func (s *System) ObservableKey() string { return s.observableKey }

// InfiniteTemperature returns the point at β = 0, where every average is a mean over states.
func (s *System) InfiniteTemperature() (Point, error) {
	energy, err := MeanOverStates(s.H)
	if err != nil {
		return Point{}, err
	}
	entropy := Quantity{}.Plus(s.Space.LogStates(), 0)
	point := Point{LogZ: entropy, Entropy: entropy, Energy: energy, Reliable: true}
	point.Observables = make([]Quantity, len(s.Observables))
	for i, o := range s.Observables {
		if o.Fluctuation {
			continue // It is β times a variance.
		}
		point.Observables[i], err = MeanOverStates(s.Operators[o.At])
		if err != nil {
			return Point{}, err
		}
	}
	if s.Spins == nil {
		return point, nil
	}
	basis, err := s.H.Basis()
	if err != nil {
		return Point{}, err
	}
	point.Correlations, err = pairs.AtInfiniteTemperature(basis, s.Spins)
	return point, err
}

// MeanOverStates returns an operator's average at β = 0.
func MeanOverStates(operator traceless.Sum) (Quantity, error) {
	mean, err := operator.Mean()
	return Quantity{operator.Constant + mean, 2 * operator.Rounding}, err
}
