package hamiltonian_test

import (
	"math"
	"slices"
	"testing"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/linalg"
)

func TestMPOMatchesTheMatrix(t *testing.T) { check.Fields(t, testMPO[float64], testMPO[complex128]) }

func testMPO[T linalg.Scalar](t *testing.T) {
	rng := check.Rand(1)
	for qubits := 1; qubits <= 6; qubits++ {
		for _, count := range []int{0, 1, 5, 60} {
			sum := check.Must(hamiltonian.New(qubits, check.PauliTerms[T, hamiltonian.Term](rng, qubits, count)...))
			check.Close(t, "MPO", check.Must(check.Must(hamiltonian.NewMPO[T](sum)).Dense()), check.PauliMatrix[T](qubits, sum.Terms()), 2e-13)
		}
	}
}

func allPairs(sites int, coupling func(i, j int) float64) hamiltonian.Sum {
	lattice := hamiltonian.Lattice{Sites: sites}
	for i := range sites {
		for j := range i {
			lattice.Bonds = append(lattice.Bonds, hamiltonian.Bond{From: j, To: i, Weight: coupling(i, j)})
		}
	}
	return check.Must(hamiltonian.Heisenberg(lattice, hamiltonian.Exchange{Coupling: 1, Anisotropy: 1}))
}

func TestMPOIsCompact(t *testing.T) {
	line, ring := check.Must(hamiltonian.Chain(30, hamiltonian.Open)), check.Must(hamiltonian.Chain(30, hamiltonian.Periodic))
	exchange := hamiltonian.Exchange{Coupling: 1, Anisotropy: 0.5, Field: 0.3}
	for i, c := range []struct {
		sum  hamiltonian.Sum
		bond int
	}{
		{check.Must(hamiltonian.TFIM(line, hamiltonian.Ising{Coupling: 1, Field: 2})), 3},
		{check.Must(hamiltonian.TFIM(ring, hamiltonian.Ising{Coupling: 1, Field: 2})), 4},
		{check.Must(hamiltonian.Heisenberg(line, exchange)), 5},
		{check.Must(hamiltonian.Heisenberg(ring, exchange)), 8},
		{allPairs(30, func(i, j int) float64 { return math.Pow(0.5, float64(i-j)) }), 5},
	} {
		if bond := slices.Max(check.Must(hamiltonian.NewMPO[float64](c.sum)).BondDims()); bond != c.bond {
			t.Errorf("case %d has bond %d, want %d", i, bond, c.bond)
		}
	}
}

func TestMPORefusals(t *testing.T) {
	// Every Pauli string on four qubits is coupled to its own copy, so 255 couplings cross the middle.
	_, err := hamiltonian.NewMPO[float64](parse(
		"(1 + X0 X4 + Y0 Y4 + Z0 Z4) (1 + X1 X5 + Y1 Y5 + Z1 Z5) (1 + X2 X6 + Y2 Y6 + Z2 Z6) (1 + X3 X7 + Y3 Y7 + Z3 Z7)"))
	check.Fails(t, err, "bond of 257", "limit of 256")
	_, err = hamiltonian.NewMPO[float64](parse("Y0"))
	check.Fails(t, err, "complex128")
	_, err = hamiltonian.NewMPO[float64](parse("2"))
	check.Fails(t, err, "at least one site")
}
