package thermal

import (
	"fmt"
	"strings"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/centred"
)

// Observable is a Hermitian operator O whose thermal average is wanted.
type Observable struct {
	Name     string // For messages.
	Operator hamiltonian.Sum

	// Fluctuation asks for β·(⟨O²⟩ − ⟨O⟩²) in place of ⟨O⟩. If O commutes with the
	// Hamiltonian, that is the susceptibility to a field coupled to O. Otherwise it
	// is an upper bound on that, and a warning says so.
	Fluctuation bool
}

// NamedObservable returns "magnetization", the total Sᶻ = ½ Σ Zᵢ of the qubits, or
// "susceptibility", its [Observable.Fluctuation]. A suffix "-x", "-y" or "-z"
// chooses the axis.
func NamedObservable(name string, qubits int) (Observable, error) {
	kind, axis, hasAxis := strings.Cut(strings.ToUpper(name), "-")
	if !hasAxis {
		axis = "Z"
	}
	fluctuation := kind == "SUSCEPTIBILITY"
	if (!fluctuation && kind != "MAGNETIZATION" && kind != "MAGNETISATION") || (axis != "X" && axis != "Y" && axis != "Z") {
		return Observable{}, fmt.Errorf("no observable is named %q; the names are magnetization and susceptibility, perhaps with -x, -y or -z", name)
	}
	terms := make([]hamiltonian.Term, max(0, min(qubits, hamiltonian.MaxQubits)))
	for qubit := range terms {
		terms[qubit] = hamiltonian.Term{Coefficient: 0.5, Paulis: axis, Qubits: []int{qubit}}
	}
	total, err := hamiltonian.New(qubits, terms...)
	return Observable{name, total, fluctuation}, err
}

// measured says where an observable's operator is among the problem's. For a
// fluctuation its square comes next, and both leave out its constant.
type measured struct {
	at          int
	fluctuation bool
}

func (p *problem) prepareObservables(h hamiltonian.Sum) error {
	for _, observable := range p.opts.Observables {
		if err := p.prepareObservable(observable, h); err != nil {
			return fmt.Errorf("observable %q: %w", observable.Name, err)
		}
	}
	return nil
}

func (p *problem) prepareObservable(o Observable, h hamiltonian.Sum) error {
	if o.Operator.Qubits() > h.Qubits() {
		return fmt.Errorf("it acts on qubit %d, and the Hamiltonian has %d qubits, numbered from 0", o.Operator.Qubits()-1, h.Qubits())
	}
	operator, err := centre(o.Operator)
	if err != nil {
		return err
	}
	p.observables = append(p.observables, measured{len(p.operators), o.Fluctuation})
	p.operators = append(p.operators, operator)
	if !o.Fluctuation {
		return nil
	}
	traceless, err := hamiltonian.New(h.Qubits(), operator.Terms...)
	if err != nil {
		return err
	}
	square, err := traceless.Mul(traceless)
	if err != nil {
		return err
	}
	second, err := centred.New(square)
	if err != nil {
		return err
	}
	p.operators = append(p.operators, second)

	// The product of two Hermitian sums is Hermitian exactly if they commute.
	product, err := h.Mul(traceless)
	if err != nil {
		return err
	}
	if _, notHermitian := product.Hermitian(); notHermitian != nil {
		p.warn(fmt.Sprintf("%q is β times a variance; its operator does not commute with the Hamiltonian, "+
			"so that is only an upper bound on the response to a field", o.Name))
	}
	return nil
}
