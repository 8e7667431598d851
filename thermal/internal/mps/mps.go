// Package mps is the backend that samples on matrix product states. It cools each probe in short
// steps, and reduces the probes and their images to Gram matrices for the trace estimators.
package mps

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/kronsketch/kronsketch/internal/job/choice"
	"github.com/kronsketch/kronsketch/internal/model/traceless"
	"github.com/kronsketch/kronsketch/internal/networks/squaring"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/internal/trace/estimator"
	"github.com/kronsketch/kronsketch/krsketch"
	"github.com/kronsketch/kronsketch/thermal/internal/backend"
	"github.com/kronsketch/kronsketch/thermal/internal/network"
	"github.com/kronsketch/kronsketch/thermal/internal/sampling"
)

// Name is what users call this backend.
const Name = choice.MPS

// Pieces start the names of those that show that it has begun a work folder.
var Pieces = []string{network.WalkerPrefix}

const (
	defaultBond       = 64
	defaultMostProbes = 256
	// The Hamiltonian's square is contracted for every pair of probes, so its bond is limited.
	mostHamiltonianBond = 32
	mostSteps           = 1e5
	// Cold states stay at about this bond, far below the limit.
	usualBond = 16
	// A step whose operator the bond limit truncates hard is halved, at most so often.
	mostHalvings = 2
)

type solver[T num.Scalar] struct {
	*network.Network[T] // It is nil until there is a plan.

	job         *backend.Job
	opts        squaring.Options // They are those of the fine run.
	longestStep float64
	observables []observable[T]

	fine, coarse *run[T]
}

// New returns the backend for a job.
func New(job *backend.Job) backend.Backend {
	if network.NeedsComplex(job) {
		return &solver[complex128]{job: job}
	}
	return &solver[float64]{job: job}
}

func (s *solver[T]) Plan() (backend.Plan, error) {
	job := s.job
	if !job.Sketch.Factored() {
		return backend.Plan{}, fmt.Errorf("the mps backend takes only Khatri–Rao probes, not %s ones", job.Sketch.Name)
	}
	if job.Space.States() <= float64(job.Layout.Probes) {
		return backend.Plan{}, backend.Redirect{
			To:      "vector",
			Warning: "there are as many probes as states, so the trace is summed exactly on state vectors",
		}
	}
	if err := s.prepareHamiltonian(); err != nil {
		return backend.Plan{}, err
	}
	plan := sampling.Describe(job)
	plan.MaxBond, plan.Probes = s.opts.MaxBond, job.Layout.Probes
	plan.Seconds, plan.Truncates = s.seconds, true
	// Each probe has two states in each of the two runs.
	bond := float64(min(s.opts.MaxBond, usualBond))
	plan.Memory = sysmem.Bytes[T](4, s.Sites, plan.Probes) * bond * bond * math.Sqrt(s.SiteEntries)
	if job.Folder != nil {
		plan.Disk = plan.Memory
	}
	if err := job.CheckMemory("the probes", plan.Memory, "use fewer probes"); err != nil {
		return plan, err
	}
	return plan, s.prepareObservables()
}

func (s *solver[T]) prepareHamiltonian() (err error) {
	s.Network, err = network.New[T](Name, s.job)
	if err != nil {
		return err
	}
	if err := s.CheckReach(); err != nil {
		return err
	}
	if bond := network.LargestBond(s.Hamiltonian); bond > mostHamiltonianBond {
		return fmt.Errorf("the Hamiltonian's MPO has a bond of %d, and the mps backend takes at most %d; "+
			"use the vector or mpo backend", bond, mostHamiltonianBond)
	}
	s.opts = s.Fine(cmp.Or(s.MaxBond, defaultBond))
	s.longestStep = 2 / s.LocalNorm()
	if s.Coldest()/s.longestStep > mostSteps {
		return fmt.Errorf("the mps backend would need more than %g steps; use a smaller β, or the mpo backend",
			mostSteps)
	}
	return nil
}

