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
	Probes     []int // For each column.
}

// Forms answers one column of a Request, for each operator O. The first is the identity.
type Forms[T num.Scalar] struct {
	Paired []T // y*·O·x
	Probed []T // ω*·O·x, if the column has a probe ω.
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

// Samples are unbiased estimates of tr(O·A).
type Samples[T num.Scalar] struct {
	Values     [][]T   // For each tested probe, a value for each operator.
	Noise      float64 // The rounding error of tr A, which the scatter does not show.
	Dependence         // Set if the samples depend on each other.
}

// plan is an estimator's work as coefficients of the images.
type plan[T num.Scalar] struct {
	kets, bras linalg.Matrix[T] // Â = Y·kets·(Y·bras)*; no bras means the kets.
	remainders linalg.Matrix[T] // (A − Â)·ω for each tested probe.
	leftOut    []float64        // If set, a probe's own Â lacks this multiple of x·x*, for its remainder x.
	noise      float64
}

// Sample runs the estimator of a checked layout.
func Sample[T num.Scalar](ctx context.Context, backend Backend[T], layout Layout) (Samples[T], error) {
	p, err := makePlan(ctx, backend, layout)
	if err != nil {
		return Samples[T]{}, err
	}
	lowRank, err := backend.Measure(ctx, Request[T]{p.kets, p.bras, slices.Repeat([]int{NoProbe}, p.kets.Cols())})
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
	approximation := make([]T, len(remainders[0].Probed))
	for _, forms := range slices.Backward(lowRank) { // Smallest first.
		vec.Axpy(1, forms.Paired, approximation)
	}
	samples := Samples[T]{Noise: p.noise}
	for i, forms := range remainders {
		if p.leftOut != nil {
			vec.Axpy(num.FromReal[T](-p.leftOut[i]), forms.Paired, forms.Probed)
		}
		vec.Axpy(1, approximation, forms.Probed)
		samples.Values = append(samples.Values, forms.Probed)
	}
	switch layout.Method {
	case Complete:
		samples.Values = [][]T{samples.Mean()}
	case XNysTrace:
		samples.Dependence, err = leaveTwoOut(ctx, backend, p, layout.FirstTested())
	}
	return samples, err
}

func makePlan[T num.Scalar](ctx context.Context, backend Backend[T], layout Layout) (plan[T], error) {
	if layout.Method == Hutchinson || layout.Method == Complete {
		return plan[T]{remainders: linalg.Identity[T](layout.Probes)}, nil
	}
	cross, err := backend.Cross(ctx)
	if err != nil {
		return plan[T]{}, err
	}
	switch layout.Method {
	case XNysTrace:
		return planXNysTrace(cross, layout)
	case NystromPP:
		return planNystromPP(cross, layout)
	}
	return planNAHutchPP(cross, layout)
}

// Real returns the real parts, which is all there is to the traces of Hermitian operators.
func (s Samples[T]) Real() Samples[float64] {
	parts := Samples[float64]{Values: make([][]float64, len(s.Values)), Noise: s.Noise, Dependence: s.Dependence}
	for i, sample := range s.Values {
		for _, value := range sample {
			parts.Values[i] = append(parts.Values[i], num.Real(value))
		}
	}
	return parts
}

// Mean returns the mean sample of each operator.
func (s Samples[T]) Mean() []T {
	mean, count := make([]T, len(s.Values[0])), num.FromReal[T](float64(len(s.Values)))
	for o := range mean {
		for range 2 { // The second pass restores what the first one rounded away.
			var sum T
			for _, sample := range s.Values {
				sum += sample[o] - mean[o]
			}
			mean[o] += sum / count
		}
	}
	return mean
}
