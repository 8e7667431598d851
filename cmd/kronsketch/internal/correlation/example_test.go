package correlation_test

import (
	"context"
	"fmt"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/correlation"
	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/model/geometry"
	"github.com/kronsketch/kronsketch/thermal"
)

func Example() {
	ctx := context.Background()
	pair := check.Must(hamiltonian.Parse("Z0 Z1"))
	cold := check.Must(thermal.Compute(ctx, pair, []float64{50}, thermal.Options{Correlations: true})).Points[0]
	report := check.Must(correlation.New(geometry.Line(2), 2, 1))
	err := report.Add(ctx, "cold", cold.Correlations, cold.Reliable)
	matrix, factors := report.Document(0)
	fmt.Printf("%.2f, S(%.2f) = %.2f, %v\n", matrix.Value, factors[1].Q[0], factors[1].Value, err)
	// Output: [[0.25 -0.25] [-0.25 0.25]], S(3.14) = 0.50, <nil>
}
