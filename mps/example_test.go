package mps_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/expm"
	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/mps"
)

func must[V any](value V, err error) V {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

// Cooling a product state of 100 spins to the ground state of an Ising chain.
func Example() {
	ctx, truncation := context.Background(), mps.Truncation{Tolerance: 1e-6}
	h := must(hamiltonian.TFIM(must(hamiltonian.Chain(100, hamiltonian.Open)), hamiltonian.Ising{Coupling: 1, Field: 2}))
	step, _, err := expm.NewMPO[float64](ctx, h, 0.5, truncation)
	if err != nil {
		log.Fatal(err)
	}
	state := must(step.ApplyProduct(ctx, slices.Repeat(kron.Vector[float64]{{1, 1}}, 100)))
	for range 8 {
		if state, _, err = step.Apply(ctx, state, truncation); err != nil {
			log.Fatal(err)
		}
	}
	fmt.Printf("energy %.5f, entanglement %.3f\n", must(state.Expectation(must(hamiltonian.NewMPO[float64](h)))), must(state.Entropy(50)))
	// Output: energy -212.57731, entanglement 0.089
}

func ExampleFromAmplitudes() {
	ghz := []complex128{1, 0, 0, 0, 0, 0, 0, 1i}
	state, _, err := mps.FromAmplitudes(ghz, []int{2, 2, 2}, mps.Truncation{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("bonds %v, entanglement %.3f bits\n", state.BondDims(), must(state.Entropy(1))/math.Ln2)
	// Output: bonds [2 2], entanglement 1.000 bits
}

// The trace of the identity on 2000 qubits is far beyond float64.
func ExampleScaled() {
	trace := must(must(mps.Identity[float64](slices.Repeat([]int{2}, 2000))).Trace())
	fmt.Printf("2^%.0f\n", trace.Log()/math.Ln2)
	// Output: 2^2000
}
