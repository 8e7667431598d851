package tracest

import (
	"context"
	"errors"
	"math"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/internal/trace/estimator"
	"github.com/kronsketch/kronsketch/internal/trace/probes"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/linalg"
)

var (
	errNotFinite          = errors.New("the oracle returned NaN, an infinity, or values near overflow")
	errAdjointNotOperator = errors.New("the adjoint of an operator must be an operator too")
)

func (j *job[T]) run(ctx context.Context) (Result[T], error) {
	n, _ := j.oracle.Dims()
	if n == 0 {
		return Result[T]{Exact: true, Reliable: true}, nil
	}
	images := linalg.New[T](n, j.layout.Probes)
	j.set.Blocks = []linalg.Matrix[T]{images}
	j.set.Scratch = probes.NewScratch[T](n, j.layout.Probes)
	if err := j.firstPass(ctx, images); err != nil {
		return Result[T]{}, err
	}
	norm := images.Norm()
	if !num.Finite(norm) {
		return Result[T]{}, errNotFinite
	}
	scale := vec.UnitScale(norm) // The estimators square the images, which must not overflow.
	images.Scale(num.FromReal[T](scale))
	samples, err := j.sample(ctx, images, scale)
	if err != nil {
		return Result[T]{}, err
	}
	return j.summarize(samples, scale)
}

// firstPass finds the image of every probe. NA-Hutch++ takes some under the adjoint, if the oracle knows that.
func (j *job[T]) firstPass(ctx context.Context, images linalg.Matrix[T]) error {
	adjoint := j.oracle
	if known, ok := j.oracle.(kron.Adjointer[T]); ok && j.layout.Method == estimator.NAHutchPP {
		adjoint = known.Adjoint()
	}
	source := block.Probes[T, kron.Vector[T]]{
		Expand:       j.set.Probe,
		Batch:        func() (linalg.Matrix[T], error) { return j.set.Scratch.Batch, nil },
		ErrNoFactors: errAdjointNotOperator, // The oracle itself is known to suit the probes.
	}
	if j.factored != nil {
		source.Factors = j.factored.Factors
	}
	from, to := j.layout.AdjointRange()
	if err := block.Query(ctx, images.ColRange(0, from), j.oracle, source, 0); err != nil {
		return err
	}
	if err := block.Query(ctx, images.ColRange(from, to), adjoint, source, from); err != nil {
		return err
	}
	return block.Query(ctx, images.ColRange(to, j.layout.Probes), j.oracle, source, to)
}

// sample returns samples of scale·tr A, given the images under scale·A.
func (j *job[T]) sample(ctx context.Context, images linalg.Matrix[T], scale float64) (estimator.Samples[T], error) {
	if !j.twoPasses() {
		return estimator.Sample(ctx, j.set, j.layout)
	}
	d, err := j.deflate(ctx, images, scale)
	if err != nil {
		return estimator.Samples[T]{}, err
	}
	if j.layout.Method == estimator.HutchPP {
		return d.hutchPP(), nil
	}
	return d.xTrace(j.layout.FirstTested()), nil
}

// summarize turns samples of scale·tr A into a result.
func (j *job[T]) summarize(samples estimator.Samples[T], scale float64) (Result[T], error) {
	mean := samples.Mean()[0]
	if j.layout.NeedsPSD() {
		mean = num.FromReal[T](num.Real(mean)) // A Hermitian operator has a real trace.
	}
	exact := j.layout.Method == estimator.Complete
	testsAreSound := j.lightTails || j.layout.TestsOnlyAudit()
	result := Result[T]{
		Trace:    mean * num.FromReal[T](1/scale),
		Error:    j.standardError(samples, mean) / scale,
		Products: j.layout.Probes + j.secondProducts,
		Exact:    exact,
		Reliable: exact || (testsAreSound && len(samples.Values) >= estimator.LeastTested),
	}
	if !num.Finite(result.Trace) || math.IsInf(result.Error, 0) {
		return Result[T]{}, errors.New("the trace overflows; scale the operator down")
	}
	return result, nil
}

// standardError is the root of three variances: of the real part, of the imaginary part, and of rounding. The first
// two add, since E|δ|² = E(Re δ)² + E(Im δ)². The covariance between leave-one-out samples is estimated for both parts
// together, so it is counted once, with the real one.
func (j *job[T]) standardError(samples estimator.Samples[T], mean T) float64 {
	var realParts, imagParts []float64
	for _, sample := range samples.Values {
		realParts = append(realParts, num.Real(sample[0]))
		imagParts = append(imagParts, num.Imag(sample[0]))
	}
	pairs, omitted := samples.Project(func(traces []float64) float64 { return traces[0] })
	ofReal := estimator.StandardError(realParts, pairs, omitted)
	var ofImag float64
	if !j.layout.NeedsPSD() {
		ofImag = estimator.StandardError(imagParts, nil, nil)
	}

	// Since E‖A·ω‖² = ‖A‖², the images estimate the Frobenius norm. That sets the size of the terms
	// that are rounded, even where they cancel in the trace. The number of roundings is a heuristic.
	const roundings = 4
	frobenius := j.set.Blocks[0].Norm() / math.Sqrt(float64(j.layout.Probes))
	rounding := samples.Noise + roundings*num.Epsilon*max(num.Abs(mean), frobenius)
	return vec.Norm([]float64{ofReal, ofImag, rounding})
}
