package solver_test

import (
	"context"
	"fmt"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/fit/solver"
	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/check"
)

// Twice the splitting has the same heat capacity at twice the temperature, and needs no new solution.
func Example() {
	var s solver.Solver
	for _, splitting := range []complex128{1, 2} {
		term := hamiltonian.Interaction{Coefficient: splitting, Operator: "Sz", Sites: []int{0}}
		h := check.Must(hamiltonian.NewModel(make([]hamiltonian.Site, 1), term))
		answers := check.Must(s.Solve(context.Background(), h, []solver.Request{{Beta: 2.4 / real(splitting)}}))
		fmt.Printf("%.4f %d\n", answers[0].HeatCapacity.Value, s.Solved)
	}
	// Output:
	// 0.4392 1
	// 0.4392 1
}
