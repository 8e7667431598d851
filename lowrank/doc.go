// Package lowrank approximates a matrix by one of low rank, and solves least-squares problems, from random sketches.
//
// Every method takes the matrix as a [kron.Oracle], and any [kron.TestMatrix] Ω. The columns of Ω set the rank before
// truncation, and ten more than [Options.Rank] usually serve. An Ω with as many columns as rows is replaced by the
// identity. The snippets use a 200×200 Hilbert matrix h, whose singular values fall quickly.
//
// # Approximating
//
// [RSVD] projects A onto the range of A·Ω. It goes over A twice, and is the most accurate.
//
//	a := kron.FromMatrix(h)
//	omega, err := sketch.SparseStack[float64](200, 20, sketch.Options{Seed: 1})
//	svd, err := lowrank.RSVD(ctx, a, omega, lowrank.Options{Rank: 10})
//	fmt.Printf("%.3f %.0e\n", svd.S[0], svd.RelativeError) // 2.274 6e-07
//
// [Nystrom] needs one pass, for a positive semidefinite A. [GeneralizedNystrom] needs one for any A, and a second test
// matrix Ψ from another seed, with 1.5 times the columns. These two can work from Kronecker products alone.
//
// The result is an [SVD], or the [Factors] of A ≈ F·G*. Both hold an [Accuracy]: ‖A − Â‖/‖A‖ in the Frobenius norm.
// That is computed where it is cheap. Otherwise fresh audit probes ω estimate it, by E‖(A − Â)·ω‖² = ‖A − Â‖².
//
// # Streaming
//
// A [Stream] is the generalized Nyström approximation of a matrix that arrives in pieces, and is not kept.
//
//	psi, err := sketch.SparseStack[float64](200, 30, sketch.Options{Seed: 2})
//	stream, err := lowrank.NewStream(omega, psi, lowrank.Options{Rank: 10})
//	for j := range 200 {
//		err = stream.AddColumns(h.ColRange(j, j+1))
//	}
//	svd, err = stream.SVD()
//	fmt.Printf("%.3f\n", svd.S[0]) // 2.274
//
// # Least squares
//
// [SketchAndSolve] minimises ‖Ψ*·(A·X − B)‖. That has nearly the least residual, but its X can be far from the best.
// [SolveOptions.Refine] goes on to the least-squares solution, with the sketch as a preconditioner.
//
//	design := kron.FromMatrix(h.ColRange(0, 3))
//	solution, err := lowrank.SketchAndSolve(ctx, design, h.ColRange(3, 4), psi, lowrank.SolveOptions{Refine: true})
//	fmt.Printf("%.3f\n", solution.X.Col(0)) // [0.105 -0.890 1.772]
//
// # Errors
//
// Sizes that do not fit, entries that are not finite and a job too large for the memory give an error. So does an
// oracle that lacks what the method needs: its adjoint, or products with any vector. Nystrom returns [ErrNotPSD].
//
// The algorithms are those that Camaño, Epperly, Meyer and Tropp analyse for structured sketches in "Faster Linear
// Algebra Algorithms with Structured Random Matrices" (2025).
package lowrank