func (s *solver[T]) prepareObservables() error {
	if err := s.SquareOperators(); err != nil {
		return err
	}
	for _, sum := range s.Operators {
		operator, err := traceless.MPO[T](sum, 0)
		if err != nil {
			return fmt.Errorf("an observable: %w", err)
		}
		s.observables = append(s.observables, observable[T]{operator: operator})
	}
	return nil
}

func (s *solver[T]) Solve(ctx context.Context) (backend.Solution, error) {
	if s.NeedsPotentials() {
		return s.SolveWithPotentials(ctx, New)
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	s.SeekWitnesses(ctx)
	if err := s.startRuns(ctx); err != nil {
		return backend.Solution{}, err
	}
	key := fmt.Sprintf("%s %t %d %x", sampling.ProbeKey(Name, s.job), num.IsComplex[T](), s.opts.MaxBond, s.Betas)
	sweep := sampling.Sweep{
		Job:    s.job,
		Budget: sampling.NewBudget(s.job, math.MaxInt, defaultMostProbes),
		Key:    key + s.Variant,
		Estimate: func(i int, layout estimator.Layout) (sampling.Estimate, error) {
			progress := func(fraction float64) { s.Report((float64(i) + fraction) / float64(len(s.Betas))) }
			return s.estimate(ctx, layout, s.Betas[i], progress)
		},
	}
	points, err := sweep.Run()
	return backend.Solution{Points: points}, err
}

func (s *solver[T]) startRuns(ctx context.Context) (err error) {
	for halvings := 0; ; halvings++ {
		s.fine, err = newRun(ctx, s.Network, s.opts, s.longestStep)
		if err != nil {
			return err
		}
		if s.fine.worst.Error < network.MostTruncation/5 || halvings == mostHalvings {
			break
		}
		s.longestStep /= 2
	}
	s.coarse, err = newRun(ctx, s.Network, network.Coarse(s.opts), s.longestStep)
	return err
}

// estimate samples in both runs, on the same probes.
func (s *solver[T]) estimate(
	ctx context.Context, layout estimator.Layout, beta float64, progress func(float64),
) (sampling.Estimate, error) {
	opts := krsketch.Options{Base: sampling.ResolvedSketch(s.job).Base, Seed: s.Seed}
	probes, err := drawProbes[T](s.Space.SiteDims(), layout, opts)
	if err != nil {
		return sampling.Estimate{}, err
	}
	var estimates [2]sampling.Estimate
	var measured [2]network.Measurement
	for i, run := range []*run[T]{s.fine, s.coarse} {
		columns, worst, err := run.cool(ctx, probes, beta, func(f float64) { progress(0.6*float64(i) + 0.3*f) })
		if err != nil {
			return sampling.Estimate{}, err
		}
		measured[i] = network.Measurement{Worst: worst, SectorWeight: 1}
		if s.Projector != nil {
			measured[i], err = s.project(ctx, columns, worst, run.opts)
			if err != nil {
				return sampling.Estimate{}, err
			}
		}
		estimates[i], err = s.sample(ctx, columns, layout, beta)
		if err != nil {
			return sampling.Estimate{}, err
		}
		measured[i].Point = estimates[i].Point
	}

	fine, coarse := measured[0], measured[1]
	e := estimates[0]
	e.Point = s.WithCautiousErrors(fine, coarse)
	e.Floor = math.Hypot(e.Floor, fine.Point.LogZ.Value-coarse.Point.LogZ.Value)
	remarks, trusted := network.Judge(fine, s.opts.MaxBond)
	e.Remarks = append(e.Remarks, remarks...)
	e.Point.Reliable = e.Point.Reliable && trusted
	if !e.Point.Reliable && s.Projector == nil {
		return e, nil
	}
	isViolated, err := s.RaiseBound(&e.Point)
	if isViolated {
		e.Point.Reliable = false
		e.Remarks = append(e.Remarks, s.LostPhase(network.BelowBound))
	}
	return e, err
}
