// Package linalg provides dense and sparse matrices, real and complex, and their factorizations. The other packages
// take and return its types. It is pure Go, on AVX-512, AVX2, NEON or portable kernels that are chosen at run time.
//
// # Matrices are views
//
// A [Matrix] of float64 or complex128 is a small value that refers to shared storage, as a slice does. [New] allocates
// one by columns. [FromRowMajor], [FromColumnMajor] and [FromVector] wrap your own slice without copying it.
//
//	a, err := linalg.FromRowMajor(3, 2, []float64{
//		1, 0,
//		1, 1,
//		1, 2,
//	})
//
// [Matrix.Slice], [Matrix.T] and [Matrix.H] copy nothing either, and every function accepts any view. Methods such as
// [Matrix.Scale] change the entries in place, so call [Matrix.Clone] first to keep them. A* is the conjugate transpose.
//
//	gram, err := linalg.Mul(a.H(), a)        // A*·A is [3 3; 3 5].
//	gram.Slice(1, 2, 1, 2).Scale(2)          // Now it is [3 3; 3 10].
//	err = linalg.Gemm(gram, -1, a.H(), a, 1) // This subtracts A*·A, in place.
//	fmt.Println(gram.At(1, 1))               // 5
//
// # Factorizations
//
// [QR], [SVD], [EigenHermitian] and [Cholesky] return thin factors, and leave their input unchanged. Singular values
// descend, and eigenvalues ascend. [TriangularFactor], [SingularValues] and [EigenvaluesHermitian] skip the vectors.
//
//	u, s, v, err := linalg.SVD(a) // A = U·diag(s)·V*
//	fmt.Printf("%d %.3f %d\n", u.Cols(), s, v.Cols()) // 2 [2.676 0.915] 2
//
// [LeastSquares] takes a matrix of any shape and rank, and returns the solution of least norm.
//
//	fit, err := linalg.LeastSquares(a, linalg.FromVector([]float64{1, 3, 5}))
//	fmt.Printf("%.3f %d\n", fit.X.Col(0), fit.Rank) // [1.000 2.000] 2
//
// # Sparse matrices
//
// A [Sparse] matrix is stored in compressed rows, and is immutable. Entries in the same place add up.
//
//	d, err := linalg.NewSparse(2, 3, []linalg.Entry[float64]{{Row: 0, Col: 2, Value: 4}})
//	product, err := d.Mul(a)
//	fmt.Println(product.At(0, 1)) // 8
//
// # gonum
//
// [FromGonum] and [ToGonum] share the storage of a dense matrix, and so do their complex twins. [SparseFromGonum]
// copies the non-zero entries.
//
// # Errors
//
// Shapes that do not fit together give an error. So do NaN or an infinity in a factorization, and a product or
// factorization too large for the memory. [ErrSingular] and [ErrNotPositiveDefinite] match with [errors.Is]. An index
// out of range or a negative size panics, as it does for a slice.
//
// Work is spread over GOMAXPROCS threads, and no result depends on their number.
package linalg
