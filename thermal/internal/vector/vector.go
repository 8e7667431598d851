// Package vector is the backend that samples on state vectors. It goes from hot to cold,
// and each temperature starts from the images of the one before.
//
// It sees the model only as a [hilbert.Space], and as a [hilbert.Operator] for H and for each observable.
package vector

import (
	"context"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/kronsketch/kronsketch/internal/job/choice"
	"github.com/kronsketch/kronsketch/internal/job/machine"
	"github.com/kronsketch/kronsketch/internal/job/tuned"
	"github.com/kronsketch/kronsketch/internal/model/traceless"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/system/ranks"
	"github.com/kronsketch/kronsketch/internal/system/workdir"
	"github.com/kronsketch/kronsketch/internal/trace/estimator"
	"github.com/kronsketch/kronsketch/internal/trace/probes"
	"github.com/kronsketch/kronsketch/internal/vectors/hilbert"
	"github.com/kronsketch/kronsketch/internal/vectors/propagate"
	"github.com/kronsketch/kronsketch/internal/vectors/space"
	"github.com/kronsketch/kronsketch/thermal/internal/backend"
	"github.com/kronsketch/kronsketch/thermal/internal/sampling"
	"github.com/kronsketch/kronsketch/thermal/internal/thermo"
)

// Name is what users call this backend.
const Name = choice.Vector

// This starts the name of the first piece that a run stores.
const spectrumPrefix = "spectrum-"

// Pieces start the names of those that show that it has begun a work folder.
var Pieces = []string{spectrumPrefix, machine.ImageSeries}

type solver[T num.Scalar] struct {
	job     *backend.Job
	storage storage
	budget  sampling.Budget
}

// New returns the backend for a job.
func New(job *backend.Job) backend.Backend {
	if !job.H.Real || job.Sketch.Base.IsComplex() {
		return &solver[complex128]{job: job}
	}
	return &solver[float64]{job: job}
}

func (s *solver[T]) Plan() (backend.Plan, error) {
	plan := sampling.Describe(s.job)
	plan.UsesRanks = true
	if len(s.job.Betas) == 0 {
		return plan, nil
	}
	if err := s.checkSplit(); err != nil {
		return plan, err
	}
	var err error
	s.storage, s.budget, err = planStorage[T](s.job)
	if err != nil {
		return plan, err
	}
	if err := propagate.Check(s.job.Exponential, s.job.Coldest(), s.job.H.Bound); err != nil {
		return plan, err
	}
	if err := s.job.SquareOperators(); err != nil {
		return plan, err
	}
	plan.Memory, plan.Disk, plan.Spills = s.storage.memory, s.storage.disk, s.storage.spills
	plan.Probes = s.budget.First().Probes
	plan.Seconds = s.seconds
	return plan, nil
}

func (s *solver[T]) checkSplit() error {
	job := s.job
	if job.World.Size() == 1 {
		return nil
	}
	if !job.Sketch.Extends() {
		return fmt.Errorf("the %s sketch cannot be split over ranks; use khatri-rao, gaussian or spherical",
			job.Sketch.Name)
	}
	return job.Space.CheckSplit(job.World.Size())
}

func (s *solver[T]) Solve(ctx context.Context) (backend.Solution, error) {
	job := s.job
	sums := slices.Concat([]traceless.Sum{job.H}, job.Operators)
	operators, err := traceless.SplitOperators[T](sums, job.World, job.Threads)
	if err != nil {
		return backend.Solution{}, err
	}
	scratch := probes.ScratchOf[T](operators[0].Len(), s.storage.shape)
	propagator, err := s.newPropagator(ctx, operators[0], scratch.Workspace(0))
	if err != nil {
		return backend.Solution{}, err
	}
	e := newEnsemble(job, s.storage, propagator, scratch)
	observables := observablesOf(propagator, operators[1:])
	milestones := milestones(propagator, job.Betas)

	// A run that finds all its results in the work folder needs no division.
	divide := sync.OnceValue(func() error { return s.divide(ctx, propagator, operators[0], scratch.Workspace(0)) })

	estimate := func(i int, layout estimator.Layout) (sampling.Estimate, error) {
		if err := divide(); err != nil {
			return sampling.Estimate{}, err
		}
		set, exponent, err := e.cool(ctx, layout, job.Betas[i:], func(fraction float64) {
			job.Report(milestones[i] + 0.9*fraction*(milestones[i+1]-milestones[i]))
		})
		if err != nil {
			return sampling.Estimate{}, err
		}
		set.Observables = observables
		return sampling.Sample(ctx, job.System, set, layout, job.Betas[i], func(t *thermo.Traces) {
			t.Origin = propagator.Ground()
			t.LogScale = float64(exponent) * math.Ln2
			addRounding(t, propagator, layout)
		})
	}
	isTaylor := job.Exponential == propagate.Taylor
	key := fmt.Sprintf("%s %t %t", sampling.ProbeKey(Name, job), num.IsComplex[T](), isTaylor)
	points, err := sampling.Sweep{Job: job, Budget: s.budget, Key: key, Estimate: estimate}.Run()
	return backend.Solution{Points: points, Matvecs: propagator.Matvecs()}, err
}

