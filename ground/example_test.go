package ground_test

import (
	"context"
	"fmt"
	"log"

	"github.com/kronsketch/kronsketch/ground"
	"github.com/kronsketch/kronsketch/hamiltonian"
)

// A Heisenberg chain of 32 spins has a singlet for its ground state, and a triplet above it.
func Example() {
	chain, _ := hamiltonian.Chain(32, hamiltonian.Open)
	h, _ := hamiltonian.Heisenberg(chain, hamiltonian.Exchange{Coupling: 1, Anisotropy: 1})
	result, err := ground.Compute(context.Background(), h, ground.Options{Levels: 2})
	if err != nil {
		log.Fatal(err)
	}
	lowest, next := result.Levels[0], result.Levels[1]
	fmt.Printf("%s: energy %.5f at Sz = %v, gap %.4f\n",
		result.Backend, lowest.Energy.Value, *lowest.Sz, next.Energy.Value-lowest.Energy.Value)
	// Output: dmrg: energy -13.99732 at Sz = 0, gap 0.1177
}
