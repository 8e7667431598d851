package vector_test

import (
	"context"
	"fmt"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/model/traceless"
	"github.com/kronsketch/kronsketch/internal/system/ranks"
	"github.com/kronsketch/kronsketch/internal/trace/estimator"
	"github.com/kronsketch/kronsketch/thermal/internal/backend"
	"github.com/kronsketch/kronsketch/thermal/internal/thermo"
	"github.com/kronsketch/kronsketch/thermal/internal/vector"
)

// Five free spins have Z = (2 cosh β)⁵.
func Example() {
	job := &backend.Job{
		System:  check.Must(thermo.NewSystem(check.Must(traceless.FromPauli(check.Must(hamiltonian.Parse("X0 + X1 + X2 + X3 + X4")))))),
		Betas:   []float64{5},
		Options: backend.Options{Layout: estimator.Layout{Method: estimator.XNysTrace, Probes: 16, Audit: 6}},
		Machine: backend.NewMachine(ranks.Alone, 0),
		Notes:   new(backend.Notes),
	}
	solver := vector.New(job)
	check.Must(solver.Plan())
	solution := check.Must(solver.Solve(context.Background()))
	fmt.Printf("ln Z = %.6f\n", solution.Points[0].LogZ.Value)
	// Output: ln Z = 25.000227
}
