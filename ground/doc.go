// Package ground finds the lowest levels of a Hamiltonian and their states, each energy with its error.
//
// # Levels
//
// [Compute] takes a Pauli sum, [ComputeModel] a model on any sites, and [ComputeMPO] any Hermitian matrix product
// operator. This gives the ground state and the gap:
//
//	result, err := ground.Compute(ctx, h, ground.Options{Levels: 2})
//	gap := result.Levels[1].Energy.Value - result.Levels[0].Energy.Value
//
// Each state of a degenerate level is a [Level] of its own, and [Level.Degeneracy] counts them all. Observables and
// correlations are the mean over those that have the same Sᶻ and particles. Where an error itself cannot be trusted,
// [Level.Reliable] is false and [Result.Warnings] says why.
//
// # Sectors
//
// Every sector of the total Sᶻ and the number of particles is searched, unless [Options.Sz] or [Options.Particles]
// names one. On state vectors, sectors that a flip of all spins exchanges are solved once, and a Pauli sum that does
// not conserve Sᶻ is split by the strings that commute with it.
//
// # Fields
//
// [Options.Fields] gives the levels of H − h·M for each h. If M is a conserved Sᶻ, each sector is solved once,
// and [Result.Crossings] holds the steps of the magnetization curve.
//
// # States
//
// [Result.State] returns a level's state as a matrix product state, whatever the backend:
//
//	state, err := result.State(0)
//	mean, err := state.Expectation(operator)
//
// # Backends
//
// [Auto] diagonalises a small system, runs block Lanczos on a cluster, and takes DMRG for a long chain or a cylinder.
// [Predict] tells the backend, the memory and the time beforehand.
package ground
