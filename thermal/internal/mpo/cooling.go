package mpo

import (
	"context"
	"math"

	"github.com/kronsketch/kronsketch/internal/networks/squaring"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/system/workdir"
	"github.com/kronsketch/kronsketch/mps"
	"github.com/kronsketch/kronsketch/thermal/internal/network"
	"github.com/kronsketch/kronsketch/thermal/internal/thermo"
)

// coolingRecord is how far a run has come. The work folder keeps it, so its fields
// and those of passRecord are part of the folder's format.
type coolingRecord[T num.Scalar] struct {
	Passes              []passRecord
	Rho, Step           mps.Operator[T]
	Reached, StepLength float64
	Ladder              squaring.Progress
}

type passRecord struct {
	Point   thermo.Record
	Worst   squaring.Loss
	Least   float64 // This is the pass's cut, times leastPerCut.
	Refined bool
	Rarity  float64 // This is −ln of the pass's weight.

	Shortfalls []float64 // There are none unless ρ has been held against the witnesses.
}

// coolingPrefix starts the name of a run in a work folder.
const coolingPrefix = "cooling-"

// leastPerCut is the unit in which work folders store a cut.
func (s *solver[T]) leastPerCut() float64 { return 0.1 * float64(s.Sites) }

// squares is one of the two runs, for as long as it goes by squaring.
type squares[T num.Scalar] struct {
	*squaring.Powers[T]
	opts squaring.Options
	name string
	coolingRecord[T]
}

func (s *solver[T]) newSquares(opts squaring.Options) (*squares[T], error) {
	powers, err := s.NewPowers(s.Coldest()/2, opts)
	if err != nil {
		return nil, err
	}
	name := coolingPrefix + workdir.Digest(powers.Name+s.ObservableKey())
	return &squares[T]{powers, opts, name, s.resume(name, powers)}, nil
}

// cool goes from hot to cold, and measures at so many of the temperatures.
func (s *solver[T]) cool(ctx context.Context, run *squares[T], count int, e effort) ([]network.Pass, error) {
	r, powers, opts, name := run.coolingRecord, run.Powers, run.opts, run.name
	for _, beta := range s.Betas[min(count, len(r.Passes)):count] {
		if err := r.advance(ctx, powers, beta); err != nil {
			return nil, err
		}
		pass, err := s.measurePass(ctx, r.Rho, beta, powers, opts)
		if err != nil {
			return nil, err
		}
		if s.testsPhases(e, beta) {
			pass.Shortfalls, err = s.Shortfalls(beta, func(psi mps.State[T]) (float64, error) {
				diagonal, err := r.Rho.Between(psi, psi)
				return diagonal.Log(), err
			})
			if err != nil {
				return nil, err
			}
		}
		r.Passes = append(r.Passes, pass)
		r.Ladder = powers.Progress()
		if err := s.keep(name, r); err != nil {
			return nil, err
		}
	}

	passes := make([]network.Pass, count)
	for i, done := range r.Passes[:count] {
		passes[i] = network.Pass{
			Point:      done.Point.Point(),
			Worst:      done.Worst,
			Cut:        done.Least / s.leastPerCut(),
			Unchecked:  !done.Refined,
			Weight:     math.Exp(-done.Rarity),
			Shortfalls: done.Shortfalls,
		}
	}
	return passes, nil
}

// measurePass measures ρ within the sector, if there is one.
func (s *solver[T]) measurePass(
	ctx context.Context, rho mps.Operator[T], beta float64, powers *squaring.Powers[T], opts squaring.Options,
) (passRecord, error) {
	cut := powers.Drift * beta / 2
	pass := passRecord{Worst: powers.Worst, Refined: powers.Refined}
	if s.Projector != nil {
		projected, report, err := s.Projector.Mul(ctx, rho, s.ProjectionTruncation(opts))
		if err != nil {
			return pass, err
		}
		share, err := network.NormRatio(projected, rho)
		if err != nil {
			return pass, err
		}
		if share < num.Epsilon {
			return pass, network.ErrSectorLost
		}
		// What was cut from all sectors may all have come from this one.
		loss := s.LossOf(report)
		cut = cut/share + loss.Error
		pass.Worst.Error = min(1, pass.Worst.Error/share)
		pass.Worst = squaring.Worse(pass.Worst, loss)
		pass.Rarity = -2 * math.Log(share)
		rho = projected
	}
	point, err := s.measure(ctx, rho, beta, opts)
	if err != nil {
		return pass, err
	}
	pass.Point = point.Record()
	pass.Least = s.leastPerCut() * cut
	return pass, nil
}

// advance multiplies ρ by the exponential of the step to beta.
func (r *coolingRecord[T]) advance(ctx context.Context, powers *squaring.Powers[T], beta float64) (err error) {
	// An even grid repeats one step, to the rounding of its temperatures.
	length := beta/2 - r.Reached
	if math.Abs(length-r.StepLength) > 2*num.Epsilon*beta {
		r.Step, err = powers.Exp(ctx, length)
		if err != nil {
			return err
		}
		r.StepLength = length
	}
	if r.Reached == 0 {
		r.Rho = r.Step
	} else {
		r.Rho, err = powers.Join(ctx, r.Step, r.Rho, beta/2)
		if err != nil {
			return err
		}
	}
	r.Reached += r.StepLength
	return nil
}

// resume returns what the work folder has of a run, or else its start.
func (s *solver[T]) resume(name string, powers *squaring.Powers[T]) coolingRecord[T] {
	if s.Folder == nil {
		return coolingRecord[T]{}
	}
	stored, found := workdir.Load[coolingRecord[T]](s.Folder, name, nil)
	if !found {
		return coolingRecord[T]{}
	}
	powers.Resume(stored.Ladder)
	return stored
}

func (s *solver[T]) keep(name string, r coolingRecord[T]) error {
	if s.Folder == nil {
		return nil
	}
	if len(r.Passes) == len(s.Betas) {
		r.Rho, r.Step = s.Hamiltonian, s.Hamiltonian // Only the results are of use now, so a small operator serves.
	}
	return workdir.Save(s.Folder, name, r, nil)
}
