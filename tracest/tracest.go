// Package tracest estimates the trace of an operator from a few products with it.
//
// Every estimator takes any square [kron.Oracle] and any [kron.TestMatrix], spends
// one product on each probe, and reports its own standard error. An oracle that
// is not a [kron.Operator] needs a [kron.FactoredTestMatrix] and no audit probes.
// With as many probes as rows, the trace is summed exactly instead.
//
// Khatri–Rao probes are heavy-tailed: a typical run misses part of the trace and
// understates its error. [Options.Audit] cures that.
package tracest

import (
	"context"

	"github.com/kronsketch/kronsketch/internal/estimator"
	"github.com/kronsketch/kronsketch/internal/nystrom"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/linalg"
)

// Estimator is a method of estimating a trace. The zero value is [XNysTrace].
type Estimator string

// The estimators.
const (
	// XNysTrace builds a Nyström approximation from all probes but one, and tests
	// it with that one, for each probe in turn (Epperly, Tropp and Webber, 2024).
	// It needs a positive semidefinite operator, and is then the most accurate.
	XNysTrace Estimator = estimator.XNysTrace

	// NystromPP, or Nyström++, builds the approximation from half the probes and
	// tests it with the rest (Persson, Cortinovis and Kressner, 2022). It needs a
	// positive semidefinite operator.
	NystromPP Estimator = estimator.NystromPP

	// NAHutchPP, or NA-Hutch++, does the same with a generalized Nyström
	// approximation (Meyer, Musco, Musco and Woodruff, 2021). It is unbiased for any
	// operator, and accurate if that is Hermitian or a [kron.Adjointer].
	NAHutchPP Estimator = estimator.NAHutchPP

	// Hutchinson is the mean of ω*·A·ω over all probes (Girard, 1987; Hutchinson,
	// 1989). It takes any operator.
	Hutchinson Estimator = estimator.Hutchinson
)

// ErrNotPSD reports that the probes showed an operator not to be Hermitian
// positive semidefinite, where the estimator needs that.
var ErrNotPSD = nystrom.ErrNotPSD

// Options adjusts [Estimate].
type Options struct {
	Estimator Estimator

	// Audit is a number of dense spherical probes to add to those of the test
	// matrix: 0, or at least 2. They alone then test the approximation, which
	// makes the error bar sound. A third of the test matrix's columns serves well.
	Audit int

	// Seed chooses the audit probes. They are independent of every test matrix,
	// even one with the same seed.
	Seed uint64
}

// Result is an estimate and its cost.
type Result[T linalg.Scalar] struct {
	Trace    T
	Error    float64 // One standard error, with the estimator's rounding but not the oracle's own error.
	Products int     // With the operator or its adjoint.

	// HeavyTailed is set if Kronecker probes tested the approximation, so that
	// Error tends to be too small.
	HeavyTailed bool
}

// Estimate returns an unbiased estimate of the trace of a.
func Estimate[T linalg.Scalar](ctx context.Context, a kron.Oracle[T], omega kron.TestMatrix[T], opts Options) (Result[T], error) {
	job, err := newJob(a, omega, opts)
	if err != nil {
		return Result[T]{}, wrap(err)
	}
	result, err := job.run(ctx)
	return result, wrap(err)
}
