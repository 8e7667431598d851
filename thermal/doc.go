// Package thermal computes the partition function and thermodynamics of a Hamiltonian, each quantity with its error.
// Quantities are totals, not per site, and Boltzmann's constant is 1.
//
// # A curve
//
// [Compute] takes a Pauli sum, and [ComputeModel] a model on any sites. All temperatures share their work,
// so ask for them in one call:
//
//	result, err := thermal.Compute(ctx, h, []float64{0.5, 1, 2}, thermal.Options{Seed: 1})
//	for _, p := range result.Points {
//		fmt.Println(p.Beta, p.HeatCapacity.Value, p.HeatCapacity.Error, p.Reliable)
//	}
//
// [ComputeMPO] and [ComputeOperator] take an operator of your own, whose symmetries are then not known.
//
// # Errors
//
// A [Quantity] has one standard error, which covers sampling, truncation and rounding. About 95% of results lie
// within two. Where the error itself cannot be trusted, [Point.Reliable] is false and [Result.Warnings] says why.
// [Options.Tolerance] asks for an error of ln Z, and the backend then works until it has that.
//
// # Observables, fields and sectors
//
// An [Observable] is any Hermitian operator, or one of the totals that [NamedObservable] knows:
//
//	chi, err := thermal.NamedObservable("susceptibility", h.Qubits())
//	opts := thermal.Options{Observables: []thermal.Observable{chi}, Fields: []float64{0, 0.5, 1}}
//
// The points then come field by field. If the field couples to a conserved total, one run serves all fields.
// [Options.Sz] and [Options.Particles] keep the trace to one sector. Other symmetries are found from the terms.
//
// # Backends
//
// [Auto] suits most jobs. It diagonalises a small system, runs block Lanczos in the symmetry sectors of a cluster, and
// builds exp(−βH/2) as a matrix product operator for a long chain. [Vector] and [MPS] are the Khatri–Rao method of
// Camaño, Epperly, Meyer and Tropp (2025). [Predict] tells the backend, the memory and the time beforehand.
//
// # Long runs
//
// The same options give the same result on any number of threads. With [Options.WorkDir], a run that was cancelled or
// killed goes on where it was. A [Memo] makes the results of similar Hamiltonians vary smoothly, as a fit needs.
// An error that other input would avoid matches [ErrInvalidInput], and comes before any work.
package thermal
