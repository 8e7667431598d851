package trials

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/quantum/pauli"
	"github.com/kronsketch/kronsketch/internal/quantum/propagate"
	"github.com/kronsketch/kronsketch/internal/quantum/traceless"
	"github.com/kronsketch/kronsketch/internal/random/sketches"
	"github.com/kronsketch/kronsketch/internal/system/parallel"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/internal/trace/estimator"
	"github.com/kronsketch/kronsketch/internal/trace/nystrom"
	"github.com/kronsketch/kronsketch/internal/trace/probes"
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
		return fmt.Errorf("the estimators share their probes, which the %s sketch does not allow; use khatri-rao, gaussian or spherical", j.Family.Name)
	}
	for _, method := range estimators {
		if err := cmp.Or(estimator.Layout{Method: method, Probes: j.Probes[0]}.Check(), estimator.Layout{Method: method, Probes: j.mostProbes()}.Check()); err != nil {
			return err
		}
	}
	states := math.Ldexp(1, j.H.Qubits)
	if float64(j.mostProbes()) >= states {
		return fmt.Errorf("%d probes are as many as the %.0f states, so there is nothing to estimate; use fewer probes or more qubits", j.mostProbes(), states)
	}
	bytes := probes.Bytes[float64](8*states, j.mostProbes())
	if j.isComplex() {
		bytes *= 2
	}
	return cmp.Or(propagate.Check("", coldest, j.H.Bound), sysmem.Check(fmt.Sprintf("%d probes on %d qubits", j.mostProbes(), j.H.Qubits), bytes))
}

// Run returns the relative error in Z of a checked job, at each of the known values. Their β rises.
func (j TraceJob) Run(ctx context.Context, known []Known) ([][]Curve, error) {
	if j.isComplex() {
		return runTrace[complex128](ctx, j, known)
	}
	return runTrace[float64](ctx, j, known)
}

// cooling holds one trial's images, which are 2^exponent times exp(−β·(H − ground))·ω.
type cooling[T num.Scalar] struct {
	propagator *propagate.Propagator[T]
	scratch    probes.Scratch[T]
	images     linalg.Matrix[T]
	exponent   int
}

func runTrace[T num.Scalar](ctx context.Context, j TraceJob, known []Known) ([][]Curve, error) {
	n := 1 << j.H.Qubits
	c := cooling[T]{scratch: probes.NewScratch[T](n, j.mostProbes()), images: linalg.New[T](n, j.mostProbes())}
	var err error
	if c.propagator, err = propagate.New(ctx, pauli.Compile[T](j.H.Qubits, j.H.Terms), "", known[len(known)-1].Beta, c.scratch.Workspace(0)); err != nil {
		return nil, err
	}
	return j.run(ctx, 1, len(known), estimators, func(seed uint64, record recorder) error {
		omegas := make([]probes.TestMatrix[T], len(j.Probes))
		for size, count := range j.Probes {
			if omegas[size], err = sketches.Draw[T](j.Family, n, count, seed); err != nil {
				return err
			}
		}
		c.exponent = 0
		err := parallel.Try(ctx, parallel.Threads(), j.mostProbes(), func(_, i int) error { return omegas[len(omegas)-1].Probe(c.images.Col(i), i) })
		for at, from := 0, 0.0; at < len(known) && err == nil; at, from = at+1, known[at].Beta {
			truth := known[at]
			err = c.advance(ctx, from, truth.Beta)
			// The images' trace is Z times e to the minus this.
			shift := math.FMA(float64(c.exponent), math.Ln2, math.FMA(-truth.Beta, c.propagator.Ground(), -truth.LogZ)) - truth.Rest
			for i := 0; i < len(j.Probes)*len(estimators) && err == nil; i++ {
				var trace float64
				size, method := i/len(estimators), i%len(estimators)
				trace, err = c.estimate(ctx, omegas[size], estimators[method])
				record(at, method, size, math.Abs(math.FMA(trace, math.Exp(shift), -1)))
			}
		}
		return err
	})
}

func (c *cooling[T]) advance(ctx context.Context, from, to float64) error {
	gained := make([]int, c.images.Cols())
	err := parallel.Try(ctx, c.scratch.Workers(), len(gained), func(worker, i int) (err error) {
		gained[i], err = c.propagator.Advance(ctx, c.images.Col(i), from, to, c.scratch.Workspace(worker))
		return err
	})
	top := slices.Max(gained)
	for i, exponent := range gained {
		if exponent != top {
			vec.ScaleReal(math.Ldexp(1, exponent-top), c.images.Col(i))
		}
	}
	c.exponent += top
	return err
}

// estimate gives 0 where the images are mostly rounding, since the probes have then missed the whole trace.
func (c *cooling[T]) estimate(ctx context.Context, omega probes.TestMatrix[T], method string) (float64, error) {
	_, count := omega.Dims()
	set := probes.Set[T]{TestMatrices: []probes.TestMatrix[T]{omega}, Blocks: []linalg.Matrix[T]{c.images.ColRange(0, count)}, Scratch: c.scratch}
	samples, err := estimator.Sample(ctx, set, estimator.Layout{Method: method, Probes: count})
	if errors.Is(err, nystrom.ErrNotPSD) {
		return 0, nil
	}
	if err != nil {
		return 0, err
	}
	return num.Real(samples.Mean()[0]), nil
}
