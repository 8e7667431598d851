package thermal_test

import (
	"context"
	"fmt"
	"log"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/thermal"
)

func Example() {
	ring, err := hamiltonian.Chain(14, hamiltonian.Periodic)
	if err != nil {
		log.Fatal(err)
	}
	h, err := hamiltonian.Heisenberg(ring, hamiltonian.Exchange{Coupling: 1, Anisotropy: 1})
	if err != nil {
		log.Fatal(err)
	}
	result, err := thermal.Compute(context.Background(), h, []float64{10, 30}, thermal.Options{Seed: 1})
	if err != nil {
		log.Fatal(err)
	}
	for _, p := range result.Points {
		fmt.Printf("β = %v: ln Z = %.4f, C = %.3f, reliable %v\n", p.Beta, p.LogZ.Value, p.HeatCapacity.Value, p.Reliable)
	}
	// Output:
	// β = 10: ln Z = 62.7758, C = 1.357, reliable true
	// β = 30: ln Z = 187.9068, C = 0.025, reliable true
}
