// Package tracest estimates the trace of a square matrix A from a few products with it, with one standard error.
//
// A probe with E ωω* = I has E ω*·A·ω = tr A. [Hutchinson] averages that over k probes, and its error falls as 1/√k.
// The other estimators first build a low-rank approximation Â from the products. They sum tr Â exactly, and estimate
// only tr(A − Â), so their error falls as fast as the spectrum does.
//
// # Estimating
//
// [Estimate] takes a [kron.Oracle] and any [kron.TestMatrix]. Here A is a Kronecker product with 4096 rows, and its
// trace is 1.01¹² = 1.1268.
//
//	site, err := linalg.FromRowMajor(2, 2, []float64{1, 0, 0, 0.01})
//	a, err := kron.Product(slices.Repeat([]linalg.Matrix[float64]{site}, 12)...)
//	omega, err := sketch.Spherical[float64](4096, 40, sketch.Options{Seed: 1})
//	result, err := tracest.Estimate(ctx, a, omega, tracest.Options{})
//	fmt.Printf("%.4f ± %.4f\n", result.Trace, result.Error) // 1.1270 ± 0.0004
//
// With as many products as rows, the diagonal is summed instead, and [Result.Exact] is set.
//
// # Choosing an estimator
//
//   - [XNysTrace], the default, is the most accurate for a positive semidefinite A.
//   - [XTrace] takes any [kron.Operator], at two products for each probe.
//   - [NAHutchPP] takes any oracle, also one that answers only Kronecker vectors.
//
// [NystromPP] and [HutchPP] are the forerunners of the first two. They use each probe either to build Â or to test it.
//
// # Audit probes
//
// The error is the scatter of the probes that test Â. Khatri–Rao probes are heavy-tailed, and sparse or trigonometric
// ones depend on each other, so their scatter runs small. Estimate therefore adds dense audit probes to such a test
// matrix, and only those test Â. [Options.Audit] sets their number.
//
//	products, err := krsketch.New[float64](slices.Repeat([]int{2}, 12), 30, krsketch.Options{Seed: 1})
//	result, err = tracest.Estimate(ctx, a, products, tracest.Options{})
//	fmt.Println(result.Products, result.Reliable) // 40 true
//
// An oracle that answers only Kronecker vectors needs a [kron.FactoredTestMatrix], and can take no audit probes. Its
// estimate is still unbiased, but [Result.Reliable] is false.
//
// # Errors
//
// Sizes that do not fit, too few probes, a product that is not finite and a job too large for the memory give an
// error. XNysTrace and Nyström++ return [ErrNotPSD] if the stored entries or the products show A to be unsuitable.
package tracest
