package tracest

import (
	"context"

	"github.com/kronsketch/kronsketch/internal/system/fault"
	"github.com/kronsketch/kronsketch/internal/trace/nystrom"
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
	XNysTrace Estimator = "xnystrace"

	// NystromPP, or Nyström++, builds the approximation from half the probes and
	// tests it with the rest (Persson, Cortinovis and Kressner, 2022). It needs a
	// positive semidefinite operator.
	NystromPP Estimator = "nystrom++"

	// NAHutchPP, or NA-Hutch++, does the same with a generalized Nyström
	// approximation (Meyer, Musco, Musco and Woodruff, 2021). It is unbiased for any
	// operator, and accurate if that is Hermitian or a [kron.Adjointer].
	NAHutchPP Estimator = "na-hutch++"

	// XTrace is the counterpart of XNysTrace for any [kron.Operator], from the same authors.
	// It spends up to two products on each probe.
	XTrace Estimator = "xtrace"

	// HutchPP, or Hutch++, sums the trace exactly on the span of the images of half the probes,
	// at two products each, and tests the remainder with the rest (Meyer, Musco, Musco and
	// Woodruff, 2021). It takes any [kron.Operator].
	HutchPP Estimator = "hutch++"

	// Hutchinson is the mean of ω*·A·ω over all probes (Girard, 1987; Hutchinson,
	// 1989). It takes any operator.
	Hutchinson Estimator = "hutchinson"
)

// ErrNotPSD reports that its entries or the probes showed an operator not to be Hermitian
// positive semidefinite, where the estimator needs that.
var ErrNotPSD = nystrom.ErrNotPSD

// NoAudit is the [Options.Audit] that asks for no audit probes.
const NoAudit = -1

// Options adjusts [Estimate].
type Options struct {
	Estimator Estimator

	// Audit is a number of dense spherical probes to add to those of the test matrix: at least 2,
	// or [NoAudit]. They alone then test the approximation, which makes the error bar sound.
	//
	// Zero means a third of the test matrix's columns, and at least 6. It means none for a Gaussian or
	// spherical test matrix, which needs none; for an oracle that is not a [kron.Operator], which cannot
	// take them; and for [Hutchinson], which averages every probe, so that none can help.
	Audit int

	// Seed chooses the audit probes, together with the test matrix: a change of either gives new
	// ones. They are statistically independent of the test matrix, even if it has the same seed.
	Seed uint64
}

// Result is an estimate and its cost.
type Result[T linalg.Scalar] struct {
	Trace    T
	Error    float64 // This is one standard error, with the estimator's rounding but not the oracle's own error.
	Products int     // This counts those with the operator and with its adjoint.
	Exact    bool    // The diagonal was summed, since that took no more products.

	// Reliable is false if Error tends to be too small: fewer than six probes tested the
	// approximation, or some did that are neither audit probes nor from package sketch's Gaussian or Spherical.
	Reliable bool
}

// Estimate returns an estimate of the trace of a. It is unbiased if the probes that test the
// approximation are independent of the rest, as audit probes are.
func Estimate[T linalg.Scalar](
	ctx context.Context, a kron.Oracle[T], omega kron.TestMatrix[T], opts Options,
) (Result[T], error) {
	job, err := newJob(a, omega, opts)
	if err != nil {
		return Result[T]{}, wrap(err)
	}
	result, err := job.run(ctx)
	return result, wrap(err)
}

func wrap(err error) error { return fault.In("tracest", err) }
