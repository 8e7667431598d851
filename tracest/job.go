package tracest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"hash/fnv"
	"math"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/internal/random/sketches"
	"github.com/kronsketch/kronsketch/internal/system/fault"
	"github.com/kronsketch/kronsketch/internal/system/parallel"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/internal/trace/estimator"
	"github.com/kronsketch/kronsketch/internal/trace/nystrom"
	"github.com/kronsketch/kronsketch/internal/trace/probes"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/linalg"
)

var errNotFinite = errors.New("the oracle returned NaN, an infinity, or values near overflow")

func wrap(err error) error { return fault.In("tracest", err) }

// job is one checked call.
type job[T linalg.Scalar] struct {
	oracle   kron.Oracle[T]
	layout   estimator.Layout
	set      probes.Set[T]
	factored kron.FactoredTestMatrix[T] // Nil if the probes are not Kronecker vectors.
	dense    bool                       // The test matrix has independent, light-tailed probes.
	products int                        // Of a second pass.
}

func newJob[T linalg.Scalar](a kron.Oracle[T], omega kron.TestMatrix[T], opts Options) (*job[T], error) {
	if a == nil || omega == nil {
		return nil, errors.New("the oracle or the test matrix is nil")
	}
	n, cols := a.Dims()
	rows, count := omega.Dims()
	if n != cols || rows != n {
		return nil, fmt.Errorf("a %d×%d operator and probes of length %d do not fit; the operator must be square", n, cols, rows)
	}
	j := &job[T]{oracle: a, dense: block.HasLightTails(omega), layout: estimator.Layout{Method: string(cmp.Or(opts.Estimator, XNysTrace)), Audit: opts.Audit}}
	switch _, general := a.(kron.Operator[T]); {
	case opts.Audit == NoAudit:
		j.layout.Audit = 0
	case opts.Audit < 0 || opts.Audit == 1:
		return nil, fmt.Errorf("the audit must be at least 2, 0 for the default, or NoAudit, not %d", opts.Audit)
	case opts.Audit == 0 && general && count > 1 && !j.dense && opts.Estimator != Hutchinson:
		j.layout.Audit = max(estimator.LeastTested, min(count/3, estimator.MaxProbes-count))
	}
	j.layout.Probes = count + j.layout.Audit
	if err := j.layout.Check(); err != nil {
		return nil, err
	}
	j.factored, _ = omega.(kron.FactoredTestMatrix[T])
	siteDims, err := j.checkOracle(omega)
	if err != nil {
		return nil, err
	}
	if j.layout.Products() >= n {
		j.factored = probes.Basis[T]{SiteDims: siteDims}
		j.layout, j.set.TestMatrices = estimator.Layout{Method: estimator.Complete, Probes: n}, []probes.TestMatrix[T]{j.factored}
	}
	vectors := j.layout.Probes
	if j.twoPasses() {
		vectors *= 5 // With the basis, its working copy and its images, and the probes.
	}
	err = sysmem.Check(fmt.Sprintf("%d probes of length %d", j.layout.Probes, n), probes.Bytes[T](sysmem.Bytes[T](n), vectors))
	if err != nil || j.layout.Method == estimator.Complete {
		return j, err
	}
	audit, err := drawAudit(omega, j.layout.Audit, opts.Seed)
	j.set.TestMatrices = []probes.TestMatrix[T]{omega, audit}
	return j, err
}

// drawAudit mixes the test matrix into the seed. Otherwise runs that differ only in their test matrix
// would share their audit probes, and with those most of their error. Only signs count, since they are
// the same on every processor.
func drawAudit[T linalg.Scalar](omega kron.TestMatrix[T], count int, seed uint64) (kron.TestMatrix[T], error) {
	const mostProbes = 8 // One probe of a small or sparse matrix has few patterns of signs.
	rows, cols := omega.Dims()
	probe, hash := make([]T, rows), fnv.New64a()
	signs := make([]byte, len(num.Floats(probe)))
	for j := 0; j < min(cols, mostProbes) && count > 0; j++ {
		if err := omega.Probe(probe, j); err != nil {
			return nil, err
		}
		for i, part := range num.Floats(probe) {
			signs[i] = byte(cmp.Compare(part, 0))
		}
		_, _ = hash.Write(signs) // It never fails.
	}
	return sketches.Audit[T](rows, count, seed^hash.Sum64())
}

func (j *job[T]) twoPasses() bool { return j.layout.Products() > j.layout.Probes }

