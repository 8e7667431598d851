// Package hamiltonian represents operators as sums of Kronecker products of small matrices. A [Sum] is
// made of Pauli strings on qubits. A [Model] is on any sites: spins of any size, electrons, fermions,
// bosons, or your own. Each has its algebra, standard models on lattices, readers for files,
// a matrix-free product and a matrix product operator.
//
// Qubit 0 is the first Kronecker factor, and so the most significant bit of an
// amplitude's index, as in OpenFermion.
package hamiltonian
