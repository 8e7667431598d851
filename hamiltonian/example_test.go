package hamiltonian_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/kronsketch/kronsketch/hamiltonian"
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
