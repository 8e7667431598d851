package hamiltonian_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/lattice"
)

func Example() {
	h, err := hamiltonian.Parse("X0 X1 + 0.5 Z0")
	if err != nil {
		log.Fatal(err)
	}
	square, err := h.Mul(h)
	if err != nil {
		log.Fatal(err)
	}
	bell := []complex128{1, 0, 0, 1}
	energy, err := h.Expectation(bell)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("tr H²/4 = %v, ⟨H⟩ = %.3f\n", real(square.Constant()), real(energy))
	// Output: tr H²/4 = 1.25, ⟨H⟩ = 1.000
}

// In Qiskit's labels, qubit 0 is on the right.
func ExampleRead() {
	h, _, err := hamiltonian.Read(strings.NewReader("[('IZ', 1), ('XI', 2)]"), hamiltonian.ReadOptions{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(h)
	// Output:
	// 1 Z0
	// 2 X1
}

// A unit cell is repeated over a cluster. On a ring of two cells, this chain has two strong and two weak bonds.
func ExampleReadSystem() {
	const alternatingChain = `
Cell = [[2.0]]
Coordinates = [[0.0], [1.0]]
Interactions = [["J", "SzSz", 0, 1], ["J*(1 - delta)", "SzSz", 1, [0, 1]]]`
	system, _, err := hamiltonian.ReadSystem(strings.NewReader(alternatingChain), hamiltonian.ModelOptions{
		Parameters: map[string]complex128{"J": 4, "delta": 0.5},
		Shape:      lattice.Shape{Size: []int{2}},
	})
	if err != nil {
		log.Fatal(err)
	}
	h, err := system.Model.Sum()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(h)
	fmt.Println(system.Cluster.Translation(lattice.Offset{1}))
	// Output:
	// 1 Z0 Z1
	// 0.5 Z0 Z3
	// 0.5 Z1 Z2
	// 1 Z2 Z3
	// [2 3 0 1] <nil>
}
