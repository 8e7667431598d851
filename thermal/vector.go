package thermal

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/internal/estimator"
	"github.com/kronsketch/kronsketch/internal/num"
	"github.com/kronsketch/kronsketch/internal/pauli"
	"github.com/kronsketch/kronsketch/internal/probes"
	"github.com/kronsketch/kronsketch/internal/propagate"
	"github.com/kronsketch/kronsketch/internal/sysmem"
	"github.com/kronsketch/kronsketch/krsketch"
	"github.com/kronsketch/kronsketch/tracest"
)

// vectorJob samples on state vectors. It goes from hot to cold, and each
// temperature starts from the images of the one before.
type vectorJob[T num.Scalar] struct {
	*problem
	*ensemble[T]
	budget
	observers []probes.Observable[T]
	notes     remarks
}

func planVector[T num.Scalar](p *problem) (solver, error) {
	job := &vectorJob[T]{problem: p}
	p.describeSampling(num.IsComplex[T]())
	if len(p.betas) == 0 {
		return func(context.Context) ([]Point, error) { return nil, nil }, nil
	}
	var err error
	if job.budget, err = newBudget[T](p); err != nil {
		return nil, err
	}
	return job.solve, propagate.Check(string(p.opts.Exponential), slices.Max(p.betas), p.h.Bound)
}

func (p *problem) describeSampling(complexField bool) {
	p.result.Backend, p.result.Estimator, p.result.Sketch = Vector, tracest.Estimator(p.layout.Method), cmp.Or(p.opts.Sketch, KhatriRao)
	if p.result.Base = p.opts.Base; p.opts.factored() && p.opts.Base == "" {
		if p.result.Base = krsketch.RealSpherical; complexField {
			p.result.Base = krsketch.ComplexSpherical
		}
	}
	if p.opts.Base == krsketch.RealRademacher || p.opts.Base == krsketch.ComplexRademacher {
		p.warn("Rademacher probes can all be orthogonal to the states that matter; prefer a spherical base")
	}
	if p.layout.Audit == p.layout.Probes && (p.opts.Base != "" || p.opts.Sketch != "") {
		p.warn("every probe is a dense audit probe, so the sketch and base are not used; set the audit to 0 to use them")
	}
}

func (j *vectorJob[T]) solve(ctx context.Context) ([]Point, error) {
	layout := j.completed(j.layout)
	product := pauli.Compile[T](j.h.Qubits, j.h.Terms)
	j.ensemble = newEnsemble[T](j.h.Qubits, j.ahead, j.opts)
	j.scratch = probes.NewScratch[T](product.Len(), layout.Probes)
	work := j.scratch.Workspace(0)
	work.Spread = sysmem.Bytes[T](product.Len()) > 1<<20
	var err error
	if j.propagator, err = propagate.New(ctx, product, string(j.opts.Exponential), slices.Max(j.betas), work); err != nil {
		return nil, err
	}
	j.observers = []probes.Observable[T]{{Apply: j.propagator.Excite, Squared: true}}
	for _, operator := range j.operators {
		// Between real vectors only the real part of an operator counts.
		observable := pauli.Compile[T](j.h.Qubits, operator.Terms)
		j.observers = append(j.observers, probes.Observable[T]{Apply: func(dst, src []T, spread bool) {
			observable.Run(pauli.Step[T]{X: src, Out: dst, Alpha: 1}, spread)
		}})
	}

	points, milestones := make([]Point, len(j.betas)), j.milestones()
	for i := range j.betas {
		progress := func(fraction float64) { j.report(milestones[i] + 0.9*fraction*(milestones[i+1]-milestones[i])) }
		if points[i], layout, err = j.refine(ctx, layout, j.betas[i:], progress); err != nil {
			return nil, err
		}
		layout = j.relaxed(layout, points[i].LogZ.Error)
	}
	j.notes.warn(j.problem)
	j.result.Matvecs = j.propagator.Matvecs()
	return points, nil
}

// milestones returns the share of the work that is done before each temperature.
func (j *vectorJob[T]) milestones() []float64 {
	const measuring = 10 // About as long as this many products a probe.
	done := make([]float64, len(j.betas)+1)
	previous := 0.0
	for i, beta := range j.betas {
		done[i+1], previous = done[i]+j.propagator.Cost(beta-previous)+measuring, beta
	}
	for i := range done {
		done[i] /= done[len(j.betas)]
	}
	return done
}

