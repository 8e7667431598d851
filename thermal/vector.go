package thermal

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/expm"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/quantum/pauli"
	"github.com/kronsketch/kronsketch/internal/quantum/propagate"
	"github.com/kronsketch/kronsketch/internal/system/ranks"
	"github.com/kronsketch/kronsketch/internal/system/workdir"
	"github.com/kronsketch/kronsketch/internal/trace/estimator"
	"github.com/kronsketch/kronsketch/internal/trace/probes"
)

// vectorJob samples on state vectors. It goes from hot to cold, and each
// temperature starts from the images of the one before.
type vectorJob[T num.Scalar] struct {
	*problem
	*ensemble[T]
	budget
	storage
	observers []probes.Observable[T]
}

func planVector[T num.Scalar](p *problem) (solver, error) {
	job := &vectorJob[T]{problem: p}
	p.describeSampling(Vector, num.IsComplex[T]())
	if len(p.betas) == 0 {
		return func(context.Context) ([]Point, error) { return nil, nil }, nil
	}
	var err error
	if p.world.Size() > 1 && !p.opts.family().Extends() {
		return nil, fmt.Errorf("the %s sketch cannot be split over ranks; use khatri-rao, gaussian or spherical", p.opts.Sketch)
	}
	if job.storage, job.budget, err = planStorage[T](p); err != nil {
		return nil, err
	}
	p.seconds = job.seconds
	if err := propagate.Check(string(p.opts.Exponential), slices.Max(p.betas), p.h.Bound); err != nil {
		return nil, err
	}
	return job.solve, p.squareOperators()
}

func (j *vectorJob[T]) solve(ctx context.Context) ([]Point, error) {
	layout := j.completed(j.layout)
	link := &pauli.Link[T]{World: j.world, Threads: j.threads}
	product := pauli.Split(j.h.Qubits, j.h.Terms, link)
	scratch := probes.ScratchOf[T](product.Len(), j.shape)
	propagator, err := j.newPropagator(ctx, product, scratch.Workspace(0))
	if err != nil {
		return nil, err
	}
	j.ensemble = newEnsemble(j.problem, j.storage, propagator, scratch)
	j.observers = []probes.Observable[T]{{Apply: j.propagator.Excite, Squared: true}}
	for _, operator := range j.operators {
		// Between real vectors only the real part of an operator counts.
		observable := pauli.Split(j.h.Qubits, operator.Terms, link)
		j.observers = append(j.observers, probes.Observable[T]{Apply: func(dst, src []T, spread bool) {
			observable.Run(pauli.Step[T]{X: src, Out: dst, Alpha: 1}, spread)
		}})
	}

	points, milestones := make([]Point, len(j.betas)), j.milestones()
	for i := range j.betas {
		progress := func(fraction float64) { j.report(milestones[i] + 0.9*fraction*(milestones[i+1]-milestones[i])) }
		e, used, err := j.refine(j.problem, layout, j.betas[i], func(layout estimator.Layout) (estimated, error) {
			return j.recall(fmt.Sprint(num.IsComplex[T](), j.opts.Exponential == expm.Taylor), layout, j.betas[i], func() (estimated, error) { return j.estimate(ctx, layout, j.betas[i:], progress) })
		})
		if err != nil {
			return nil, err
		}
		points[i], layout = e.point, j.relaxed(used, e.point.LogZ.Error)
	}
	j.result.Matvecs = j.propagator.Matvecs()
	return points, nil
}

// newPropagator finds the ends of the spectrum, unless the work folder has them.
func (j *vectorJob[T]) newPropagator(ctx context.Context, product *pauli.Product[T], work propagate.Workspace[T]) (*propagate.Propagator[T], error) {
	method, coldest := string(j.opts.Exponential), slices.Max(j.betas)
	name := "spectrum-" + workdir.Digest(fmt.Sprintf("%t %x", num.IsComplex[T](), coldest))
	if j.folder != nil {
		if spectrum, found := workdir.Load[propagate.Spectrum](j.folder, name, nil); ranks.All(j.world, found) && ranks.Same(j.world, spectrum.Ground) {
			return propagate.Resume(product, method, spectrum), nil
		}
	}
	work.Spread = j.vectorBytes > 1<<20
	propagator, err := propagate.New(ctx, product, method, coldest, work)
	if err == nil && j.folder != nil {
		err = workdir.Save(j.folder, name, propagator.Spectrum(), nil)
	}
	return propagator, err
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

// estimate takes the probes to the first of the betas, and samples there.
func (j *vectorJob[T]) estimate(ctx context.Context, layout estimator.Layout, betas []float64, progress func(float64)) (estimated, error) {
	set, exponent, err := j.advance(ctx, layout, betas, progress)
	if err != nil {
		return estimated{}, err
	}
	set.Observables = j.observers
	return sample(ctx, j.problem, set, layout, betas[0], func(t *traces) {
		t.origin, t.logScale = j.propagator.Ground(), float64(exponent)*math.Ln2
		t.levelError, t.strayShare, t.strayEnergy = 0.75*num.Epsilon*j.propagator.Radius(), num.Epsilon/2, j.propagator.Radius()
		// Most rounding shows in the scatter of the samples, and a whole basis has none.
		if layout.Method == estimator.Complete {
			t.levelError, t.strayShare = 3*t.levelError, 6*t.strayShare
		}
		t.samples.Noise += 4 * num.Epsilon * math.Abs(t.samples.Mean()[0])
	})
}
