package hamiltonian

import (
	"io"

	"github.com/kronsketch/kronsketch/internal/format/modelfile"
	"github.com/kronsketch/kronsketch/internal/format/systemfile"
	"github.com/kronsketch/kronsketch/internal/format/textfile"
	"github.com/kronsketch/kronsketch/internal/model/sites"
	"github.com/kronsketch/kronsketch/lattice"
)

// ModelOptions adjusts [ReadModel] and [ReadSystem].
type ModelOptions struct {
	// Parameters gives named couplings their values, and overrides the file's own.
	// A name that the file does not use is refused.
	Parameters map[string]complex128
	// Spins lists the sizes of the spins of a file without Sites, and repeats along them. Nil means spins ½.
	// A SpinOp that is printed without its header needs them.
	Spins []float64
	// Sites, if set, are the sites of a file without Sites, such as those of the Hamiltonian for an observable.
	Sites []Site
	// Folder is where the files that HPhi's namelist.def lists are sought. Empty means the working directory.
	Folder string
	// SpinOrbitals, if set, says whether an FCIDUMP's orbitals are spin orbitals, with spin up in the odd ones.
	// Without it, a file whose header does not say is refused if its orbitals come in equal pairs.
	SpinOrbitals *bool
	// Shape is the cluster over which a model file with a Cell is repeated. Only such a file takes it.
	Shape lattice.Shape
}

func (o ModelOptions) given() modelfile.Given {
	return modelfile.Given{
		Parameters: o.Parameters, Spins: o.Spins, Sites: kindsOf(o.Sites), Folder: o.Folder,
		SpinOrbitals: o.SpinOrbitals, Shape: o.Shape,
	}
}

// System is a model, and what else its file says.
type System struct {
	Model Model
	// Sz and Particles, if set, are the totals of the states that the file asks for.
	Sz        *float64
	Particles *int
	// Coordinates, if known, hold a point for each site. Periods, if known, are the vectors that span the cluster.
	Coordinates, Periods [][]float64
	// Cluster is set for a model file with a Cell. It gives the translations of the sites.
	Cluster *lattice.Cluster
}

// ReadSystem reads any file of spins or fermions, and tells its format from the content:
//
//   - a model file, as [ReadModel] does;
//   - HPhi's Standard-mode file, whose couplings the Parameters may override, or its Expert-mode namelist.def;
//   - FCIDUMP, restricted or not;
//   - OpenFermion's FermionOperator, and Qiskit Nature's SpinOp and FermionicOp, as they are printed.
//
// The warnings name whatever it skipped or had to assume; show them to the user.
func ReadSystem(r io.Reader, opts ModelOptions) (system System, warnings []string, err error) {
	text, err := textfile.Read(r)
	if err != nil {
		return System{}, nil, err
	}
	found, err := systemfile.Read(text, opts.given())
	if err != nil {
		return System{}, nil, err
	}
	system.Model = Model{sites.HoldWith(found.Sum, found.Integrals)}
	system.Coordinates, system.Periods = found.Layout.Positions, found.Layout.Periods
	system.Cluster = found.Cluster
	for _, total := range found.Totals {
		if total.Charge == sites.TwiceSz {
			system.Sz = new(float64(total.Value) / 2)
		} else {
			system.Particles = new(total.Value)
		}
	}
	return system, found.Warnings, nil
}

// ReadModel reads a model file, which is TOML and may be a lattice file of XDiag:
//
//	Sites = ["5/2", "1/2", "1/2"]
//	Interactions = [["J", "SdotS", 0, 1], ["J", "SdotS", 0, 2], [0.3, "Sz Sz", 0, 0]]
//	[Parameters]
//	J = 12.5
//
// Each row is an [Interaction], whose coefficient is a number, [re, im], a name, or arithmetic such as "J*(1 - d)".
// The Sites are as [ParseSite] reads them, and one entry serves for all. Without them they are the spinless fermions
// or the electrons that the operators call for, and otherwise spins.
//
// A file with the lattice vectors Cell is a unit cell, and each row is repeated in each cell of the options' Shape.
// A site in another cell is [site, offsets…]. Rows that a small cluster wraps onto the same sites add up.
//
// The warnings name whatever it had to assume; show them to the user. The file may have 16 MiB.
func ReadModel(r io.Reader, opts ModelOptions) (model Model, warnings []string, err error) {
	text, err := textfile.Read(r)
	if err != nil {
		return Model{}, nil, err
	}
	found, err := modelfile.Read(text, opts.given())
	model, err = modelOf(found.Sum, err)
	return model, found.Warnings, err
}
