package spectrum_test

import (
	"context"
	"fmt"
	"slices"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/quantum/pauli"
	"github.com/kronsketch/kronsketch/thermal/internal/exact"
)

// The Heisenberg pair conserves Sᶻ, so no block has more than two states.
func Example() {
	h := check.Must(hamiltonian.Parse("X0 X1 + Y0 Y1 + Z0 Z1"))
	blocks := spectrum.Find(2, pauli.Masks(2, h.Terms()))
	levels := check.Must(spectrum.Diagonalize[float64](context.Background(), blocks, nil, func(float64) {}))
	fmt.Printf("%d %.3f\n", blocks.Largest(), slices.Sorted(slices.Values(levels.Energies)))
	// Output: 2 [-3.000 1.000 1.000 1.000]
}
