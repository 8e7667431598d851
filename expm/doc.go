// Package expm gives the exponential of a Hermitian H, without storing either as a matrix.
//
//	                            of a Pauli sum   of a model   of an operator
//	exp(−βH) on state vectors   New              OfModel      OfOperator
//	exp(−βH) as an MPO          NewMPO           MPOOfModel   MPOOfMPO
//	exp(−βH) on an MPS                                        Cool
//	exp(−itH) on an MPS                                       Evolve
//
// The type parameter may be float64 if H is real, and is otherwise complex128.
//
// # State vectors
//
// [New] returns an [Operator], which multiplies the columns of a matrix:
//
//	h, err := hamiltonian.Parse("-Z0 Z1 - Z1 Z2 - 0.5 X1")
//	boltzmann, err := expm.New[float64](ctx, h, beta, expm.Options{})
//	err = boltzmann.Apply(ctx, images, vectors)
//
// It sums a Chebyshev or a Taylor series in H, whichever [Method] is cheaper. A short Lanczos run finds the ends of the
// spectrum, and a vector that shows them to be too tight is done again with wider ones. β is split into steps wherever
// a vector shrinks fast, so no digits are lost at large β.
//
// There exp(−βH) itself may overflow. [Operator.Normalized] splits off its scale, and the rest serves wherever a
// [kron.Operator] does:
//
//	a, logScale := boltzmann.Normalized()
//	result, err := tracest.Estimate(ctx, a, omega, tracest.Options{})
//	logZ := logScale + math.Log(result.Trace)
//
// # Matrix product operators
//
// On a chain too long for state vectors, [NewMPO] squares a short Taylor series again and again. There is no Trotter
// error, only that of the truncation:
//
//	rho, report, err := expm.NewMPO[float64](ctx, h, beta, mps.Truncation{Tolerance: 1e-8})
//	z, err := rho.Trace()
//
// # Matrix product states
//
// [Evolve] takes a state through real time and [Cool] through imaginary time, by the time-dependent variational
// principle (TDVP). Both choose their own steps and bond dimensions for a tolerance on the final state:
//
//	mpo, err := hamiltonian.NewMPO[complex128](h)
//	later, report, err := expm.Evolve(ctx, mpo, state, time, mps.Truncation{Tolerance: 1e-5})
//
// For ln Z, energies and heat capacities with their errors, see package thermal.
package expm
