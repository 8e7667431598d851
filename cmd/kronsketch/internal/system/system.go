// Package system reads the description of a physical system from the command line: a file, or a model on a lattice,
// and the observables to measure on it.
//
// To add a model, describe it in a file of its own, as tfim.go does, and list it in models.go. Its flags, its help
// and the errors that name it all come from that description.
package system

import (
	"maps"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/report"
	"github.com/kronsketch/kronsketch/lattice"
)

// QubitOrderHelp describes --qubit-order.
const QubitOrderHelp = "the `END` of a label such as IXZ where qubit 0 is: left or right " +
	"(default right; left in Symmer's JSON)"

// Flags describe a Hamiltonian: a file, which is the command's argument, or a model on a lattice.
type Flags struct {
	command    *cli.Flags
	group      *pflag.FlagSet
	model      modelFlags
	sites      siteFlags
	lattice    latticeFlags
	units      unitFlags
	varied     map[string]float64 // These couplings take the place of any that the other flags give.
	qubits     int
	qubitOrder string
	isMatrix   bool

	// Not every command has these.
	sz          string
	particles   int
	observables []string        // Each is NAME, NAME=SUM or NAME=@FILE.
	isDefined   map[string]bool // Each observable that has been loaded is here.
}

// System is a Hamiltonian that the flags described.
type System struct {
	Operator
	Fields      Fields
	Description string   // These few words go in a caption.
	Convention  string   // This sentence says what the couplings multiply.
	Couplings   []string // Its file has these names.
	Warnings    []string
	Units       Units
	Layout      lattice.Layout
	ClosedForm  ClosedForm
	Sector      Sector   // The flags or its file ask for this.
	Parts       []string // Its file lists these others.

	// rebuild makes the Hamiltonian with no field and other values of some couplings. It is nil for a file's Pauli sum.
	rebuild func(couplings map[string]float64) (Operator, error)

	shape       lattice.Shape // It is zero unless the system repeats a unit cell.
	isSpinModel bool          // Its qubits are spins, and stand for no particles.
}

// AddFlags adds the group "Hamiltonian" to a command's flags.
func AddFlags(command *cli.Flags) *Flags {
	group := command.Group("Hamiltonian")
	f := &Flags{command: command, group: group}
	f.model.define(command, group)
	f.sites.define(command, group)
	f.lattice.define(command, group)
	group.IntVar(&f.qubits, "qubits", 0, "add idle qubits, to make `N` in all")
	group.StringVar(&f.qubitOrder, "qubit-order", "", QubitOrderHelp)
	group.BoolVar(&f.isMatrix, "matrix", false, matrixHelp)
	return f
}

// Vary gives some couplings their values before [Flags.Load]: the flags of a model, or the names in a file.
func (f *Flags) Vary(couplings map[string]float64) { f.varied = couplings }

// Files returns the files that the flags may name, which no output may replace.
func (f *Flags) Files() []string {
	names := slices.Concat(f.command.Args(), []string{f.lattice.bondFile})
	for _, spec := range f.observables {
		_, definition, _ := strings.Cut(spec, "=")
		names = append(names, strings.TrimPrefix(strings.TrimSpace(definition), "@"))
	}
	return names
}

// IsEmpty reports whether the user named no file and described no model.
func (f *Flags) IsEmpty() bool {
	return len(f.command.Args()) == 0 && !f.command.Given(slices.Concat(modelFlagNames(), modelFileFlags)...)
}

// modelFileFlags describe a model, and also apply to a model file.
var modelFileFlags = append([]string{field.flag, "spin", "set", "spin-orbitals"}, shapeFlagNames...)

// modelFlagNames returns the flags that describe a model or its lattice, and never go with a file.
func modelFlagNames() []string {
	names := slices.Concat([]string{"model"}, flagNames(allParameters()), latticeFlagNames)
	return slices.DeleteFunc(names, func(name string) bool { return slices.Contains(modelFileFlags, name) })
}

// Load reads the file or builds the model, and adds any idle qubits.
func (f *Flags) Load(c *cli.Console) (System, error) {
	if err := f.check(); err != nil {
		return System{}, err
	}
	units, err := f.Units()
	if err != nil {
		return System{}, err
	}
	load := f.buildModel
	if len(f.command.Args()) == 1 {
		load = f.readFile
	}
	if f.isMatrix {
		load = f.loadMatrix
	}
	s, err := load(c, units)
	if err == nil && f.command.Given("qubits") {
		err = s.addQubits(f.qubits)
	}
	if err != nil {
		return System{}, err
	}
	s.Sector, err = f.sectorOf(s)
	return s, err
}

