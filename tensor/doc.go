// Package tensor decomposes a dense tensor, real or complex: as a tensor train, in Tucker's form, or as a sum of outer
// products (CP).
//
// # Tensors
//
// A [Dense] is a view of your slice, in the order of C and NumPy or in that of Fortran. Nothing here changes it. The
// snippets take x[i, j, k] = sin((i + j + k)/10), which has the rank 2 across every cut.
//
//	data := make([]float64, 40*40*40)
//	for at := range data {
//		data[at] = math.Sin(float64(at/1600+at/40%40+at%40) / 10)
//	}
//	x, err := tensor.FromRowMajor([]int{40, 40, 40}, data)
//
// # The three forms
//
// [Train] gives x[i, j, k] ≈ G₀[i]·G₁[j]·G₂[k], a product of matrices with one rank for each bond. It suits many
// modes, and [TrainResult.State] returns it as a matrix product state. With a tolerance, the ranks are found for you.
//
//	train, err := tensor.Train(ctx, x, tensor.Options[float64]{Tolerance: 1e-10})
//	fmt.Println(train.Ranks, train.Compression) // [2 2] 200
//
// [Tucker] gives a small core, multiplied along each mode by a factor with orthonormal columns. It suits few modes.
//
//	tucker, err := tensor.Tucker(ctx, x, tensor.Options[float64]{Ranks: []int{2}})
//	fmt.Println(tucker.Core.Dims(), tucker.RelativeError < 1e-13) // [2 2 2] true
//
// [CP] gives Σᵣ wᵣ·aᵣ⊗bᵣ⊗cᵣ, whose components can often be interpreted. It takes one rank, and no tolerance. It finds
// a local minimum, and a best approximation need not exist. So read its warnings, and [CPResult.Converged].
//
//	cp, err := tensor.CP(ctx, x, tensor.Options[float64]{Ranks: []int{3}})
//	fmt.Println(len(cp.Weights), cp.RelativeError < 1e-6) // 3 true
//
// Each result holds a [Report]. Its relative error is in the Frobenius norm, and is computed, not estimated.
//
// # The method
//
// The unfolding along a mode is the matrix with a row for each index of that mode. Each decomposition first projects
// the unfoldings onto their ranges, which a Khatri–Rao sketch finds without a copy of the tensor or a large random
// matrix. That product of an unfolding with a Khatri–Rao product is [MTTKRP]. The same options give the same result
// on any number of threads.
//
// # Errors
//
// An empty mode, an entry that is not finite and a job too large for the memory give an error. A rank above what the
// sizes allow is lowered, and a tolerance may be out of reach. Each of those two gives a line in [Report.Warnings].
package tensor
