package recovery_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/recovery"
)

// The response of a filter, from 4 measurements for each of its 49 taps.
func Example() {
	measure := func(_ context.Context, q recovery.Query[float64]) (sum float64, _ error) {
		for i, y := range q.Y[0] {
			for j, x := range q.X[0] {
				sum += y * x / (1 + math.Abs(float64(i-j)))
			}
		}
		return sum, nil
	}
	family, err := recovery.Toeplitz[float64](25, 25)
	if err != nil {
		log.Fatal(err)
	}
	fit, err := recovery.Recover(context.Background(), measure, family, recovery.Options[float64]{})
	if err != nil {
		log.Fatal(err) // fit.Answers holds what was measured, to continue from.
	}
	fmt.Printf("%s is %.6f, after %d queries\n", family.Label(27), fit.Coefficients[27], fit.Calls)
	// Output: offset 3 is 0.250000, after 196 queries
}

// Learning a Hamiltonian from the energies of product states, with a family that lacks a term.
func ExamplePauli() {
	guess, guessErr := hamiltonian.Parse("Z0 Z1 + Z1 Z2 + X0 + X1 + X2")
	truth, truthErr := hamiltonian.Parse("-Z0 Z1 - 0.8 Z1 Z2 + 0.3 X0 + 0.5 X1 + 0.4 X2 + 0.1 Y0 Y2")
	family, err := recovery.Pauli[complex128](3, guess.Terms()...)
	if guessErr != nil || truthErr != nil || err != nil {
		log.Fatal(guessErr, truthErr, err)
	}
	fit, err := recovery.SimulateHamiltonian(context.Background(), truth, family, recovery.Options[complex128]{Queries: 400})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s: %.2f ± %.3f\n%s\n", family.Label(3), real(fit.Coefficients[3]), fit.Errors[3], fit.Warnings[0])
	// Output:
	// Z1 Z2: -0.80 ± 0.005
	// the answers point to strings that the family lacks, most clearly Y0 Y2; add them, and fit the same answers again
}

// An experiment in two steps. Between them, Save and LoadPlan keep the plan in a file.
func ExamplePlan() {
	family, err := recovery.Diagonal[float64](2, 2)
	if err != nil {
		log.Fatal(err)
	}
	plan, err := recovery.NewPlan(context.Background(), family, recovery.Options[float64]{Queries: 12})
	if err != nil {
		log.Fatal(err)
	}
	answers := make([]float64, plan.Len())
	for i := range answers {
		q, _ := plan.Query(i) // It fails only for an index out of range.
		answers[i] = 3*q.Y[0][0]*q.X[0][0] - q.Y[0][1]*q.X[0][1]
	}
	fit, err := plan.Solve(context.Background(), answers)
	fmt.Printf("%.6f %v\n", fit.Coefficients, err)
	// Output: [3.000000 -1.000000] <nil>
}
