package mpo

import (
	"context"
	"math"

	"github.com/kronsketch/kronsketch/internal/job/timing"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/thermal/internal/network"
)

const (
	// A pilot run has at least so many sites, and measures at up to so many temperatures.
	pilotSites, pilotBetas = 20, 3
	// Projecting onto a sector and finding its potentials multiply the time of squaring by about this.
	projectionCost = 2.5
)

// pilot is the job on a short chain, with the effort of the whole one.
type pilot[T num.Scalar] struct {
	*solver[T]
	effort effort
	pair   [runs]*squares[T]
}

// seconds forecasts the first attempt.
func (s *solver[T]) seconds(ctx context.Context) (float64, error) {
	job, scale, err := s.Pilot(pilotSites)
	if err != nil {
		return 0, err
	}
	r := pilot[T]{solver: &solver[T]{job: job}, effort: s.firstEffort()}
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
	takesTDVP := true
	if s.Projector != nil {
		takesTDVP, err = s.takesTDVPInSector()
		if err != nil {
			return 0, err
		}
	}
	forecast := r.coolingSeconds
	if !takesTDVP {
		forecast = r.sectorSeconds
	}
	seconds, err := forecast(ctx)
	return scale * seconds, err
}

// coolingSeconds follows coolTwice.
func (r pilot[T]) coolingSeconds(ctx context.Context) (float64, error) {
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
	evolving, err := r.tdvpSeconds(ctx, handover, r.Betas[hot:])
	return squaring + measuring + evolving, err
}

// hotSeconds forecasts the way through so many temperatures by squaring, from a few of them.
func (r pilot[T]) hotSeconds(ctx context.Context, count int) (seconds float64, err error) {
	previous := -1
	for _, i := range network.Spread(count, pilotBetas) {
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
func (r pilot[T]) timeTemperature(ctx context.Context, run *squares[T], i int) (once, each float64, err error) {
	watch := timing.StartWatch()
	for k := 0; run.Time(k) <= r.Betas[i]/2; k++ {
		if _, err := run.Power(ctx, k); err != nil {
			return 0, 0, err
		}
	}
	once = watch.Lap()

	// The step before is taken first, since an even grid uses its operator again.
	fresh := &squares[T]{Powers: run.Powers}
	for _, beta := range r.Betas[max(0, i-2):i] {
		if err := fresh.advance(ctx, beta); err != nil {
			return 0, 0, err
		}
	}
	watch.Lap()
	if err := fresh.advance(ctx, r.Betas[i]); err != nil {
		return 0, 0, err
	}
	_, err = r.measure(ctx, fresh.rho, r.Betas[i], run.opts)
	return once, watch.Lap(), err
}

// sectorSeconds forecasts a job in which each temperature is squared on its own, from the coldest.
func (r pilot[T]) sectorSeconds(ctx context.Context) (seconds float64, err error) {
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