// newPropagator finds the ends of the spectrum, unless the work folder has them.
func (s *solver[T]) newPropagator(
	ctx context.Context, h hilbert.Operator[T], work vec.Workspace[T],
) (*propagate.Propagator[T], error) {
	job := s.job
	work.Spread = s.storage.vectorBytes > 1<<20
	name := spectrumPrefix + workdir.Digest(fmt.Sprintf("%t %x", num.IsComplex[T](), job.Coldest()))
	stored, found := workdir.Load[spectrumRecord](job.Folder, name, nil)
	allAgree := ranks.All(job.World, found) && ranks.Same(job.World, stored.Ground)
	if allAgree {
		return propagate.Resume(h, job.Exponential, propagate.Spectrum(stored)), nil
	}
	propagator, err := propagate.New(ctx, h, job.Exponential, job.Coldest(), work)
	if err != nil {
		return nil, err
	}
	return propagator, workdir.Save(job.Folder, name, spectrumRecord(propagator.Spectrum()), nil)
}

// isDivisible reports whether the probes may be cooled in parts of the space. A smaller space gains too little,
// and a larger one should not spend further vectors and a second copy of its Hamiltonian.
func isDivisible(job *backend.Job) bool {
	const leastStates, mostTerms = 1 << 14, 10000
	states := job.Space.States()
	return job.World.Size() == 1 && job.H.Terms <= mostTerms && states >= leastStates && states <= choice.QuickStates
}

func (s *solver[T]) divide(
	ctx context.Context, propagator *propagate.Propagator[T], h hilbert.Operator[T], work vec.Workspace[T],
) error {
	if !isDivisible(s.job) {
		return nil
	}
	// Each further string doubles the passes that split a probe, and totals would lose the kernel of Pauli sums.
	inHalves := func(sectors, _ int) bool { return sectors < 2 }
	opts := space.Options{Strings: inHalves, OnlyStrings: true, Real: true, Unfolded: true}
	symmetry, err := space.Find(s.job.H, nil, opts)
	if err != nil {
		return err
	}
	sectors, err := symmetry.Sectors(nil)
	if err != nil {
		return err
	}
	partition := hilbert.Undivided(h)
	if len(sectors) > 1 {
		partition = space.Partition[T](sectors)
	}
	return propagator.Divide(ctx, partition, s.job.Betas, work)
}

// observablesOf lists what a sample of [thermo.Traces] holds: the excitation energy, its square, and the operators.
func observablesOf[T num.Scalar](p *propagate.Propagator[T], operators []hilbert.Operator[T]) []probes.Observable[T] {
	observables := []probes.Observable[T]{{Apply: p.Excite, Squared: true}}
	for _, operator := range operators {
		apply := func(dst, src []T, spread bool) {
			operator.Run(hilbert.Step[T]{X: src, Out: dst, Alpha: 1}, spread)
		}
		observables = append(observables, probes.Observable[T]{Apply: apply})
	}
	return observables
}

// milestones returns the share of the work that is done before each temperature.
func milestones[T num.Scalar](p *propagate.Propagator[T], betas []float64) []float64 {
	const measuring = 10 // Measuring takes about as long as so many products for each probe.
	done := make([]float64, len(betas)+1)
	previous := 0.0
	for i, beta := range betas {
		done[i+1] = done[i] + p.Cost(previous, beta) + measuring
		previous = beta
	}
	for i := range done {
		done[i] /= done[len(betas)]
	}
	return done
}

// addRounding describes the rounding of the series. Each product with H errs by about ε times the scale
// of the energies, which moves the levels and leaves a share of about ε in states all over it.
func addRounding[T num.Scalar](t *thermo.Traces, p *propagate.Propagator[T], layout estimator.Layout) {
	scale := p.EnergyScale()
	t.LevelError = tuned.SeriesLevel.Times(num.Epsilon * scale)
	t.StrayShare = tuned.SeriesStray.Times(num.Epsilon)
	t.StrayEnergy = scale
	// A lowest state that no series has touched has a finer level, and leaves less at high energies.
	// The measured energy still rounds as much, so the product of the stray share and its energy stays.
	if p.IsDeflatedAt(t.Beta) {
		const lowering = 3.5
		t.LevelError = tuned.DeflatedLevel.Times(num.Epsilon * scale)
		t.StrayShare *= lowering
		t.StrayEnergy /= lowering
	}
	// Most rounding shows in the scatter of the samples, and a whole basis has none.
	if layout.Method == estimator.Complete {
		t.LevelError *= tuned.BasisLevel.Value
		t.StrayShare *= tuned.BasisStray.Value
	} else {
		// Each probe's rounding enters the approximation, and the ridge against it does not keep pace with them.
		const usualProbes, growth = 64, 2.0 / 3
		t.StrayShare *= math.Pow(max(1, float64(layout.Probes)/usualProbes), growth)
	}
	t.Samples.Noise += 4 * num.Epsilon * math.Abs(t.Samples.Mean()[0])
}
