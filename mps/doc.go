// Package mps provides matrix product states and operators, real and complex, with any site dimensions.
//
// # States and operators
//
// A matrix product state, or tensor train, writes each amplitude as a product of one matrix for each site:
//
//	ψ(s₀, s₁, …) = A₀[s₀]·A₁[s₁]·…
//
// The matrices of a site are its [Core], and their sizes are the bond dimensions. An [Operator] has a row and a column
// in the place of each s. Site 0 is the first Kronecker factor, and there is at least one site.
//
// [FromKron] makes a product state, [FromAmplitudes] compresses a vector, and [NewState] takes cores:
//
//	up := []float64{1, 0}
//	neel, err := mps.FromKron(kron.Vector[float64]{up, {0, 1}, up, {0, 1}})
//
// Package hamiltonian makes the operator of a model, and package expm its exponential. A [State] and an [Operator]
// are immutable, and safe for concurrent use. Every method returns a new one.
//
// # Truncation
//
// An exact product multiplies the bond dimensions, and an exact sum adds them. So most calls take a [Truncation],
// which is a relative tolerance, a limit on the bonds, or both. Their [Report] says what it cost:
//
//	image, report, err := h.Apply(ctx, neel, mps.Truncation{Tolerance: 1e-8, MaxBond: 200})
//	if report.Capped {
//		// The limit has bound, and report.RelativeError is above the tolerance.
//	}
//
// [Operator.Apply], [Operator.Mul], [Sum] and [SumOperators] never form the exact result. They compress it by
// Khatri–Rao sketching: the successive randomized compression of Camaño, Epperly and Tropp (2025). [State.Round]
// truncates by singular values. [Operator.ApplyExact], [Operator.MulExact] and [State.Add] discard nothing.
//
// # Measuring
//
// An expectation value is divided by the squared norm, so a state need not be normalised:
//
//	energy, err := image.Expectation(h)
//	entanglement, err := image.Entropy(2) // between the first two sites and the rest
//
// On a long chain a norm, a trace or an inner product overflows float64. So each comes as a [Scaled] number, a fraction
// times a power of two. Take its logarithm, or its ratio to another:
//
//	trace, err := rho.Trace()
//	logZ := trace.Log()
//
// # Files
//
// [State.Save] writes a .npz archive that NumPy reads, and [LoadState] reads it back. Operators have the same.
//
// For the lowest states of an operator by DMRG, see ComputeMPO in package ground. For time evolution by TDVP,
// see Evolve and Cool in package expm.
package mps
