package thermal

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/format/paulitext"
	"github.com/kronsketch/kronsketch/internal/quantum/traceless"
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

	// Model takes the place of Operator for an observable on any sites.
	Model hamiltonian.Model

	// Response makes a Fluctuation the true ∂⟨O⟩/∂h for H − h·O, by Kubo's formula. Where O does not commute with
	// the Hamiltonian only [Exact] finds that. Another backend gives the upper bound, and marks it unreliable.
	Response bool
}

// totals lists the observables that have names. Each is a named operator of a model.
var totals = map[string]struct {
	operator    string
	fluctuation bool
}{
	"magnetization":    {"TotalS", false},
	"magnetisation":    {"TotalS", false},
	"susceptibility":   {"TotalS", true},
	"particles":        {"TotalN", false},
	"double-occupancy": {"HubbardU", false},
}

// NamedObservable returns "magnetization", the total Sᶻ = ½ Σ Zᵢ of the qubits, or
// "susceptibility", its [Observable.Fluctuation]. A suffix "-x", "-y" or "-z"
// chooses the axis. "particles" counts the qubits in state 1.
func NamedObservable(name string, qubits int) (Observable, error) {
	operator, fluctuation, err := parseName(name)
	if err != nil {
		return Observable{}, err
	}
	count := max(0, min(qubits, paulitext.MaxQubits))
	var terms []hamiltonian.Term
	term := hamiltonian.Term{Coefficient: 0.5, Paulis: strings.ToUpper(strings.TrimPrefix(operator, "TotalS"))}
	switch operator {
	case "HubbardU":
		return Observable{}, fmt.Errorf("%s needs electrons, and the sites are spins ½", name)
	case "TotalN":
		terms = append(terms, hamiltonian.Term{Coefficient: complex(float64(count)/2, 0)})
		term = hamiltonian.Term{Coefficient: -0.5, Paulis: "Z"}
	}
	for qubit := range count {
		term.Qubits = []int{qubit}
		terms = append(terms, term)
	}
	total, err := hamiltonian.New(qubits, terms...)
	return Observable{Name: name, Operator: total, Fluctuation: fluctuation}, err
}

// NamedModelObservable is [NamedObservable] for any sites. Each total is over the sites that have its operator.
// "particles" is Σ n, and "double-occupancy" is Σ n↑n↓, or Σ n(n − 1)/2 for bosons.
func NamedModelObservable(name string, sites []hamiltonian.Site) (Observable, error) {
	operator, fluctuation, err := parseName(name)
	if err != nil {
		return Observable{}, err
	}
	total, err := hamiltonian.NewModel(sites, hamiltonian.Interaction{Coefficient: 1, Operator: operator})
	if err != nil {
		return Observable{}, fmt.Errorf("%s does not apply to these sites: %w", name, cmp.Or(errors.Unwrap(err), err))
	}
	return Observable{Name: name, Model: total, Fluctuation: fluctuation}, nil
}

// parseName returns the named operator of a model that an observable's name stands for.
func parseName(name string) (operator string, fluctuation bool, err error) {
	kind, axis := strings.ToLower(name), "z"
	if before, after, found := strings.Cut(kind, "-"); found && totals[before].operator == "TotalS" {
		kind, axis = before, after
	}
	total, isKnown := totals[kind]
	if !isKnown || !slices.Contains([]string{"x", "y", "z"}, axis) {
		return "", false, fmt.Errorf("no observable is named %q; the names are magnetization and susceptibility, "+
			"perhaps with -x, -y or -z, and particles and double-occupancy", name)
	}
	if total.operator == "TotalS" {
		total.operator += axis
	}
	return total.operator, total.fluctuation, nil
}

// observe adds an observable to a job.
func observe(job *backend.Job, o Observable, named Backend) error {
	at := len(job.Operators)
	if err := job.Observe(o.Name, traceless.Observable{Pauli: o.Operator, Model: o.Model}, o.Fluctuation); err != nil {
		return err
	}
	if !o.Fluctuation {
		return nil
	}
	// For a few sites, Kubo's formula costs less than the commutator that could spare it.
	isFewSites := named == Exact && job.Space.States() <= 512
	if o.Response && isFewSites && !job.IsCharge(job.Operators[at]) {
		job.WantResponse()
		return nil
	}
	if job.H.Commutes(job.Operators[at]) {
		return nil
	}
	if o.Response {
		job.WantResponse()
		return nil
	}
	doubt := "does not"
	if job.H.IsSupplied() {
		doubt = "may not"
	}
	job.Warn(fmt.Sprintf("%q is β times a variance; its operator %s commute with the Hamiltonian, "+
		"so that is only an upper bound on the response to a field", o.Name, doubt))
	return nil
}
