package system

import (
	"cmp"
	"errors"
	"io"
	"strings"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/hamiltonian"
)

func (f *Flags) readOptions() hamiltonian.ReadOptions {
	return hamiltonian.ReadOptions{
		QubitOrder: hamiltonian.QubitOrder(f.qubitOrder),
		AllowIdle:  f.command.Given("qubits"),
	}
}

// readFile reads a Pauli sum or a model file, as the content says.
func (f *Flags) readFile(c *cli.Console) (System, error) {
	spins, err := f.sites.spins()
	if err != nil {
		return System{}, err
	}
	parameters, err := f.sites.parameters()
	if err != nil {
		return System{}, err
	}
	readModel := func(text string) (hamiltonian.Model, []string, error) {
		opts := hamiltonian.ModelOptions{Parameters: parameters, Spins: spins}
		return hamiltonian.ReadModel(strings.NewReader(text), opts)
	}
	name := f.command.Args()[0]
	h, warnings, err := cli.Read(c, name, func(r io.Reader) (Operator, []string, error) {
		h, warnings, err := readOperator(r, f.readOptions(), readModel)
		if err != nil {
			return Operator{}, nil, err
		}
		h, err = h.hermitian()
		return h, warnings, err
	})
	if err != nil {
		return System{}, err
	}

	s := System{Operator: h, Description: cli.CaptionName(name), Warnings: warnings}
	if !h.isModel {
		if flag := f.command.FirstGiven(modelFileFlags...); flag != "" {
			return System{}, cli.Usagef("--%s describes a model, and %q holds a Pauli sum; give one or the other",
				flag, name)
		}
		return s, nil
	}
	if f.command.Given("qubit-order") {
		return System{}, cli.Usagef("--qubit-order is for Pauli sums, and %q is a model file", name)
	}
	for _, setting := range f.sites.settings {
		s.Description += ", " + setting
	}
	s.Description += f.sites.describeSpins()
	s.Fields.List = f.model.fields.list
	if f.command.Given(field.flag) && s.Fields.List == nil {
		return s.withField(*f.model.parsed[field])
	}
	return s, nil
}

// withField adds −h Σ Sᶻ to the model of a file.
func (s System) withField(h float64) (System, error) {
	term := hamiltonian.Interaction{Coefficient: complex(-h, 0), Operator: "TotalSz"}
	zeeman, err := hamiltonian.NewModel(s.Sites(), term)
	if err != nil {
		return System{}, cli.Usagef("--field: %w", cmp.Or(errors.Unwrap(err), err))
	}
	s.Operator, err = ofModel(s.model.Add(zeeman))
	s.Fields.Value = &h
	s.Description += s.Fields.describe()
	return s, cli.BadInput(err)
}
