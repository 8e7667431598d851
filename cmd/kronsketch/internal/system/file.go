package system

import (
	"cmp"
	"errors"
	"io"
	"maps"
	"path/filepath"
	"strings"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/format/fcidump"
	"github.com/kronsketch/kronsketch/internal/format/hphi"
	"github.com/kronsketch/kronsketch/internal/format/modelfile"
	"github.com/kronsketch/kronsketch/lattice"
)

func (f *Flags) readOptions() hamiltonian.ReadOptions {
	order := f.qubitOrder
	if f.isMatrix { // An observable's label then lists the Kronecker factors as the matrix has them.
		order = cmp.Or(order, "left")
	}
	return hamiltonian.ReadOptions{
		QubitOrder: hamiltonian.QubitOrder(order),
		AllowIdle:  f.command.Given("qubits"),
	}
}

// readFile reads a Pauli sum or any other file, as the content says.
func (f *Flags) readFile(c *cli.Console, units Units) (System, error) {
	name := f.command.Args()[0]
	opts, err := f.modelOptions(name)
	if err != nil {
		return System{}, err
	}
	s := System{Description: cli.CaptionName(name), Units: units, shape: opts.Shape}
	s.Convention = "The couplings are as in " + s.Description + ", where SdotS is +S·S."
	var text string
	readOther := func(found string) (hamiltonian.Model, []string, error) {
		text = found
		file, warnings, err := hamiltonian.ReadSystem(strings.NewReader(text), opts)
		s.Sector = Sector{file.Sz, file.Particles}
		s.Layout = lattice.Layout{Positions: file.Coordinates, Periods: file.Periods}
		return file.Model, warnings, err
	}
	s.Operator, s.Warnings, err = cli.Read(c, name, func(r io.Reader) (Operator, []string, error) {
		h, warnings, err := readOperator(r, f.readOptions(), readOther)
		if err != nil {
			return Operator{}, nil, err
		}
		h, err = h.hermitian()
		return h, warnings, err
	})
	if err != nil {
		return System{}, err
	}
	if !s.isModel {
		return s, f.checkPauliFlags(name)
	}
	if f.command.Given("qubit-order") {
		return System{}, cli.Usagef("--qubit-order is for Pauli sums, and %q is a model file", name)
	}
	if hphi.IsNamelist(text) {
		s.Parts = hphi.Listed(text, opts.Folder)
	}
	if units.AreSet() && fcidump.Is(text) {
		s.Warnings = append(s.Warnings, "the integrals are read in "+string(units.Unit)+", as --units says; "+
			"if they are in hartree, leave that out")
	}
	s.Couplings = couplingNames(text, opts.Parameters)
	if !modelfile.Is(text) {
		s.Convention = "The couplings are as in " + s.Description + "."
	}
	s.Fields.List = f.model.fieldList
	if f.command.Given(field.flag) && s.Fields.List == nil {
		s.Fields.Value = f.model.parsed[field]
	}
	if f.lattice.shape.areGiven() {
		s.Description += ", " + f.lattice.shape.describe()
	}
	for _, setting := range f.sites.settings {
		s.Description += ", " + setting
	}
	s.Description += f.sites.describeSpins() + s.describeField()
	s.rebuild = func(couplings map[string]float64) (Operator, error) {
		file, _, err := hamiltonian.ReadSystem(strings.NewReader(text), withCouplings(opts, couplings))
		if err != nil {
			return Operator{}, err
		}
		return ofModel(file.Model.Hermitian())
	}
	s.model, err = s.withField()
	return s, err
}

func (f *Flags) modelOptions(name string) (opts hamiltonian.ModelOptions, err error) {
	opts.Folder = filepath.Dir(name)
	if f.command.Given("spin-orbitals") {
		opts.SpinOrbitals = &f.sites.spinOrbitals
	}
	opts.Spins, err = f.sites.spins()
	if err != nil {
		return opts, err
	}
	opts.Shape, err = f.lattice.shape.load()
	if err != nil {
		return opts, err
	}
	opts.Parameters, err = f.sites.parameters()
	if err != nil {
		return opts, err
	}
	return withCouplings(opts, f.varied), nil
}

func withCouplings(opts hamiltonian.ModelOptions, couplings map[string]float64) hamiltonian.ModelOptions {
	opts.Parameters = maps.Clone(opts.Parameters)
	for name, value := range couplings {
		opts.Parameters[name] = complex(value, 0)
	}
	return opts
}

// checkPauliFlags refuses the flags that a Pauli sum has no use for.
func (f *Flags) checkPauliFlags(name string) error {
	if flag := f.command.FirstGiven(modelFileFlags...); flag != "" {
		return cli.Usagef("--%s describes a model, and %q holds a Pauli sum; give one or the other", flag, name)
	}
	if len(f.varied) > 0 {
		return cli.Usagef("%q holds a Pauli sum, which has no named couplings; write it as a model file", name)
	}
	return nil
}

// withField adds −h Σ Sᶻ to the model of a file, if there is one field.
func (s System) withField() (hamiltonian.Model, error) {
	if s.Fields.Value == nil {
		return s.model, nil
	}
	term := hamiltonian.Interaction{Coefficient: complex(-s.Units.FieldEnergy(*s.Fields.Value), 0), Operator: "TotalSz"}
	zeeman, err := hamiltonian.NewModel(s.Sites(), term)
	if err != nil {
		return s.model, cli.Usagef("--field: %w", cmp.Or(errors.Unwrap(err), err))
	}
	model, err := s.model.Add(zeeman)
	return model, cli.BadInput(err)
}

// couplingNames returns those of a model file, and none for another text.
func couplingNames(text string, given map[string]complex128) []string {
	if !modelfile.Is(text) {
		return nil
	}
	file, err := modelfile.Parse(text)
	if err != nil {
		return nil // Reading it reports the fault.
	}
	return file.Names(given)
}

// shapeFor returns the system's shape if a text is a unit cell, so that an observable is repeated as H is.
func (s System) shapeFor(text string) lattice.Shape {
	if file, err := modelfile.Parse(text); err == nil && file.IsCell() {
		return s.shape
	}
	return lattice.Shape{}
}
