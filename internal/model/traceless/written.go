package traceless

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/model/sites"
)

// Written is an operator as the user wrote it: a [Pauli] sum or a [Model].
type Written interface {
	// Split returns it within the sector of some totals. The error may be that it is not Hermitian,
	// that it does not conserve them, or that the sector is empty.
	Split(totals []sites.Total) (Sum, error)
	// InField returns H − field·M, where M is the total Sᶻ if it is nil.
	InField(field float64, conjugate Written) (Written, error)

	// onSites puts an observable on a Hamiltonian's sites. It need not be Hermitian.
	onSites(all []*sites.Site) (sites.Sum, error)
	// onQubits does so for a Hamiltonian's qubits.
	onQubits(qubits int) (hamiltonian.Sum, error)
	// ownSites returns the sites that it was written on, given the dimensions of those that it is meant for.
	ownSites(dims []int) []*sites.Site
}

// Either returns the one of two that is set.
func Either(sum hamiltonian.Sum, model hamiltonian.Model) (Written, error) {
	switch {
	case len(sites.On(model)) == 0:
		return Pauli{sum}, nil
	case sum.Len() == 0:
		return Model{model}, nil
	}
	return nil, errors.New("it is both a Pauli sum and a model; set only one")
}

// Pauli is a Pauli sum. Its qubits are spins ½, and those in state 1 also count as particles.
type Pauli struct{ hamiltonian.Sum }

// Split returns the sum within a sector.
func (h Pauli) Split(totals []sites.Total) (Sum, error) {
	if len(totals) == 0 {
		return FromPauli(h.Sum)
	}
	hermitian, err := h.Hermitian()
	if err != nil {
		return Sum{}, err
	}
	whole, err := sites.FromPauli(sites.Qubit(), hermitian.Qubits(), hermitian.Terms())
	if err != nil {
		return Sum{}, err
	}
	return fromSites(whole, totals)
}

// InField returns the sum in a field.
func (h Pauli) InField(field float64, conjugate Written) (Written, error) {
	conjugate, err := orTotalSz(conjugate, spinHalves(h.Qubits()))
	if err != nil {
		return nil, err
	}
	term, err := conjugate.onQubits(h.Qubits())
	if err != nil {
		return nil, err
	}
	term, err = term.Scale(complex(-field, 0))
	if err != nil {
		return nil, err
	}
	sum, err := h.Add(term)
	return Pauli{sum}, err
}

func (h Pauli) onSites(all []*sites.Site) (sites.Sum, error) {
	own, err := sites.FromPauli(sites.SpinHalf(), h.Qubits(), h.Terms())
	if err != nil {
		return own, err
	}
	return own.On(all)
}

func (h Pauli) onQubits(qubits int) (hamiltonian.Sum, error) {
	if h.Qubits() > qubits {
		return h.Sum, fmt.Errorf("it acts on qubit %d, and the Hamiltonian has %d qubits, numbered from 0",
			h.Qubits()-1, qubits)
	}
	return h.Sum, nil
}

func (h Pauli) ownSites(dims []int) []*sites.Site {
	if slices.Max(dims) == 2 {
		return spinHalves(max(h.Qubits(), len(dims)))
	}
	return spinHalves(h.Qubits())
}

func spinHalves(count int) []*sites.Site {
	return slices.Repeat([]*sites.Site{sites.SpinHalf()}, count)
}

// Model is a model on any sites.
type Model struct{ hamiltonian.Model }

func modelOf(sum sites.Sum) (m Model) {
	sites.Put(&m.Model, sum)
	return m
}

// Split returns the model within a sector.
func (h Model) Split(totals []sites.Total) (Sum, error) { return FromModel(h.Model, totals) }

// InField returns the model in a field.
func (h Model) InField(field float64, conjugate Written) (Written, error) {
	conjugate, err := orTotalSz(conjugate, sites.On(h.Model))
	if err != nil {
		return nil, err
	}
	onSites, err := conjugate.onSites(sites.On(h.Model))
	if err != nil {
		return nil, err
	}
	term, err := modelOf(onSites).Scale(complex(-field, 0))
	if err != nil {
		return nil, err
	}
	sum, err := h.Add(term)
	return Model{sum}, err
}

func (h Model) onSites(all []*sites.Site) (sites.Sum, error) {
	own, err := sites.Of(h.Model)
	if err != nil {
		return own, err
	}
	return own.On(all)
}

func (h Model) onQubits(qubits int) (hamiltonian.Sum, error) {
	onSpins, err := h.onSites(spinHalves(qubits))
	if err != nil {
		return hamiltonian.Sum{}, err
	}
	return modelOf(onSpins).Sum()
}

func (h Model) ownSites([]int) []*sites.Site { return sites.On(h.Model) }

func orTotalSz(conjugate Written, all []*sites.Site) (Written, error) {
	if conjugate != nil {
		return conjugate, nil
	}
	total, err := sites.Excess(all, sites.Total{Charge: sites.TwiceSz})
	if err != nil {
		return nil, fmt.Errorf("a field along z does not apply to these sites: %w", cmp.Or(errors.Unwrap(err), err))
	}
	return modelOf(total), nil
}
