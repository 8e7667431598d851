package thermal

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/random/sketches"
	"github.com/kronsketch/kronsketch/internal/trace/estimator"
	"github.com/kronsketch/kronsketch/tracest"
)

func (p *problem) describeSampling(backend Backend, complexField bool) {
	p.result.Backend, p.result.Estimator, p.result.Sketch = backend, tracest.Estimator(p.layout.Method), cmp.Or(p.opts.Sketch, KhatriRao)
	p.result.Base = p.opts.family().ResolvedBase(complexField && !p.h.Real)
	if warning := p.opts.family().Warning(); warning != "" {
		p.warn(warning)
	}
	if p.layout.Audit == p.layout.Probes && (p.opts.Base != "" || p.opts.Sketch != "") {
		p.warn(sketches.AllAudit)
	}
}

// estimated is a point and what is known of its quality.
type estimated struct {
	point   Point
	floor   float64  // The part of the error of ln Z that more probes would not lower.
	remarks []string // Warnings, should this estimate be the last.
}

// sample runs an estimator on a backend. describe adds the scale and the rounding to its traces.
func sample[T num.Scalar](ctx context.Context, p *problem, backend estimator.Backend[T], layout estimator.Layout, beta float64,
	describe func(*traces),
) (estimated, error) {
	plain := estimator.Layout{Method: estimator.Hutchinson, Probes: layout.Probes}
	for attempt, method := range []estimator.Layout{layout, plain} {
		samples, err := estimator.Sample(ctx, backend, method)
		if errors.Is(err, tracest.ErrNotPSD) {
			continue // exp(−βH) is positive, so the images are mostly rounding.
		}
		if err != nil {
			return estimated{}, err
		}
		t := traces{beta: beta, samples: samples.Real()}
		describe(&t)
		point, ok := p.point(t)
		if !ok {
			continue
		}
		t.samples.Values, t.samples.Dependence = [][]float64{t.samples.Mean()}, estimator.Dependence{}
		rounded, _ := p.point(t)
		e := estimated{point: point, floor: rounded.LogZ.Error}
		if attempt > 0 {
			e.point.Reliable, e.remarks = false, []string{"the estimator gave no positive Z, and Hutchinson's stands in; use more probes, or xnystrace"}
		}
		return e, nil
	}
	return estimated{}, fmt.Errorf("at β = %v the probes miss the lowest states altogether; use audit probes and a spherical base", beta)
}

// refine estimates one point, with more probes until it meets the tolerance.
func (b budget) refine(p *problem, layout estimator.Layout, beta float64, estimate func(estimator.Layout) (estimated, error),
) (estimated, estimator.Layout, error) {
	for {
		e, err := estimate(layout)
		if err != nil {
			return e, layout, err
		}
		next, obstacle := b.grown(layout, e.point.LogZ.Error, e.floor)
		if next != layout {
			layout = next
			continue
		}
		if obstacle != "" {
			e.remarks = append(e.remarks, missedTolerance(b.tolerance, obstacle))
		}
		for _, remark := range e.remarks {
			p.notes.add(remark, beta)
		}
		if layout.Probes > p.result.Probes {
			p.result.Probes, p.result.Audit = layout.Probes, layout.Audit
		}
		e.point.Probes, e.point.Reliable = layout.Probes, p.trusts(layout, e.point) && e.point.Reliable
		return e, layout, nil
	}
}

// trusts reports whether a layout gives a point sound errors, and warns if it does not.
func (p *problem) trusts(layout estimator.Layout, point Point) bool {
	const mostError = 0.4
	switch {
	case layout.Method == estimator.Complete:
		return true
	case !p.opts.family().Dense() && !layout.TestsOnlyAudit():
		p.warn(p.opts.family().Unaudited())
	case layout.Probes-layout.FirstTested() < estimator.LeastTested:
		p.warn(estimator.TooFewTested)
	case point.LogZ.Error > mostError && point.Reliable:
		p.notes.add("Z is too uncertain for its error bar to hold; use more probes, or xnystrace", point.Beta)
	default:
		return true
	}
	return false
}
