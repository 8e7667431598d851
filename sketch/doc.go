// Package sketch draws test matrices that have no Kronecker structure: dense, sparse, and built on fast transforms.
// A sketch A·Ω with k columns stands in for a much wider A, in low-rank approximation, least squares and traces.
//
// # Drawing a test matrix
//
// Each family is a function of the rows n, the columns k and [Options]. It returns a [kron.TestMatrix], real or
// complex, with E ΩΩ* = I. The same options give the same matrix, so two that must be independent need two seeds.
//
//	omega, err := sketch.SparseStack[float64](1000, 200, sketch.Options{Seed: 1})
//	a := linalg.Identity[float64](1000).RowRange(0, 50)
//	y, err := kron.SketchRight(ctx, kron.FromMatrix(a), omega)
//	fmt.Printf("%d×%d %.3f\n", y.Rows(), y.Cols(), y.Norm()/a.Norm()) // 50×200 1.000
//
// # The families
//
//   - [SparseStack] is the one to try first on a matrix in memory. A product reads the input once, whatever k is.
//     [SparseUniform] does as well in practice. [CountSketch], [SparseIID] and [SparseCol] can miss part of the input.
//   - [SparseRTT] and [SubsampledRTT] mix the input by a fast [Transform] and then sample it, in O(n log n) a vector.
//   - [Gaussian] and [Spherical] are dense, and take O(n·k) a vector. Only their probes are independent, so only they
//     give a sound error bar by themselves, and only with them does a wider matrix extend a narrower one.
//
// Where a real matrix has random signs, a complex one has entries uniform on the unit circle.
//
// # Judging a test matrix
//
// On a subspace with the orthonormal basis Q, the injectivity is σₘᵢₙ(Ω*·Q)² and the dilation σₘₐₓ(Ω*·Q)². The
// algorithms work as long as the injectivity stays away from 0. [Distortion] measures both. Coordinate vectors are the
// hardest case for a sparse matrix, and a CountSketch sends some of these 50 to the same column:
//
//	injectivity, dilation, err := sketch.Distortion(omega, a.T())
//	fmt.Printf("%.1f %.0f\n", injectivity, dilation) // 0.3 2
//
//	omega, err = sketch.CountSketch[float64](1000, 200, sketch.Options{Seed: 1})
//	injectivity, dilation, err = sketch.Distortion(omega, a.T())
//	fmt.Printf("%.1f %.0f\n", injectivity, dilation) // 0.0 3
//
// # Errors
//
// A family refuses a negative size, an option that it has no use for, and a matrix too large for the memory.
//
// Definitions and defaults follow Camaño, Epperly, Meyer and Tropp, "Faster Linear Algebra Algorithms with Structured
// Random Matrices" (2025).
package sketch