// checkOracle returns the shape of the vectors that the oracle will be given.
func (j *job[T]) checkOracle(omega kron.TestMatrix[T]) ([]int, error) {
	switch _, general := j.oracle.(kron.Operator[T]); {
	case !general && j.twoPasses():
		return nil, fmt.Errorf("the oracle takes only Kronecker vectors, and %s needs products with any; use na-hutch++", j.layout.Method)
	case !general && j.layout.Audit > 0:
		return nil, errors.New("the oracle takes only Kronecker vectors, so it needs a Khatri–Rao test matrix and no audit probes")
	case j.layout.NeedsPSD():
		if err := nystrom.Screen[T](j.oracle); err != nil {
			return nil, err
		}
	}
	return probes.SiteDims(j.oracle, omega)
}

func (j *job[T]) run(ctx context.Context) (Result[T], error) {
	n, _ := j.oracle.Dims()
	if n == 0 {
		return Result[T]{Exact: true, Reliable: true}, nil
	}
	images := linalg.New[T](n, j.layout.Probes)
	j.set.Blocks, j.set.Scratch = []linalg.Matrix[T]{images}, probes.NewScratch[T](n, j.layout.Probes)
	adjoint := j.oracle
	if known, ok := j.oracle.(kron.Adjointer[T]); ok && j.layout.Method == estimator.NAHutchPP {
		adjoint = known.Adjoint()
	}
	from, to := j.layout.AdjointRange()
	cuts := []int{0, from, to, j.layout.Probes}
	for stage, oracle := range []kron.Oracle[T]{j.oracle, adjoint, j.oracle} {
		if err := j.query(ctx, oracle, images, cuts[stage], cuts[stage+1]); err != nil {
			return Result[T]{}, err
		}
	}
	size := images.Norm()
	if !num.Finite(size) {
		return Result[T]{}, errNotFinite
	}
	scale := vec.UnitScale(size) // The estimators square the images.
	images.Scale(num.FromReal[T](scale))
	var samples estimator.Samples[T]
	var err error
	if j.twoPasses() {
		samples, err = j.deflatedSamples(ctx, images, scale)
	} else {
		samples, err = estimator.Sample(ctx, j.set, j.layout)
	}
	if err != nil {
		return Result[T]{}, err
	}
	return j.summarize(samples, scale)
}

// query fills columns [from, to) of images.
func (j *job[T]) query(ctx context.Context, oracle kron.Oracle[T], images linalg.Matrix[T], from, to int) error {
	operator, general := oracle.(kron.Operator[T])
	if !general && j.factored == nil {
		return errors.New("the adjoint of an operator must be an operator too")
	}
	if !general {
		return parallel.Try(ctx, 1, to-from, func(_, i int) error {
			probe, err := j.factored.Factors(from + i)
			if err != nil {
				return err
			}
			return oracle.ApplyKron(ctx, images.Col(from+i), probe)
		})
	}
	return block.ApplyToProbes(ctx, operator, images.ColRange(from, to), j.set.Scratch.Batch, func(dst []T, i int) error { return j.set.Probe(dst, from+i) })
}

func (j *job[T]) summarize(samples estimator.Samples[T], scale float64) (Result[T], error) {
	var re, im []float64
	for _, sample := range samples.Values {
		re, im = append(re, num.Real(sample[0])), append(im, num.Imag(sample[0]))
	}
	pairs, omitted := samples.Project(func(traces []float64) float64 { return traces[0] })
	mean := samples.Mean()[0]
	if j.layout.NeedsPSD() {
		mean, im = num.FromReal[T](num.Real(mean)), nil // A Hermitian operator has a real trace.
	}
	rounding := samples.Noise + 4*num.Epsilon*max(num.Abs(mean), j.set.Blocks[0].Norm()/math.Sqrt(float64(j.layout.Probes)))
	result := Result[T]{
		Trace:    mean * num.FromReal[T](1/scale),
		Error:    vec.Norm([]float64{estimator.StandardError(re, pairs, omitted), estimator.StandardError(im, nil, nil), rounding}) / scale,
		Products: j.layout.Probes + j.products,
		Exact:    j.layout.Method == estimator.Complete,
		Reliable: j.layout.Method == estimator.Complete || ((j.dense || j.layout.TestsOnlyAudit()) && len(re) >= estimator.LeastTested),
	}
	if !num.Finite(result.Trace) || math.IsInf(result.Error, 0) {
		return Result[T]{}, errors.New("the trace overflows; scale the operator down")
	}
	return result, nil
}
