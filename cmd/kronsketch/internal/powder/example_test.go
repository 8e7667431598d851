package powder_test

import (
	"context"
	"fmt"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/powder"
	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/thermal"
)

// A spin 1 with a strong easy axis keeps a third of its response, and saturates at half its moment.
func Example() {
	axis := hamiltonian.Interaction{Coefficient: -1e6, Operator: "Sz Sz", Sites: []int{0, 0}}
	ion := check.Must(hamiltonian.NewModel([]hamiltonian.Site{check.Must(hamiltonian.Spin(1))}, axis))
	result, err := new(powder.Average).Compute(context.Background(), ion, []float64{1}, thermal.Options{Fields: []float64{0, 30}})
	fmt.Printf("%.3f %.2f %v\n", result.Points[0].Observables[1].Value, result.Points[1].Observables[0].Value, err)
	// Output: 0.333 0.50 <nil>
}