// check requires exactly one file or one model.
func (f *Flags) check() error {
	files := f.command.Args()
	modelFlag := f.command.FirstGiven(modelFlagNames()...)
	switch {
	case f.qubitOrder != "" && f.qubitOrder != "left" && f.qubitOrder != "right":
		return cli.Usagef("--qubit-order is left or right, not %q", f.qubitOrder)
	case len(files) > 1:
		return cli.Usagef("%q and %q cannot both be the Hamiltonian's file; "+
			"write lists without spaces, as in --beta 0.5,1", files[0], files[1])
	case len(files) == 1 && modelFlag != "":
		return cli.Usagef("--%s describes a model, and %q names a file; give one or the other", modelFlag, files[0])
	case len(files) == 0 && f.command.Given("spin-orbitals"):
		return cli.Usagef("--spin-orbitals needs an FCIDUMP file")
	case len(files) == 0 && f.isMatrix:
		return cli.Usagef("--matrix needs a file, as in --matrix H.npy")
	case len(files) == 0 && f.model.name == "":
		choices := cli.Enumerate(report.Prefixed("--model ", modelNames(models)), "or")
		return cli.Usagef("there is no Hamiltonian; name a file, or give %s with --sites N", choices)
	case len(files) == 0 && f.command.Given("set"):
		return cli.Usagef("--set is for the couplings of a model file; those of --model have flags of their own")
	}
	return nil
}

func (f *Flags) buildModel(c *cli.Console, units Units) (System, error) {
	m, given, err := f.model.resolve()
	if err != nil {
		return System{}, err
	}
	if units.AreSet() && m.has(field) && !f.command.Given(field.flag) {
		given[field] = 0 // A model's own default is an energy, and no number of tesla.
	}
	values, err := m.with(given, f.varied)
	if err != nil {
		return System{}, err
	}
	spins, err := f.sites.spins()
	if err != nil {
		return System{}, err
	}
	if spins != nil && !m.takesSpins {
		return System{}, cli.Usagef("--spin does not apply to --model %s", m.name)
	}
	g, err := f.lattice.build(c, m, f.varied)
	if err != nil {
		return System{}, err
	}
	fields, err := f.model.fieldsOf(m, g, values, spins)
	if err != nil {
		return System{}, cli.BadInput(err)
	}
	units.Transverse = m.isTransverse
	inEnergy := maps.Clone(values)
	inEnergy[field] = units.FieldEnergy(values[field])
	rebuild := func(couplings map[string]float64) (Operator, error) {
		changed, err := m.with(values, couplings)
		if err != nil {
			return Operator{}, err
		}
		changed[field] = 0
		return m.build(g, changed, spins)
	}
	h, err := m.build(g, inEnergy, spins)
	if err != nil {
		return System{}, cli.BadInput(err)
	}
	s := System{
		Operator:    h,
		Fields:      fields,
		Convention:  "H = " + m.formula + "." + m.remark,
		Layout:      g.layout,
		shape:       g.shape,
		rebuild:     rebuild,
		isSpinModel: !h.isModel,
		Units:       units,
		Warnings:    slices.Concat(g.warnings, g.doubts(m, values)),
	}
	s.Description = m.describe(g.description, values) + s.describeField() + f.sites.describeSpins()
	if m.closedForm != nil {
		s.ClosedForm = m.closedForm(g, inEnergy)
	}
	return s, nil
}

// addQubits adds idle qubits, to make so many in all.
func (s *System) addQubits(qubits int) (err error) {
	switch {
	case s.isModel:
		return cli.Usagef("--qubits is for Pauli sums; a model file lists any idle sites in its Sites")
	case qubits < s.sum.Qubits():
		return cli.Usagef("--qubits %d is fewer than the Hamiltonian's %d; "+
			"it gives the total, idle qubits included", qubits, s.sum.Qubits())
	case qubits > s.sum.Qubits():
		s.ClosedForm, s.Layout = ClosedForm{}, lattice.Layout{} // They do not count the idle qubits.
	}
	s.sum, err = s.sum.WithQubits(qubits)
	if err != nil {
		return cli.Usagef("--qubits: %w", err)
	}
	return nil
}
