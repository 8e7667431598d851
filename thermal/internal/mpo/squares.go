package mpo

import (
	"context"
	"math"

	"github.com/kronsketch/kronsketch/internal/networks/squaring"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/system/workdir"
	"github.com/kronsketch/kronsketch/mps"
	"github.com/kronsketch/kronsketch/thermal/internal/network"
)

// squares is one of the two runs, for as long as it goes by squaring.
type squares[T num.Scalar] struct {
	*squaring.Powers[T]
	opts squaring.Options
	name string

	rho, step           mps.Operator[T]
	reached, stepLength float64 // These are the imaginary times of those two.
	done                []measurementRecord
	resumed             squaring.Record // This counts only after the handover is found, as it did at first.
}

func (s *solver[T]) newSquares(opts squaring.Options) (*squares[T], error) {
	powers, err := s.NewPowers(s.Coldest()/2, opts)
	if err != nil {
		return nil, err
	}
	run := &squares[T]{Powers: powers, opts: opts, name: coolingPrefix + workdir.Digest(powers.Name+s.ObservableKey())}
	s.resumeSquares(run)
	return run, nil
}

// coolBySquaring goes from hot to cold, and measures at so many of the temperatures.
func (s *solver[T]) coolBySquaring(
	ctx context.Context, run *squares[T], count int, e effort,
) (measurements []network.Measurement, err error) {
	run.Resume(run.resumed)
	for _, beta := range s.Betas[min(count, len(run.done)):count] {
		if err := run.advance(ctx, beta); err != nil {
			return nil, err
		}
		m, err := s.measureSquares(ctx, run, beta)
		if err != nil {
			return nil, err
		}
		if s.testsPhases(e, beta) {
			m.Shortfalls, err = s.Shortfalls(beta, func(psi mps.State[T]) (float64, error) {
				diagonal, err := run.rho.Between(psi, psi)
				return diagonal.Log(), err
			})
			if err != nil {
				return nil, err
			}
		}
		run.done = append(run.done, s.recordOf(m, run.opts))
		if err := s.keepSquares(run); err != nil {
			return nil, err
		}
	}
	for _, done := range run.done[:count] {
		measurements = append(measurements, s.measurementOf(done))
	}
	return measurements, nil
}

// measureSquares measures ρ within the sector, if there is one.
func (s *solver[T]) measureSquares(
	ctx context.Context, run *squares[T], beta float64,
) (m network.Measurement, err error) {
	m = network.Measurement{Worst: run.Worst, Truncation: run.Drift * beta / 2, SectorWeight: 1}
	rho := run.rho
	if s.Projector != nil {
		projected, report, err := s.Projector.Mul(ctx, rho, s.ProjectionTruncation(run.opts))
		if err != nil {
			return m, err
		}
		share, err := network.NormRatio(projected, rho)
		if err != nil {
			return m, err
		}
		m, err = m.InSector(share, s.LossOf(report))
		if err != nil {
			return m, err
		}
		m.Truncation = m.Truncation/share + s.LossOf(report).Error
		rho = projected
	}
	m.Point, err = s.measure(ctx, rho, beta, run.opts)
	return m, err
}

// advance multiplies ρ by the exponential of the step to beta.
func (r *squares[T]) advance(ctx context.Context, beta float64) (err error) {
	// An even grid repeats one step, to the rounding of its temperatures.
	length := beta/2 - r.reached
	if math.Abs(length-r.stepLength) > 2*num.Epsilon*beta {
		r.step, err = r.Exp(ctx, length)
		if err != nil {
			return err
		}
		r.stepLength = length
	}
	if r.reached == 0 {
		r.rho = r.step
	} else {
		r.rho, err = r.Join(ctx, r.step, r.rho, beta/2)
		if err != nil {
			return err
		}
	}
	r.reached += r.stepLength
	return nil
}
