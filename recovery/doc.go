// Package recovery finds an operator B from measurements of yᵀ·B·x, given a linear [Family] that B is in or near. The
// transpose is plain, also for complex vectors.
//
// The vectors are random, and the fit Σ cₖ·Mₖ is by least squares. With d parameters, d queries determine a B in the
// family, and 10 more are needed to judge the fit. For any other B, p queries give about √(1 + d/(p − d)) times the
// least error that the family allows. The default is p = 4·d.
//
// # Asking a function
//
// Choose a family: [Toeplitz], [Hankel], [Circulant], [Diagonal], [Banded], [Pattern], or a [Basis] of your own.
// [Recover] then calls your function for each [Query], in order. This one measures B = diag(1, 2, 3).
//
//	family, err := recovery.Diagonal[float64](3, 3)
//	measure := func(_ context.Context, q recovery.Query[float64]) (float64, error) {
//		x, y := q.X[0], q.Y[0]
//		return y[0]*x[0] + 2*y[1]*x[1] + 3*y[2]*x[2], nil
//	}
//	opts := recovery.Options[float64]{Queries: 20, Seed: 1}
//	fit, err := recovery.Recover(ctx, measure, family, opts)
//	fmt.Printf("%.3f %v\n", fit.Coefficients, fit.Reliable) // [1.000 2.000 3.000] true
//
// The [Result] has a standard error for each coefficient, and an estimate of ‖B − fit‖/‖B‖ from the residual. With
// [Options.Adaptive] or a tolerance, the queries come in rounds until more would gain little. [Simulate] answers them
// from a known matrix, to try out a family and a budget.
//
// # Measuring elsewhere
//
// A [Plan] holds the same queries for an experiment. [Plan.Save] writes it for NumPy, and [LoadPlan] reads it back.
//
//	plan, err := recovery.NewPlan(ctx, family, opts)
//	answers := make([]float64, plan.Len())
//	for i := range answers {
//		q, err := plan.Query(i)
//		answers[i], err = measure(ctx, q)
//	}
//	fit, err = plan.Solve(ctx, answers)
//
// # Learning a Hamiltonian
//
// In a [Pauli] family a query is the energy of a product state, so nothing of size 2ⁿ is formed. It needs complex128.
//
//	h, err := hamiltonian.Parse("0.5 X0 X1 - 2 Z1")
//	paulis, err := recovery.Pauli[complex128](h.Qubits(), h.Terms()...)
//	learned, err := recovery.SimulateHamiltonian(ctx, h, paulis, recovery.Options[complex128]{Queries: 20})
//	fmt.Printf("%s %.3f\n", paulis.Label(0), real(learned.Coefficients[0])) // X0 X1 0.500
//
// # Errors
//
// What can be refused is refused before the first query, such as a basis that is dependent ([ErrDependent]). If your
// function fails or the context ends, the result holds the answers so far, and [Options.Answers] continues from them.
// A doubtful fit is no error: see [Result.Reliable] and [Result.Warnings], which also names answers that are all 0.
//
// The method is that of Camaño, Epperly, Meyer and Tropp, "Faster Linear Algebra Algorithms with Structured Random
// Matrices" (2025).
package recovery
