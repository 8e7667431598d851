package main

import (
	"fmt"
	"io"
	"math"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/format/paulitext"
)

// systemFlags describe a Hamiltonian: a file, or a model on a lattice.
type systemFlags struct {
	*command
	model, lattice, size, bonds, boundary, qubitOrder string
	sites, qubits                                     int
	exchange                                          hamiltonian.Exchange
}

// system is a Hamiltonian, and a few words on it for a caption.
type system struct {
	sum         hamiltonian.Sum
	description string
	warnings    []string
}

const qubitOrderHelp = "the `END` of a label such as IXZ where qubit 0 is: left or right (default right; left in Symmer's JSON)"

func addSystemFlags(c *command) *systemFlags {
	f := &systemFlags{command: c}
	g := c.group("Hamiltonian")
	g.StringVar(&f.model, "model", "", "the model, by `NAME`. tfim: −J Σ ZZ − h Σ X, in Pauli matrices. heisenberg: J Σ (SxSx + SySy + Δ SzSz) − h Σ Sz, with S = σ/2")
	g.Float64Var(&f.exchange.Coupling, "coupling", 1, "the coupling `J`")
	g.Float64Var(&f.exchange.Field, "field", 0, "the field `h` (default 1 for tfim, else 0)")
	g.Float64Var(&f.exchange.Anisotropy, "anisotropy", 1, "the anisotropy `DELTA` of heisenberg")
	g.Float64Var(&f.exchange.SecondCoupling, "j2", 0, "the coupling `J2` of second neighbours in heisenberg")
	g.IntVar(&f.sites, "sites", 0, "a chain of `N` sites")
	g.StringVar(&f.lattice, "lattice", "", "a lattice, by `NAME`: ladder, square, triangular, honeycomb or kagome")
	g.StringVar(&f.size, "size", "", "the lattice's unit cells, `WxH`; for a ladder its length and legs")
	g.StringVar(&f.bonds, "bonds", "", "a graph, from a `FILE` with rows of i, j or i, j, J; sites count from 0")
	g.StringVar(&f.boundary, "boundary", "periodic", "the `KIND` of boundary: periodic, open, or cylinder (open along W)")
	g.IntVar(&f.qubits, "qubits", 0, "add idle qubits, to make `N` in all")
	g.StringVar(&f.qubitOrder, "qubit-order", "", qubitOrderHelp)
	return f
}

func (f *systemFlags) readOptions() hamiltonian.ReadOptions {
	return hamiltonian.ReadOptions{
		QubitOrder: hamiltonian.QubitOrder(f.qubitOrder),
		AllowIdle:  f.given("qubits") != "",
	}
}

// modelFlag returns a flag that describes a model, if one was given.
func (f *systemFlags) modelFlag() string {
	return f.given("model", "coupling", "field", "anisotropy", "j2", "sites", "lattice", "size", "bonds", "boundary")
}

func (f *systemFlags) isingField() float64 {
	if f.given("field") == "" {
		return 1
	}
	return f.exchange.Field
}

func (f *systemFlags) load(c *console) (s system, err error) {
	files, modelFlag := f.all.Args(), f.modelFlag()
	switch {
	case f.qubitOrder != "" && f.qubitOrder != "left" && f.qubitOrder != "right":
		return s, usage("--qubit-order is left or right, not %q", f.qubitOrder)
	case len(files) > 1:
		return s, usage("%q and %q cannot both be the Hamiltonian's file; write lists without spaces, as in --beta 0.5,1", files[0], files[1])
	case len(files) == 1 && modelFlag != "":
		return s, usage("--%s describes a model, and %q names a file; give one or the other", modelFlag, files[0])
	case len(files) == 1:
		s.description = captionName(files[0])
		s.warnings, err = readInput(files[0], c, func(r io.Reader) (warnings []string, err error) {
			s.sum, warnings, err = hamiltonian.Read(r, f.readOptions())
			if err != nil {
				return nil, err
			}
			s.sum, err = s.sum.Hermitian()
			return warnings, err
		})
	case f.model == "":
		return s, usage("there is no Hamiltonian; name a file, or give --model tfim or --model heisenberg with --sites N")
	default:
		s, err = f.build(c)
	}
	if err != nil || f.given("qubits") == "" {
		return s, err
	}
	if f.qubits < s.sum.Qubits() {
		return s, usage("--qubits %d is fewer than the Hamiltonian's %d; it gives the total, idle qubits included", f.qubits, s.sum.Qubits())
	}
	if s.sum, err = s.sum.WithQubits(f.qubits); err != nil {
		return s, usage("--qubits: %w", err)
	}
	return s, nil
}

