// Package krsketch draws Khatri–Rao test matrices. Each probe is a Kronecker product ω = x₀⊗x₁⊗… of small independent
// random factors, one for each site. Only the factors are stored. So a probe can be far longer than the memory, and an
// operator with tensor structure can be applied to it site by site.
//
// # Drawing a test matrix
//
// [New] takes the dimension of each site and the number of probes. The result is a [kron.FactoredTestMatrix].
//
//	omega, err := krsketch.New[complex128]([]int{2, 3, 4}, 10, krsketch.Options{Seed: 1})
//	fmt.Println(omega.Dims()) // 24 10
//
// [Matrix.Factors] returns a probe as its factors, and [Matrix.Probe] writes it out. [Matrix.Mul] and
// [Matrix.AdjointMul] multiply by Ω = [ω₀ … ωₖ₋₁]/√k without forming it.
//
//	probe, err := omega.Factors(0)
//	square, err := probe.Dot(probe)
//	fmt.Printf("%v %.0f\n", probe.SiteDims(), real(square)) // [2 3 4] 24
//
// Probe j depends only on the options, the sites and j, so a wider matrix extends a narrower one. On a thousand
// qubits, the factors are all that can be used:
//
//	long, err := krsketch.New[float64](slices.Repeat([]int{2}, 1000), 10, krsketch.Options{Seed: 1})
//	factors, err := long.Factors(9)
//	fmt.Println(len(factors)) // 1000
//
// For a length that is no product of small sites, [NewWithRows] keeps the first rows of a longer product.
//
// # The base distribution
//
// Every factor is drawn from one [Base], with E xx* = I. So E ωω* = I, and estimates are unbiased. But the fourth
// moment of an overlap ω*·u is a product over the sites, and can grow exponentially with their number. The probes are
// heavy-tailed, which is why tracest and lowrank add dense audit probes to measure an error.
//
// The default is the spherical base of the matrix's field. [ComplexSpherical] has the lightest tails of all.
//
// # Errors
//
// New refuses a site of dimension below 1, an unknown base, and a complex base for a float64 matrix.
//
// The construction and its bases are those analysed by Camaño, Epperly, Meyer and Tropp in "Faster Linear Algebra
// Algorithms with Structured Random Matrices" (2025).
package krsketch
