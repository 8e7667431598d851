package traceless_test

import (
	"fmt"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/model/traceless"
)

func Example() {
	sum := check.Must(traceless.FromPauli(check.Must(hamiltonian.Parse("X0 - 1000 - 2 Z1"))))
	fmt.Println(sum.Constant, sum.Space, sum.Bound)
	// Output: -1000 2 qubits 3
}
