package thermal

import (
	"fmt"
	"slices"
	"strings"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/format/paulitext"
	"github.com/kronsketch/kronsketch/internal/quantum/traceless"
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
	terms := make([]hamiltonian.Term, max(0, min(qubits, paulitext.MaxQubits)))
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
	// Only the square's constant is known until squareOperators runs.
	p.operators = append(p.operators, traceless.Sum{Constant: operator.MeanSquare()})
	if !commute(p.h, operator) {
		p.warn(fmt.Sprintf("%q is β times a variance; its operator does not commute with the Hamiltonian, "+
			"so that is only an upper bound on the response to a field", o.Name))
	}
	return nil
}

// squareOperators multiplies out the squares. They can be large, so a backend that
// needs them asks once it has accepted the problem's size.
func (p *problem) squareOperators() error {
	for _, o := range p.observables {
		if !o.fluctuation {
			continue
		}
		sum, err := p.sumOf(p.operators[o.at], 0)
		if err == nil {
			sum, err = sum.Mul(sum)
		}
		if err == nil {
			p.operators[o.at+1], err = traceless.New(sum)
		}
		if err != nil {
			return fmt.Errorf("squaring an observable: %w", err)
		}
	}
	return nil
}

// sumOf returns an operator's traceless part plus a constant, on all the qubits.
func (p *problem) sumOf(operator traceless.Sum, constant float64) (hamiltonian.Sum, error) {
	return hamiltonian.New(p.h.Qubits, append(slices.Clip(operator.Terms), hamiltonian.Term{Coefficient: complex(constant, 0)})...)
}

func termsOnEachQubit(s traceless.Sum) [][]int {
	actingOn := make([][]int, s.Qubits)
	for i, term := range s.Terms {
		for _, qubit := range term.Qubits {
			actingOn[qubit] = append(actingOn[qubit], i)
		}
	}
	return actingOn
}

// commute uses that a product of Hermitian sums is Hermitian exactly if they commute,
// and that only terms which share a qubit can spoil it.
func commute(h, o traceless.Sum) bool {
	o.Qubits = h.Qubits
	actingOn := termsOnEachQubit(o)
	var products []hamiltonian.Term
	for _, a := range h.Terms {
		var met []int
		for _, qubit := range a.Qubits {
			met = append(met, actingOn[qubit]...)
		}
		slices.Sort(met)
		for _, i := range slices.Compact(met) {
			b := o.Terms[i]
			products = append(products, hamiltonian.Term{
				Coefficient: a.Coefficient * b.Coefficient, Paulis: a.Paulis + b.Paulis, Qubits: slices.Concat(a.Qubits, b.Qubits),
			})
		}
	}
	product, err := hamiltonian.New(h.Qubits, products...)
	if err == nil {
		_, err = product.Hermitian()
	}
	return err == nil
}
