// Package kron defines Kronecker vectors, and the interfaces through which the algorithms of kronsketch see a matrix
// and a random test matrix. Wrap your matrix here, and pass it to tracest, lowrank or recovery.
//
// # Kronecker vectors
//
// A [Vector] is the product v₀⊗v₁⊗… of one short factor for each site. It stores the sum of their lengths, and stands
// for the product of them. Sites may differ in dimension. The first factor is the most significant: entry (i, j) of
// a⊗b has the index i·len(b) + j.
//
//	v := kron.Vector[float64]{{1, 2}, {1, 10, 100}}
//	entries, err := v.Dense()
//	fmt.Println(entries) // [1 10 100 2 20 200]
//
// # Oracles and operators
//
// An [Oracle] is a matrix A that answers only products with Kronecker vectors. An [Operator] also answers products
// with any block of vectors. Some methods need A* too, and ask for an [Adjointer].
//
//   - [FromMatrix] and [FromSparse] wrap stored entries, without copying them.
//   - [Product], [Sum] and [SumOfProducts] build A₀⊗A₁⊗…, a Kronecker sum and a sum of products, and never form them.
//   - [FromFunc] and [FromKronFunc] wrap your own function. Only these lack an adjoint, which [WithAdjoint] adds.
//
// This applies the Kronecker product of a swap and the identity:
//
//	swap, err := linalg.FromRowMajor(2, 2, []float64{0, 1, 1, 0})
//	a, err := kron.Product(swap, linalg.Identity[float64](3))
//	image := make([]float64, 6)
//	err = a.ApplyKron(ctx, image, v)
//	fmt.Println(image) // [2 20 200 1 10 100]
//
// A function gets a zeroed dst, and is called for one vector at a time. Its error ends the job that called it.
//
//	shift, err := kron.FromFunc(6, 6, func(_ context.Context, dst, x []float64) error {
//		copy(dst[1:], x)
//		return nil
//	})
//
// # Test matrices
//
// A [TestMatrix] is a random n×k matrix Ω = [ω₀ … ωₖ₋₁]/√k with E ΩΩ* = I. The probes ωⱼ are its columns without the
// factor 1/√k. Packages sketch and krsketch draw test matrices. [SketchRight] forms A·Ω and [SketchLeft] Ψ*·A, each in
// the fastest way that the pair allows.
//
//	omega, err := krsketch.New[float64]([]int{2, 3}, 4, krsketch.Options{Seed: 1})
//	y, err := kron.SketchRight(ctx, shift, omega)
//	fmt.Println(y.Dims()) // 6 4
//
// An oracle that is no operator can be probed only by a [FactoredTestMatrix], whose probes are Kronecker vectors.
//
// # Errors
//
// Sizes that do not fit together give an error, and so does a vector too long for the memory. A length that an int
// cannot count is math.MaxInt. A [Term] whose coefficient is left out is 0, not 1, so a sum of only such is refused.
package kron
