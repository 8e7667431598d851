package system

import (
	"fmt"
	"maps"
	"slices"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/report"
)

// models lists the values of --model, in the order of the help. To add one, give it a file and a line here.
var models = []model{
	tfim,
	heisenberg,
	hubbard,
	tJ,
	kitaev,
}

// model is a family of Hamiltonians on lattices.
type model struct {
	name    string
	title   string // This starts its caption.
	formula string // This is its sentence in the help of --model.
	remark  string // This follows the formula beside a fit.

	// parameters are the flags that apply to it. Any other model's are refused.
	parameters []parameter
	// symbols has that of each parameter in a caption, or "" for the field.
	symbols []string
	// defaults holds those of its defaults that differ from the parameters' own.
	defaults parameterValues

	// takesSpins says that --spin applies to it. Otherwise build gets no spins.
	takesSpins bool
	// isTransverse says that its field is along x, and not z.
	isTransverse bool
	// ownLattice names the only lattice that it can be on, if it tells the bonds of that apart.
	ownLattice string

	build func(g graph, values parameterValues, spins []float64) (Operator, error)
	// closedForm is optional. It returns the zero value for a graph or values that have no solution.
	closedForm func(graph, parameterValues) ClosedForm
}

// parameter is a number in a model, and the flag that sets it. One that a single model has is declared in that
// model's file.
type parameter struct {
	flag     string
	help     string  // In it, modelsMark stands for the names of the models that have the parameter.
	fallback float64 // This is the default, unless a model has its own.

	isExtra bool // A caption leaves it out if it is 0.
	// onSecondNeighbours marks a coupling of the lattice's second neighbours, which a file of bonds does not have.
	onSecondNeighbours bool
}

const modelsMark = "{models}"

// The parameters that several models share.
var (
	coupling = parameter{flag: "coupling", help: "the coupling `J`, or K for kitaev", fallback: 1}
	field    = parameter{flag: "field", help: "the field h, or a `LIST` such as 0,1 or FROM:TO:COUNT"}
)

// parameterValues gives each of a model's parameters a number.
type parameterValues map[parameter]float64

// ClosedForm is the exact solution of a system.
type ClosedForm struct {
	Reach float64 // It can be evaluated at each β below this, which is 0 if there is no solution.
	// LogZ returns ln Z without the Hamiltonian's constant, and what rounding to float64 took from it.
	LogZ func(beta float64) (logZ, rest float64, err error)
}

func (m model) has(p parameter) bool { return slices.Contains(m.parameters, p) }

// with returns a copy of some values, in which those of the flags with some names are replaced.
func (m model) with(values parameterValues, couplings map[string]float64) (parameterValues, error) {
	changed := maps.Clone(values)
	for _, name := range slices.Sorted(maps.Keys(couplings)) {
		at := slices.Index(flagNames(m.parameters), name)
		if at < 0 {
			return nil, cli.Usagef("--model %s has no coupling %q; it has %s",
				m.name, name, cli.Enumerate(flagNames(m.parameters), "and"))
		}
		changed[m.parameters[at]] = couplings[name]
	}
	return changed, nil
}

// describe writes a caption, with the given words on the lattice in it. It leaves out the field.
func (m model) describe(lattice string, values parameterValues) string {
	text := m.title + ", " + lattice
	for i, symbol := range m.symbols {
		if p := m.parameters[i]; symbol != "" && (values[p] != 0 || !p.isExtra) {
			text += fmt.Sprintf(", %s = %g", symbol, values[p])
		}
	}
	return text
}

func (m model) defaultOf(p parameter) float64 {
	if value, ok := m.defaults[p]; ok {
		return value
	}
	return p.fallback
}

// allParameters returns the parameters of every model, once each and in the order of their first use.
func allParameters() (all []parameter) {
	for _, m := range models {
		for _, p := range m.parameters {
			if !slices.Contains(all, p) {
				all = append(all, p)
			}
		}
	}
	return all
}

// owners returns the models that have the parameter.
func (p parameter) owners() []model {
	return slices.DeleteFunc(slices.Clone(models), func(m model) bool { return !m.has(p) })
}

func modelNames(list []model) []string {
	return report.Words(list, func(m model) string { return m.name })
}

func flagNames(list []parameter) []string {
	return report.Words(list, func(p parameter) string { return p.flag })
}
