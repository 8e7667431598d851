package hilbert_test

import (
	"fmt"

	"github.com/kronsketch/kronsketch/internal/vectors/hilbert"
)

func ExampleQubits() {
	var space hilbert.Space = hilbert.Qubits(3)
	fmt.Println(space, space.SiteDims(), space.States())
	fmt.Println(space.CheckSplit(4))
	fmt.Println(space.CheckSplit(8))
	// Output:
	// 3 qubits [2 2 2] 8
	// <nil>
	// 8 ranks cannot split a state vector of 3 qubits; use at most 4
}
