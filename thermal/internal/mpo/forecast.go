package mpo

import (
	"context"
	"math"

	"github.com/kronsketch/kronsketch/internal/job/timing"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/thermal/internal/network"
)

const (
	// A rehearsal has at least so many sites, and measures at up to so many temperatures.
	rehearsedSites, rehearsedBetas = 20, 3
	// Projecting onto a sector and finding its potentials multiply the time of squaring by about this.
	projectionCost = 2.5
)

// rehearsal is the job on a short chain, with the effort of the whole one.
type rehearsal[T num.Scalar] struct {
	*solver[T]
	effort effort
	pair   [runs]*squares[T]
}

// seconds forecasts the first attempt.
func (s *solver[T]) seconds(ctx context.Context) (float64, error) {
	job, scale, err := s.Rehearsal(rehearsedSites)
	if err != nil {
		return 0, err
	}
	r := rehearsal[T]{solver: &solver[T]{job: job}, effort: s.firstEffort()}
	if _, err := r.Plan(); err != nil {
		return 0, err
	}
	r.pair, err = r.newPair(r.effort)
	if err != nil {
		return 0, err
	}
	for _, run := range r.pair {
		run.PlanSeries(s.H.Bound)
	}
	flows := true
	if s.Projector != nil {
		flows, err = s.flowsInSector()
		if err != nil {
			return 0, err
		}
	}
	forecast := r.coolingSeconds
	if !flows {
		forecast = r.sectorSeconds
	}
	seconds, err := forecast(ctx)
	return scale * seconds, err
}

// coolingSeconds follows compareRuns.
func (r rehearsal[T]) coolingSeconds(ctx context.Context) (float64, error) {
	watch := timing.StartWatch()
	handover, err := r.findHandover(ctx, r.pair)
	if err != nil {
		return 0, err
	}
	squaring := watch.Lap()
	hot := r.countHot(handover)
	measuring, err := r.hotSeconds(ctx, hot)
	if err != nil || hot == len(r.Betas) {
		return squaring + measuring, err
	}
	flowing, err := r.flowSeconds(ctx, handover, r.Betas[hot:])
	return squaring + measuring + flowing, err
}

// hotSeconds forecasts the way through so many temperatures by squaring, from a few of them.
func (r rehearsal[T]) hotSeconds(ctx context.Context, count int) (seconds float64, err error) {
	previous := -1
	for _, i := range network.Spread(count, rehearsedBetas) {
		var once, each [runs]float64
		err := both(ctx, func(run int) (err error) {
			once[run], each[run], err = r.timeTemperature(ctx, r.pair[run], i)
			return err
		})
		if err != nil {
			return 0, err
		}
		// It stands for the hotter ones since the last, which have smaller bonds.
		const hotterShare = 0.6
		seconds += once[fine] + each[fine]*(1+hotterShare*float64(i-previous-1))
		previous = i
	}
	return seconds, nil
}

// timeTemperature returns the seconds of new squares, and those of the step to temperature i with its measurement.
func (r rehearsal[T]) timeTemperature(ctx context.Context, run *squares[T], i int) (once, each float64, err error) {
	watch := timing.StartWatch()
	for k := 0; run.Time(k) <= r.Betas[i]/2; k++ {
		if _, err := run.Power(ctx, k); err != nil {
			return 0, 0, err
		}
	}
	once = watch.Lap()

	// The step before is taken first, since an even grid uses its operator again.
	var record coolingRecord[T]
	for _, beta := range r.Betas[max(0, i-2):i] {
		if err := record.advance(ctx, run.Powers, beta); err != nil {
			return 0, 0, err
		}
	}
	watch.Lap()
	if err := record.advance(ctx, run.Powers, r.Betas[i]); err != nil {
		return 0, 0, err
	}
	_, err = r.measure(ctx, record.Rho, r.Betas[i], run.opts)
	return once, watch.Lap(), err
}

// sectorSeconds forecasts a job in which each temperature is squared on its own, from the coldest.
func (r rehearsal[T]) sectorSeconds(ctx context.Context) (seconds float64, err error) {
	watch := timing.StartWatch()
	err = both(ctx, func(run int) error {
		rho, err := r.pair[run].Exp(ctx, r.Coldest()/2)
		if err != nil {
			return err
		}
		_, err = r.measure(ctx, rho, r.Coldest(), r.pair[run].opts)
		return err
	})
	coldest := projectionCost * watch.Lap()
	for _, beta := range r.Betas {
		seconds += coldest * math.Sqrt(beta/r.Coldest())
	}
	return seconds, err
}
