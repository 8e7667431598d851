// Package system reads the description of a physical system from the command line: a file, or a model on a lattice,
// and the observables to measure on it.
//
// To add a model, describe it in a file of its own, as tfim.go does, and list it in models.go. Its flags, its help
// and the errors that name it all come from that description.
package system

import (
	"io"
	"slices"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/hamiltonian"
)

// QubitOrderHelp describes --qubit-order.
const QubitOrderHelp = "the `END` of a label such as IXZ where qubit 0 is: left or right " +
	"(default right; left in Symmer's JSON)"

// Flags describe a Hamiltonian: a file, which is the command's argument, or a model on a lattice.
type Flags struct {
	command    *cli.Flags
	model      modelFlags
	lattice    latticeFlags
	qubits     int
	qubitOrder string
}

// System is a Hamiltonian that the flags described.
type System struct {
	Sum         hamiltonian.Sum
	Description string // These few words go in a caption.
	Warnings    []string

	closedForm ClosedForm // It is nil if none can apply.
}

// AddFlags adds the group "Hamiltonian" to a command's flags.
func AddFlags(command *cli.Flags) *Flags {
	f := &Flags{command: command}
	group := command.Group("Hamiltonian")
	f.model.define(command, group)
	f.lattice.define(command, group)
	group.IntVar(&f.qubits, "qubits", 0, "add idle qubits, to make `N` in all")
	group.StringVar(&f.qubitOrder, "qubit-order", "", QubitOrderHelp)
	return f
}

// Files returns the files that the flags may name, which no output may replace.
func (f *Flags) Files() []string {
	return slices.Concat(f.command.Args(), []string{f.lattice.bondFile})
}

// IsEmpty reports whether the user named no file and described no model.
func (f *Flags) IsEmpty() bool {
	return len(f.command.Args()) == 0 && f.firstModelFlag() == ""
}

// firstModelFlag returns a flag that describes a model or its lattice, or "" if none was given.
func (f *Flags) firstModelFlag() string {
	names := slices.Concat([]string{"model"}, flagNames(allParameters()), latticeFlagNames)
	return f.command.FirstGiven(names...)
}

// Load reads the file or builds the model, and adds any idle qubits.
func (f *Flags) Load(c *cli.Console) (System, error) {
	if err := f.check(); err != nil {
		return System{}, err
	}
	load := f.buildModel
	if len(f.command.Args()) == 1 {
		load = f.readFile
	}
	s, err := load(c)
	if err != nil {
		return System{}, err
	}
	if f.command.Given("qubits") {
		return s.withQubits(f.qubits)
	}
	return s, nil
}

// check requires exactly one file or one model.
func (f *Flags) check() error {
	files := f.command.Args()
	modelFlag := f.firstModelFlag()
	switch {
	case f.qubitOrder != "" && f.qubitOrder != "left" && f.qubitOrder != "right":
		return cli.Usagef("--qubit-order is left or right, not %q", f.qubitOrder)
	case len(files) > 1:
		return cli.Usagef("%q and %q cannot both be the Hamiltonian's file; "+
			"write lists without spaces, as in --beta 0.5,1", files[0], files[1])
	case len(files) == 1 && modelFlag != "":
		return cli.Usagef("--%s describes a model, and %q names a file; give one or the other", modelFlag, files[0])
	case len(files) == 0 && f.model.name == "":
		choices := cli.Enumerate(prefixed("--model ", modelNames(models)), "or")
		return cli.Usagef("there is no Hamiltonian; name a file, or give %s with --sites N", choices)
	}
	return nil
}

func (f *Flags) readOptions() hamiltonian.ReadOptions {
	return hamiltonian.ReadOptions{
		QubitOrder: hamiltonian.QubitOrder(f.qubitOrder),
		AllowIdle:  f.command.Given("qubits"),
	}
}

func (f *Flags) readFile(c *cli.Console) (System, error) {
	name := f.command.Args()[0]
	sum, warnings, err := cli.Read(c, name, f.readHermitian)
	if err != nil {
		return System{}, err
	}
	return System{Sum: sum, Description: cli.CaptionName(name), Warnings: warnings}, nil
}

func (f *Flags) readHermitian(r io.Reader) (hamiltonian.Sum, []string, error) {
	sum, warnings, err := hamiltonian.Read(r, f.readOptions())
	if err != nil {
		return hamiltonian.Sum{}, nil, err
	}
	sum, err = sum.Hermitian()
	return sum, warnings, err
}

func (f *Flags) buildModel(c *cli.Console) (System, error) {
	m, values, err := f.model.resolve()
	if err != nil {
		return System{}, err
	}
	g, err := f.lattice.build(c)
	if err != nil {
		return System{}, err
	}
	sum, err := m.build(g.lattice, values)
	if err != nil {
		return System{}, cli.BadInput(err)
	}
	s := System{
		Sum:         sum,
		Description: m.describe(g.description, values),
		Warnings:    slices.Concat(g.warnings, g.doubts(m.secondNeighbourFlags(values))),
	}
	if m.closedForm != nil {
		s.closedForm = m.closedForm(g.shape, values)
	}
	return s, nil
}

// withQubits adds idle qubits, to make so many in all.
func (s System) withQubits(qubits int) (System, error) {
	if qubits < s.Sum.Qubits() {
		return System{}, cli.Usagef("--qubits %d is fewer than the Hamiltonian's %d; "+
			"it gives the total, idle qubits included", qubits, s.Sum.Qubits())
	}
	if qubits > s.Sum.Qubits() {
		s.closedForm = nil // It does not count the idle qubits.
	}
	sum, err := s.Sum.WithQubits(qubits)
	if err != nil {
		return System{}, cli.Usagef("--qubits: %w", err)
	}
	s.Sum = sum
	return s, nil
}

// ClosedForm returns the system's closed form, if it has one that can be evaluated up to the coldest β.
func (s System) ClosedForm(coldest float64) (form ClosedForm, found bool) {
	if s.closedForm == nil || !s.closedForm.Reaches(coldest) {
		return nil, false
	}
	return s.closedForm, true
}
