package hamiltonian_test

import (
	"testing"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/linalg"
)

func TestForgottenWeightsAreRefused(t *testing.T) {
	lattice := hamiltonian.Lattice{Sites: 3, Bonds: []hamiltonian.Bond{{From: 0, To: 1}, {From: 1, To: 2}}}
	_, err := hamiltonian.TFIM(lattice, hamiltonian.Ising{Coupling: 1, Field: 1})
	check.Fails(t, err, "Weight")
	_, err = hamiltonian.Heisenberg(lattice, hamiltonian.Exchange{Coupling: 1, Anisotropy: 1})
	check.Fails(t, err, "Weight")
	second := hamiltonian.Lattice{Sites: 3, SecondBonds: lattice.Bonds}
	_, err = hamiltonian.Heisenberg(second, hamiltonian.Exchange{SecondCoupling: 1})
	check.Fails(t, err, "Weight")

	free := check.Must(hamiltonian.TFIM(lattice, hamiltonian.Ising{Field: 1}))
	assertSame(t, "no coupling", free, parse("-X0 - X1 - X2"))
	lattice.Bonds[1].Weight = 2
	diluted := check.Must(hamiltonian.TFIM(lattice, hamiltonian.Ising{Coupling: 1}))
	assertSame(t, "one bond cut", diluted, parse("-2 Z1 Z2"))
}

func TestALargerStateNamesWithQubits(t *testing.T) {
	state := []complex128{1, 0, 0, 0, 0, 0, 0, 0}
	_, err := parse("Z0").Expectation(state)
	check.Fails(t, err, "WithQubits(3)")
	check.Near(t, "⟨Z₀⟩", check.Must(check.Must(parse("Z0").WithQubits(3)).Expectation(state)), 1, 0)

	operator := check.Must(hamiltonian.NewOperator[float64](parse("Z0")))
	check.Fails(t, operator.Apply(t.Context(), linalg.New[float64](8, 1), linalg.New[float64](8, 1)), "WithQubits(3)")
	product := kron.Vector[float64]{{1, 0}, {1, 0}}
	check.Fails(t, operator.ApplyKron(t.Context(), make([]float64, 4), product), "WithQubits(2)")
}
