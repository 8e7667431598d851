package tracest

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/internal/trace/estimator"
	"github.com/kronsketch/kronsketch/internal/trace/nystrom"
	"github.com/kronsketch/kronsketch/internal/trace/probes"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/linalg"
)

// job is one checked call of Estimate.
type job[T linalg.Scalar] struct {
	oracle kron.Oracle[T]
	layout estimator.Layout
	set    probes.Set[T]

	factored       kron.FactoredTestMatrix[T] // This is nil if the probes are not Kronecker vectors.
	lightTails     bool                       // The test matrix has independent, light-tailed probes.
	secondProducts int                        // This counts the products of a second pass.
}

func newJob[T linalg.Scalar](a kron.Oracle[T], omega kron.TestMatrix[T], opts Options) (*job[T], error) {
	if a == nil || omega == nil {
		return nil, errors.New("the oracle or the test matrix is nil")
	}
	n, cols := a.Dims()
	length, count := omega.Dims()
	if n != cols || length != n {
		return nil, fmt.Errorf("a %d×%d operator and probes of length %d do not fit; the operator must be square",
			n, cols, length)
	}
	j := &job[T]{oracle: a, lightTails: block.HasLightTails(omega)}
	audit, err := j.auditCount(count, opts)
	if err != nil {
		return nil, err
	}
	j.layout = estimator.Layout{Method: string(cmp.Or(opts.Estimator, XNysTrace)), Probes: count + audit, Audit: audit}
	if err := j.layout.Check(); err != nil {
		return nil, err
	}
	if err := j.checkOracle(); err != nil {
		return nil, err
	}
	if err := j.chooseProbes(omega, opts.Seed); err != nil {
		return nil, err
	}
	return j, nil
}

// takesAnyVector reports whether the oracle answers more than Kronecker vectors.
func (j *job[T]) takesAnyVector() bool {
	_, isOperator := j.oracle.(kron.Operator[T])
	return isOperator
}

func (j *job[T]) twoPasses() bool { return j.layout.Products() > j.layout.Probes }

// checkOracle refuses an oracle that the estimator cannot use.
func (j *job[T]) checkOracle() error {
	switch {
	case !j.takesAnyVector() && j.twoPasses():
		return fmt.Errorf("the oracle takes only Kronecker vectors, and %s needs products with any; use na-hutch++",
			j.layout.Method)
	case !j.takesAnyVector() && j.layout.Audit > 0:
		return errors.New("the oracle takes only Kronecker vectors, " +
			"so it needs a Khatri–Rao test matrix and no audit probes")
	case j.layout.NeedsPSD():
		return nystrom.Screen[T](j.oracle)
	}
	return nil
}

// chooseProbes takes the test matrix and its audit probes, or the whole basis if that costs no more.
func (j *job[T]) chooseProbes(omega kron.TestMatrix[T], seed uint64) error {
	siteDims, err := probes.SiteDims(j.oracle, omega)
	if err != nil {
		return err
	}
	n, _ := j.oracle.Dims()
	if j.layout.Products() >= n {
		j.layout = estimator.Layout{Method: estimator.Complete, Probes: n}
		j.factored = probes.Basis[T]{SiteDims: siteDims}
		j.set.TestMatrices = []probes.TestMatrix[T]{j.factored}
		return j.checkMemory()
	}
	if err := j.checkMemory(); err != nil {
		return err
	}
	audit, err := drawAudit(omega, j.layout.Audit, seed)
	if err != nil {
		return err
	}
	j.factored, _ = omega.(kron.FactoredTestMatrix[T])
	j.set.TestMatrices = []probes.TestMatrix[T]{omega, audit}
	return nil
}

func (j *job[T]) checkMemory() error {
	// A second pass keeps the images, their basis, its working copy, its images, and the probes.
	const twoPassCopies = 5
	n, _ := j.oracle.Dims()
	vectors := j.layout.Probes
	if j.twoPasses() {
		vectors *= twoPassCopies
	}
	what := fmt.Sprintf("%d probes of length %d", j.layout.Probes, n)
	return sysmem.Check(what, probes.Bytes[T](sysmem.Bytes[T](n), vectors))
}
