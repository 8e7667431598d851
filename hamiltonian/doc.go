// Package hamiltonian represents operators as sums of Kronecker products of small matrices. A [Sum] is made of
// Pauli strings on qubits. A [Model] is on any sites: spins of any size, electrons, fermions, bosons, or your own.
// Both are immutable, and packages thermal, ground and expm take either.
//
// Site 0 is the first Kronecker factor. So qubit 0 is the most significant bit of an amplitude's index,
// as in OpenFermion.
//
// # Pauli sums
//
// [Parse] reads a sum as one writes it, [New] takes a list of terms, and [Read] takes what Qiskit, OpenFermion
// and other programs print:
//
//	h, err := hamiltonian.Parse("X0 X1 + 0.5 Z0")
//	square, err := h.Mul(h)
//	energy, err := h.Expectation(amplitudes)
//
// # Models
//
// A model lists its kinds of [Site], and terms that name only the sites they act on. [Interaction] lists the names
// of the operators. Fermions get their signs from the order of a product.
//
//	spin, err := hamiltonian.Spin(1.5)
//	kondo, err := hamiltonian.NewModel([]hamiltonian.Site{spin, hamiltonian.Electron()},
//		hamiltonian.Interaction{Coefficient: 0.2, Operator: "SdotS", Sites: []int{0, 1}},
//		hamiltonian.Interaction{Coefficient: 4, Operator: "Nup Ndn", Sites: []int{1, 1}},
//	)
//
// An operator need not be Hermitian until it is used as a Hamiltonian. [Model.Hermitian] checks that, and
// [Model.Charges] finds what it conserves. [Model.Sum] and [Sum.Model] convert between the two forms.
//
// # Standard models on lattices
//
// A [Lattice] is a graph of sites. [Chain], [Ladder] and [Grid] make the common ones, and [ReadBonds] reads any.
// [NewLattice] repeats any unit cell of package lattice, in up to three dimensions:
//
//	cell, err := lattice.Named("pyrochlore")
//	graph, err := hamiltonian.NewLattice(cell, lattice.Shape{Size: []int{2, 2, 1}})
//	h, err := hamiltonian.Heisenberg(graph, hamiltonian.Exchange{Coupling: 1, Anisotropy: 1})
//
// [TFIM], [Heisenberg] and [Kitaev] return Pauli sums. [NewMagnet], [NewHubbard] and [NewTJ] return models.
// A parameter that is left out is 0.
//
// # Files
//
// [ReadModel] reads a model file. [ReadSystem] also reads HPhi's input, FCIDUMP and printed fermions, and returns
// the file's sector and coordinates. A model file that is a unit cell is repeated over a shape:
//
//	system, warnings, err := hamiltonian.ReadSystem(file, hamiltonian.ModelOptions{
//		Parameters: map[string]complex128{"J": 1.5},
//		Shape:      lattice.Shape{Supercell: [][]int{{4, 2}, {-2, 4}}},
//	})
//
// Every reader returns warnings on what it skipped or had to assume. Show them to the user.
//
// # Applying an operator
//
// [NewOperator] and [NewModelOperator] multiply vectors without forming a matrix. [NewMPO] and [NewModelMPO] give
// a matrix product operator. Each is generic, and takes float64 only if the operator's matrix is real:
//
//	operator, err := hamiltonian.NewOperator[float64](h)
//	err = operator.Apply(ctx, images, vectors)
package hamiltonian
