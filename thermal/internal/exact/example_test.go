package exact_test

import (
	"context"
	"fmt"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/model/traceless"
	"github.com/kronsketch/kronsketch/internal/system/ranks"
	"github.com/kronsketch/kronsketch/thermal/internal/backend"
	"github.com/kronsketch/kronsketch/thermal/internal/exact"
	"github.com/kronsketch/kronsketch/thermal/internal/thermo"
)

// The Heisenberg pair has Z = e^(3β) + 3e^(−β).
func Example() {
	job := &backend.Job{
		System:  check.Must(thermo.NewSystem(check.Must(traceless.FromPauli(check.Must(hamiltonian.Parse("X0 X1 + Y0 Y1 + Z0 Z1")))))),
		Betas:   []float64{5},
		Machine: backend.NewMachine(ranks.Alone, 0),
		Notes:   new(backend.Notes),
	}
	solver := exact.New(job)
	check.Must(solver.Plan())
	solution := check.Must(solver.Solve(context.Background()))
	fmt.Printf("ln Z = %.9f\n", solution.Points[0].LogZ.Value)
	// Output: ln Z = 15.000000006
}
