// Package lowrank approximates matrices and solves least-squares problems from sketches.
//
// Every method takes any [kron.TestMatrix], and a matrix as a [kron.Oracle]: see
// [kron.FromMatrix], [kron.FromSparse] and [linalg.FromGonum]. The test matrix Ω sets the rank
// before truncation; ten columns more than [Options.Rank] usually serve. One with at least as many
// columns as rows is replaced by the identity, which leaves only the error of truncation.
//
// The algorithms are those that Camaño, Epperly, Meyer and Tropp analyse for structured
// sketches in "Faster Linear Algebra Algorithms with Structured Random Matrices" (2025).
package lowrank

import (
	"github.com/kronsketch/kronsketch/internal/system/fault"
	"github.com/kronsketch/kronsketch/internal/trace/nystrom"
)

// ErrNotPSD reports a matrix that [Nystrom] found not to be Hermitian positive semidefinite.
var ErrNotPSD = nystrom.ErrNotPSD

func wrap(err error) error { return fault.In("lowrank", err) }

// finish drops a result that comes with an error.
func finish[R any](result R, err error) (R, error) {
	if err != nil {
		var none R
		return none, wrap(err)
	}
	return result, nil
}
