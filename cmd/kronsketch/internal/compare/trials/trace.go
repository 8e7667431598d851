package trials

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/kronsketch/kronsketch/internal/model/traceless"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/random/sketches"
	"github.com/kronsketch/kronsketch/internal/system/parallel"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/internal/trace/estimator"
	"github.com/kronsketch/kronsketch/internal/trace/nystrom"
	"github.com/kronsketch/kronsketch/internal/trace/probes"
	"github.com/kronsketch/kronsketch/internal/vectors/propagate"
	"github.com/kronsketch/kronsketch/linalg"
)

var estimators = []string{estimator.Hutchinson, estimator.NAHutchPP, estimator.NystromPP, estimator.XNysTrace}

// Known is the right ln Z at one β, as a sum of two parts so that it can be finer than a float64.
// It is without the Hamiltonian's constant, which would cost digits and cancels in a relative error.
type Known struct{ Beta, LogZ, Rest float64 }

// TraceJob estimates Z with four estimators, which share each trial's probes and use no audit.
type TraceJob struct {
	Plan
	H      traceless.Sum
	Family sketches.Kind
}

func (j TraceJob) isComplex() bool { return !j.H.Real || j.Family.IsComplex() }

// Check refuses a job that could not run up to the given β.
func (j TraceJob) Check(coldest float64) error {
	if !j.Family.Extends() {
		return fmt.Errorf("the estimators share their probes, which the %s sketch does not allow; "+
			"use khatri-rao, gaussian or spherical", j.Family.Name)
	}
	for _, method := range estimators {
		for _, count := range []int{j.Probes[0], j.mostProbes()} {
			layout := estimator.Layout{Method: method, Probes: count}
			if err := layout.Check(); err != nil {
				return err
			}
		}
	}
	states := j.H.Space.States()
	if float64(j.mostProbes()) >= states {
		return fmt.Errorf("%d probes are as many as the %.0f states, so there is nothing to estimate; "+
			"use fewer probes or more qubits", j.mostProbes(), states)
	}
	if err := propagate.Check("", coldest, j.H.Bound); err != nil {
		return err
	}
	const bytesPerReal = 8
	bytes := probes.Bytes[float64](bytesPerReal*states, j.mostProbes())
	if j.isComplex() {
		bytes *= 2
	}
	return sysmem.Check(fmt.Sprintf("%d probes on %s", j.mostProbes(), j.H.Space), bytes)
}

// Run returns the relative error in Z of a checked job, at each of the known values. Their β rises.
func (j TraceJob) Run(ctx context.Context, known []Known) ([][]Curve, error) {
	if j.isComplex() {
		return runTrace[complex128](ctx, j, known)
	}
	return runTrace[float64](ctx, j, known)
}

// traceTrials holds what the trials of a job share.
type traceTrials[T num.Scalar] struct {
	TraceJob
	known      []Known
	propagator *propagate.Propagator[T]
	scratch    probes.Scratch[T]
	images     linalg.Matrix[T]
}

func runTrace[T num.Scalar](ctx context.Context, j TraceJob, known []Known) ([][]Curve, error) {
	h := traceless.Operator[T](j.H)
	scratch := probes.NewScratch[T](h.Len(), j.mostProbes())
	propagator, err := propagate.New(ctx, h, propagate.Auto, known[len(known)-1].Beta, scratch.Workspace(0))
	if err != nil {
		return nil, err
	}
	trials := traceTrials[T]{
		TraceJob:   j,
		known:      known,
		propagator: propagator,
		scratch:    scratch,
		images:     linalg.New[T](h.Len(), j.mostProbes()),
	}
	trial := func(seed uint64, record recorder) error { return trials.runOne(ctx, seed, record) }
	return j.run(ctx, experiment{quantities: len(known), methods: estimators, workers: 1, trial: trial})
}

// runOne cools the probes of one seed, and records each estimator's relative error at each β and size.
func (t traceTrials[T]) runOne(ctx context.Context, seed uint64, record recorder) error {
	omegas, images, err := t.draw(ctx, seed)
	if err != nil {
		return err
	}
	for at, truth := range t.known {
		err := parallel.Try(ctx, t.scratch.Workers(), len(images), func(worker, i int) error {
			return t.propagator.Cool(ctx, images[i], []float64{truth.Beta}, t.scratch.Workspace(worker))
		})
		if err != nil {
			return err
		}
		exponent := propagate.Align(images)
		// The images' trace is Z·e^(β·ground)/2^exponent, so e^shift turns it into its ratio to Z.
		logGroundWeight := math.FMA(-truth.Beta, t.propagator.Ground(), -truth.LogZ)
		shift := math.FMA(float64(exponent), math.Ln2, logGroundWeight) - truth.Rest
		for size, omega := range omegas {
			for method, name := range estimators {
				trace, err := t.estimate(ctx, omega, name)
				if err != nil {
					return err
				}
				record(at, method, size, math.Abs(math.FMA(trace, math.Exp(shift), -1)))
			}
		}
	}
	return nil
}

// draw returns a test matrix of each size, and the probes of the widest as images at β = 0.
func (t traceTrials[T]) draw(
	ctx context.Context, seed uint64,
) (omegas []probes.TestMatrix[T], images []*propagate.Image[T], err error) {
	for _, count := range t.Probes {
		omega, err := sketches.Draw[T](t.Family, t.images.Rows(), count, seed)
		if err != nil {
			return nil, nil, err
		}
		omegas = append(omegas, omega)
	}
	widest := omegas[len(omegas)-1]
	images = make([]*propagate.Image[T], t.mostProbes())
	err = parallel.Try(ctx, parallel.Threads(), len(images), func(_, i int) error {
		images[i] = &propagate.Image[T]{Values: t.images.Col(i)}
		return widest.Probe(images[i].Values, i)
	})
	return omegas, images, err
}

// estimate gives 0 where the images are mostly rounding, since the probes have then missed the whole trace.
func (t traceTrials[T]) estimate(ctx context.Context, omega probes.TestMatrix[T], method string) (float64, error) {
	_, count := omega.Dims()
	set := probes.Set[T]{
		TestMatrices: []probes.TestMatrix[T]{omega},
		Blocks:       []linalg.Matrix[T]{t.images.ColRange(0, count)},
		Scratch:      t.scratch,
	}
	samples, err := estimator.Sample(ctx, set, estimator.Layout{Method: method, Probes: count})
	if errors.Is(err, nystrom.ErrNotPSD) {
		return 0, nil
	}
	if err != nil {
		return 0, err
	}
	return num.Real(samples.Mean()[0]), nil
}
