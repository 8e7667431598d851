// Package estimator holds the trace estimators, each written once. They see the
// probes Ω and their images Y = A·Ω only through a Backend, as small matrices.
//
// Each estimator builds an approximation Â from some probes, and takes
// tr(O·Â) + ω*·O·(A − Â)·ω as a sample of tr(O·A) for each probe ω that Â does not
// depend on. Both Â's factors and (A − Â)·ω are combinations of the images.
package estimator

import (
	"context"
	"slices"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/linalg"
)

// NoProbe marks a column of a Request that is not paired with a probe.
const NoProbe = -1

// Request asks about the vectors x = Y·c and y = Y·b for each column c of Kets and
// b of Bras. If Bras has no columns, y is x.
type Request[T num.Scalar] struct {
	Kets, Bras linalg.Matrix[T]
	Probes     []int // This holds the probe of each column, or NoProbe.
}

// Forms answers one column of a Request, for each operator O. The first is the identity.
type Forms[T num.Scalar] struct {
	Paired []T // These are y*·O·x.
	Probed []T // These are ω*·O·x, if the column has a probe ω.
}

// Backend holds the probes, scaled so that E ωω* = I, and their images.
type Backend[T num.Scalar] interface {
	// Cross returns Ω*·Y.
	Cross(ctx context.Context) (linalg.Matrix[T], error)
	// Measure is best done by forming the vectors themselves. Going through Y*·Y loses half the digits.
	Measure(ctx context.Context, request Request[T]) ([]Forms[T], error)
	// Overlaps returns X*·O·[X, ω…] for each operator O, where X is Y·kets and the probes ω
	// are as many as the kets and start at firstProbe.
	Overlaps(ctx context.Context, kets linalg.Matrix[T], firstProbe int) ([]linalg.Matrix[T], error)
}

// Sample runs the estimator of a checked layout.
func Sample[T num.Scalar](ctx context.Context, backend Backend[T], layout Layout) (Samples[T], error) {
	p, err := makePlan(ctx, backend, layout)
	if err != nil {
		return Samples[T]{}, err
	}
	unpaired := slices.Repeat([]int{NoProbe}, p.kets.Cols())
	lowRank, err := backend.Measure(ctx, Request[T]{Kets: p.kets, Bras: p.bras, Probes: unpaired})
	if err != nil {
		return Samples[T]{}, err
	}
	tested := make([]int, p.remainders.Cols())
	for i := range tested {
		tested[i] = layout.FirstTested() + i
	}
	remainders, err := backend.Measure(ctx, Request[T]{Kets: p.remainders, Probes: tested})
	if err != nil {
		return Samples[T]{}, err
	}
	samples := p.samples(lowRank, remainders)
	switch layout.Method {
	case Complete:
		samples.Values = [][]T{samples.Mean()}
	case XNysTrace:
		samples.Dependence, err = leaveTwoOut(ctx, backend, p, layout.FirstTested())
	}
	return samples, err
}

// samples adds tr(O·Â) to the test ω*·O·(A − Â)·ω of each remainder. It overwrites the remainders' forms.
func (p plan[T]) samples(lowRank, remainders []Forms[T]) Samples[T] {
	approximation := make([]T, len(remainders[0].Probed))
	for _, forms := range slices.Backward(lowRank) { // Adding the smallest first loses least to rounding.
		vec.Axpy(1, forms.Paired, approximation)
	}
	samples := Samples[T]{Noise: p.noise}
	for i, forms := range remainders {
		sample := forms.Probed
		if p.leftOut != nil {
			vec.Axpy(num.FromReal[T](-p.leftOut[i]), forms.Paired, sample)
		}
		vec.Axpy(1, approximation, sample)
		samples.Values = append(samples.Values, sample)
	}
	return samples
}
