package thermal

import (
	"fmt"
	"strings"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/format/paulitext"
	"github.com/kronsketch/kronsketch/thermal/internal/backend"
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
	isKind := fluctuation || kind == "MAGNETIZATION" || kind == "MAGNETISATION"
	isAxis := axis == "X" || axis == "Y" || axis == "Z"
	if !isKind || !isAxis {
		return Observable{}, fmt.Errorf("no observable is named %q; "+
			"the names are magnetization and susceptibility, perhaps with -x, -y or -z", name)
	}
	terms := make([]hamiltonian.Term, max(0, min(qubits, paulitext.MaxQubits)))
	for qubit := range terms {
		terms[qubit] = hamiltonian.Term{Coefficient: 0.5, Paulis: axis, Qubits: []int{qubit}}
	}
	total, err := hamiltonian.New(qubits, terms...)
	return Observable{name, total, fluctuation}, err
}

// observe adds an observable to a job.
func observe(job *backend.Job, o Observable) error {
	at := len(job.Operators)
	if err := job.Observe(o.Name, o.Operator, o.Fluctuation); err != nil {
		return err
	}
	if o.Fluctuation && !job.H.Commutes(job.Operators[at]) {
		job.Warn(fmt.Sprintf("%q is β times a variance; its operator does not commute with the Hamiltonian, "+
			"so that is only an upper bound on the response to a field", o.Name))
	}
	return nil
}