// refine estimates the first of the betas, with more probes until it meets the tolerance.
func (j *vectorJob[T]) refine(ctx context.Context, layout estimator.Layout, betas []float64, progress func(float64),
) (Point, estimator.Layout, error) {
	for {
		e, err := j.estimate(ctx, layout, betas, progress)
		if err != nil {
			return Point{}, layout, err
		}
		next, obstacle := j.grown(layout, e.point.LogZ.Error, e.floor)
		if next != layout {
			layout = next
			continue
		}
		if obstacle != "" {
			j.notes.add(missedTolerance(j.opts.Tolerance, obstacle), betas[0])
		}
		if layout.Probes > j.result.Probes {
			j.result.Probes, j.result.Audit = layout.Probes, layout.Audit
		}
		e.point.Probes, e.point.Reliable = layout.Probes, j.trusts(layout, e)
		return e.point, layout, nil
	}
}

// estimated is a point and what is known of its quality.
type estimated struct {
	point    Point
	floor    float64 // The part of the error of ln Z that is rounding.
	fellBack bool    // The estimator gave no positive Z, and the plain mean stands in.
}

func (j *vectorJob[T]) estimate(ctx context.Context, layout estimator.Layout, betas []float64, progress func(float64)) (estimated, error) {
	beta := betas[0]
	set, exponent, err := j.advance(ctx, layout, betas, progress)
	if err != nil {
		return estimated{}, err
	}
	set.Observables = j.observers
	plain := estimator.Layout{Method: estimator.Hutchinson, Probes: layout.Probes}
	for attempt, method := range []estimator.Layout{layout, plain} {
		samples, err := estimator.Sample(ctx, set, method)
		if errors.Is(err, tracest.ErrNotPSD) {
			continue // exp(−βH) is positive, so the images are mostly rounding.
		}
		if err != nil {
			return estimated{}, err
		}
		t := j.traces(samples, beta, exponent)
		if point, ok := j.point(t); ok {
			t.samples.Values, t.samples.Pairs = [][]float64{t.samples.Mean()}, nil
			rounded, _ := j.point(t)
			return estimated{point, rounded.LogZ.Error, attempt > 0}, nil
		}
	}
	return estimated{}, fmt.Errorf("at β = %v the probes miss the lowest states altogether; use audit probes and a spherical base", beta)
}

func (j *vectorJob[T]) traces(samples estimator.Samples[T], beta float64, exponent int) traces {
	t := traces{
		beta: beta, origin: j.propagator.Ground(), logScale: float64(exponent) * math.Ln2,
		levelError: 0.75 * num.Epsilon * j.propagator.Radius(), strayShare: num.Epsilon / 2, strayEnergy: j.propagator.Radius(),
	}
	// Most rounding shows in the scatter of the samples, and a whole basis has none.
	if t.samples.Pairs = samples.Pairs; len(samples.Values) == 1 {
		t.levelError, t.strayShare = 3*t.levelError, 6*t.strayShare
	}
	for _, sample := range samples.Values {
		parts := make([]float64, len(sample))
		for i, value := range sample {
			parts[i] = num.Real(value)
		}
		t.samples.Values = append(t.samples.Values, parts)
	}
	t.samples.Noise = samples.Noise + 4*num.Epsilon*math.Abs(t.samples.Mean()[0])
	return t
}

// trusts reports whether a point's errors are sound, and warns if they are not.
func (j *vectorJob[T]) trusts(layout estimator.Layout, e estimated) bool {
	const leastSamples, mostError = 6, 0.4
	switch {
	case layout.Method == estimator.Complete:
		return true
	case e.fellBack:
		j.notes.add("the estimator gave no positive Z, and Hutchinson's stands in; use more probes, or xnystrace", e.point.Beta)
	case j.opts.factored() && !layout.TestsOnlyAudit():
		j.warn("Khatri–Rao probes are heavy-tailed, so without audit probes to test the estimate the error bars run small; " +
			"use the default audit for errors to publish")
	case layout.Probes-layout.FirstTested() < leastSamples:
		j.warn(fmt.Sprintf("fewer than %d probes test the estimate, too few for sound error bars; use more probes", leastSamples))
	case e.point.LogZ.Error > mostError:
		j.notes.add("Z is too uncertain for its error bar to hold; use more probes, or xnystrace", e.point.Beta)
	default:
		return true
	}
	return false
}