func (f *systemFlags) build(c *console) (s system, err error) {
	p := f.exchange
	if f.model != "tfim" && f.model != "heisenberg" {
		return s, usage("unknown --model %q; use tfim or heisenberg", f.model)
	}
	if flag := f.given("anisotropy", "j2"); f.model == "tfim" && flag != "" {
		return s, usage("--%s belongs to --model heisenberg", flag)
	}
	if sum := p.Coupling + p.Field + p.Anisotropy + p.SecondCoupling; math.IsNaN(sum) || math.IsInf(sum, 0) {
		return s, usage("--coupling, --field, --anisotropy and --j2 must be finite numbers")
	}
	lattice, shape, warnings, err := f.graph(c)
	if err != nil {
		return s, err
	}
	s.warnings = warnings
	if f.wrapsOntoItself() {
		s.warnings = append(s.warnings, "the lattice is so short that it wraps onto itself: a pair of sites that is "+
			"joined both ways round counts as one bond, where HPhi counts two; for that, list the bonds with --bonds")
	}
	if f.model == "tfim" {
		p.Field = f.isingField()
		s.description = fmt.Sprintf("Transverse-field Ising model, %s, J = %g, h = %g", shape, p.Coupling, p.Field)
		s.sum, err = hamiltonian.TFIM(lattice, hamiltonian.Ising{Coupling: p.Coupling, Field: p.Field})
	} else {
		s.description = fmt.Sprintf("Heisenberg model, %s, J = %g, Δ = %g, h = %g", shape, p.Coupling, p.Anisotropy, p.Field)
		if p.SecondCoupling != 0 {
			s.description += fmt.Sprintf(", J2 = %g", p.SecondCoupling)
			if len(lattice.SecondBonds) == 0 {
				s.warnings = append(s.warnings, "--j2 has no effect: the lattice is too small to have second neighbours")
			}
		}
		s.sum, err = hamiltonian.Heisenberg(lattice, p)
	}
	if err != nil {
		return s, usageError{err}
	}
	return s, nil
}

func (f *systemFlags) graph(c *console) (lattice hamiltonian.Lattice, shape string, warnings []string, err error) {
	boundary := hamiltonian.Boundary(f.boundary)
	switch kind := f.given("sites", "lattice", "bonds"); {
	case kind == "" || kind != f.given("bonds", "lattice", "sites"):
		err = usage("give one of --sites N, --lattice NAME --size WxH and --bonds FILE")
	case (kind == "lattice") != (f.given("size") != ""):
		err = usage("--lattice and --size go together, as in --lattice square --size 4x4")
	case kind == "sites" && (f.sites < 1 || f.sites > paulitext.MaxQubits):
		err = usage("--sites must be from 1 to %d, not %d", paulitext.MaxQubits, f.sites)
	case kind == "sites":
		shape = f.boundary + " chain"
		lattice, err = hamiltonian.Chain(f.sites, boundary)
	case kind == "lattice":
		shape = fmt.Sprintf("%s %s %s", f.boundary, f.size, f.lattice)
		lattice, err = namedLattice(f.lattice, f.size, boundary)
	case f.given("boundary", "j2") != "":
		err = usage("--%s does not apply to --bonds; list every bond in the file, each with its own J", f.given("boundary", "j2"))
	default:
		shape = "bonds of " + captionName(f.bonds)
		warnings, err = readInput(f.bonds, c, func(r io.Reader) (warnings []string, err error) {
			lattice, warnings, err = hamiltonian.ReadBonds(r)
			return warnings, err
		})
	}
	if err != nil {
		err = usageError{err}
	}
	return lattice, shape, warnings, err
}
