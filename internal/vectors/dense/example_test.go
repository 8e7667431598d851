package dense_test

import (
	"context"
	"fmt"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/model/traceless"
	"github.com/kronsketch/kronsketch/internal/vectors/dense"
)

// Two spins have a singlet and a triplet, and only their two antiparallel states are connected.
func Example() {
	h := check.Must(traceless.FromPauli(check.Must(hamiltonian.Parse("X0 X1 + Y0 Y1 + Z0 Z1"))))
	blocks, _ := dense.FindBlocks(h.Rows(), 4, 4)
	levels := check.Must(dense.Diagonalize[float64](context.Background(), blocks, nil, func(float64) {}))
	fmt.Printf("%d %.0f\n", blocks.Largest(), levels.Energies)
	// Output: 2 [1 -3 1 1]
}
