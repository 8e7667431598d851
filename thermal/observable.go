package thermal

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/format/paulitext"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/thermal/internal/backend"
)

// Observable is a Hermitian operator O whose thermal average is wanted.
type Observable struct {
	Name     string // For messages.
	Operator hamiltonian.Sum

	// Fluctuation asks for β·(⟨O²⟩ − ⟨O⟩²) in place of ⟨O⟩.
	Fluctuation bool

	// Model takes the place of Operator for an observable on any sites.
	Model hamiltonian.Model

	// Response makes a Fluctuation the susceptibility, ∂⟨O⟩/∂h for H − h·O. The two are equal if O commutes with the
	// Hamiltonian. Otherwise it is smaller, and every backend but [Exact] takes two more runs for it.
	Response bool
}

// totals lists the observables that have names. Each is a named operator of a model.
var totals = map[string]total{
	"magnetization":    {operator: "TotalS"},
	"magnetisation":    {operator: "TotalS"},
	"susceptibility":   {operator: "TotalS", fluctuation: true, response: true},
	"fluctuation":      {operator: "TotalS", fluctuation: true},
	"particles":        {operator: "TotalN"},
	"double-occupancy": {operator: "HubbardU"},
}

type total struct {
	operator              string
	fluctuation, response bool
}

// NamedObservable returns "magnetization", the total Sᶻ = ½ Σ Zᵢ of the qubits, "susceptibility", its
// [Observable.Response], or "fluctuation", its [Observable.Fluctuation]. A suffix "-x", "-y" or "-z"
// chooses the axis. "particles" counts the qubits in state 1.
func NamedObservable(name string, qubits int) (Observable, error) {
	named, err := parseName(name)
	if err != nil {
		return Observable{}, err
	}
	count := max(0, min(qubits, paulitext.MaxQubits))
	var terms []hamiltonian.Term
	term := hamiltonian.Term{Coefficient: 0.5, Paulis: strings.ToUpper(strings.TrimPrefix(named.operator, "TotalS"))}
	switch named.operator {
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
	sum, err := hamiltonian.New(qubits, terms...)
	return Observable{Name: name, Operator: sum, Fluctuation: named.fluctuation, Response: named.response}, err
}

// NamedModelObservable is [NamedObservable] for any sites. Each total is over the sites that have its operator.
// "particles" is Σ n, and "double-occupancy" is Σ n↑n↓, or Σ n(n − 1)/2 for bosons.
func NamedModelObservable(name string, sites []hamiltonian.Site) (Observable, error) {
	named, err := parseName(name)
	if err != nil {
		return Observable{}, err
	}
	model, err := hamiltonian.NewModel(sites, hamiltonian.Interaction{Coefficient: 1, Operator: named.operator})
	if err != nil {
		return Observable{}, fmt.Errorf("%s does not apply to these sites: %w", name, cmp.Or(errors.Unwrap(err), err))
	}
	return Observable{Name: name, Model: model, Fluctuation: named.fluctuation, Response: named.response}, nil
}

// parseName returns what an observable's name stands for.
func parseName(name string) (total, error) {
	kind, axis := strings.ToLower(name), "z"
	if before, after, found := strings.Cut(kind, "-"); found && totals[before].operator == "TotalS" {
		kind, axis = before, after
	}
	named, isKnown := totals[kind]
	if !isKnown || !slices.Contains([]string{"x", "y", "z"}, axis) {
		return total{}, fmt.Errorf("no observable is named %q; the names are magnetization, susceptibility and "+
			"fluctuation, perhaps with -x, -y or -z, and particles and double-occupancy", name)
	}
	if named.operator == "TotalS" {
		named.operator += axis
	}
	return named, nil
}

// findResponses marks those of a job's observables that are wanted as responses, and may differ from fluctuations.
func findResponses(job *backend.Job, opts Options) error {
	// For a few sites, Kubo's formula costs less than the commutator that could spare it.
	isFewSites := opts.Backend == Exact && job.Space.States() <= 512
	for i, o := range opts.Observables {
		operator := job.Operators[job.Observables[i].At]
		if !o.Fluctuation || !o.Response || job.IsCharge(operator) {
			continue
		}
		if job.H.InSector() {
			if _, err := job.H.Plus(1, operator); err != nil {
				return fmt.Errorf("%q is the response to a field that would change the fixed total; "+
					"leave that free, or ask for the fluctuation", o.Name)
			}
		}
		hasField := vec.MaxAbs(job.Fields) > 0
		if isFewSites || !job.H.Commutes(operator) || (hasField && !job.Conjugate.Commutes(operator)) {
			job.WantResponse(i)
		}
	}
	return nil
}
