// Package hamiltonian represents operators on qubits as sums of Pauli strings. It
// has their algebra, spin models on lattices, readers for the formats of other
// tools, and a matrix-free product.
//
// Qubit 0 is the first Kronecker factor, and so the most significant bit of an
// amplitude's index, as in OpenFermion.
package hamiltonian
