package mps

import (
	"context"
	"errors"

	"github.com/kronsketch/kronsketch/internal/job/timing"
	"github.com/kronsketch/kronsketch/internal/model/traceless"
	"github.com/kronsketch/kronsketch/internal/system/parallel"
	"github.com/kronsketch/kronsketch/internal/trace/estimator"
	"github.com/kronsketch/kronsketch/krsketch"
	"github.com/kronsketch/kronsketch/thermal/internal/network"
	"github.com/kronsketch/kronsketch/thermal/internal/sampling"
)

const (
	// A pilot run has at least so many sites and probes, and at most so many temperatures and steps.
	pilotSites, pilotProbes = 20, 4
	pilotBetas, pilotSteps  = 3, 24
	// Many probes share the threads and the set-up better than a few, and each takes about this share of the time.
	// It is measured.
	crowdShare = 0.65
)

// unitSeconds are the times of each kind of work, in both runs together.
type unitSeconds struct {
	operator float64 // This makes the operator of one stage.
	step     float64 // This takes one probe through one step.
	project  float64 // This projects one probe onto the sector.
	pair     float64 // This takes the overlaps of two probes.
}

// seconds forecasts the first attempt.
func (s *solver[T]) seconds(ctx context.Context) (float64, error) {
	job, scale, err := s.Pilot(pilotSites)
	if err != nil {
		return 0, err
	}
	job.Betas = nil
	for _, i := range network.Spread(len(s.Betas), pilotBetas) {
		job.Betas = append(job.Betas, s.Betas[i]*min(1, pilotSteps*s.longestStep/s.Coldest()))
	}
	short := &solver[T]{job: job}
	if err := short.prepareHamiltonian(); err != nil {
		return 0, err
	}
	if err := short.prepareObservables(); err != nil {
		return 0, err
	}
	if s.Projector != nil {
		short.Projector = traceless.ShortProjector[T](s.H, s.H.ExcisionTo(pilotSites))
	}
	units, err := short.runPilot(ctx)
	if err != nil {
		return 0, err
	}
	scale *= crowdShare
	if s.Projector == nil {
		return scale * units.total(s.Betas, short.longestStep, s.Layout.Probes), nil
	}
	var seconds float64
	for _, beta := range s.Betas { // Each starts anew.
		seconds += scale * units.total([]float64{beta}, short.longestStep, s.Layout.Probes)
	}
	return seconds, nil
}

func (u unitSeconds) total(betas []float64, longestStep float64, probes int) float64 {
	operators, steps := countWork(betas, longestStep)
	cooling := u.operator*operators + u.step*steps*float64(probes)
	measuring := u.project*float64(probes) + u.pair*pairsAmong(probes)
	return cooling + measuring*float64(len(betas))
}

func pairsAmong(probes int) float64 { return float64(probes) * float64(probes+1) / 2 }

// countWork returns the operators and the steps of a run through some temperatures.
func countWork(betas []float64, longestStep float64) (operators, steps float64) {
	for _, l := range planSegments(betas, longestStep) {
		steps += float64(l.steps)
		if !l.repeats {
			operators++
		}
	}
	return operators, steps
}

// runPilot cools and measures a few probes, enough for every thread.
func (s *solver[T]) runPilot(ctx context.Context) (u unitSeconds, err error) {
	count := max(pilotProbes, parallel.Threads())
	layout := estimator.Layout{Probes: count, Audit: min(count-1, count*s.Layout.Audit/s.Layout.Probes)}
	opts := krsketch.Options{Base: sampling.ResolvedSketch(s.job).Base, Seed: s.Seed}
	probes, err := drawProbes[T](s.Space.SiteDims(), layout, opts)
	if err != nil {
		return u, err
	}
	watch := timing.StartWatch()
	if err := s.startRuns(ctx); err != nil {
		return u, err
	}
	operators, steps := countWork(s.Betas, s.longestStep)
	u.operator = watch.Lap() / operators
	for _, beta := range s.Betas {
		for _, run := range []*run[T]{s.fine, s.coarse} {
			columns, worst, err := run.cool(ctx, probes, beta, func(float64) {})
			if err != nil {
				return u, err
			}
			u.step += watch.Lap() / (steps * float64(count))
			if s.Projector != nil {
				_, err := s.project(ctx, columns, worst, run.opts)
				if errors.Is(err, network.ErrSectorLost) {
					continue // The real job has potentials that prevent this.
				}
				if err != nil {
					return u, err
				}
				u.project += watch.Lap() / float64(len(s.Betas)*count)
			}
			if _, err := s.gramsFrom(ctx, columns, 0); err != nil {
				return u, err
			}
			u.pair += watch.Lap() / (float64(len(s.Betas)) * pairsAmong(count))
		}
	}
	return u, nil
}
