package expm

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"github.com/kronsketch/kronsketch/internal/job/tuned"
	"github.com/kronsketch/kronsketch/internal/model/supplied"
	"github.com/kronsketch/kronsketch/internal/networks/blocks"
	"github.com/kronsketch/kronsketch/internal/networks/sweep"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/system/fault"
	"github.com/kronsketch/kronsketch/internal/system/parallel"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/mps"
)

// Evolve returns exp(−i·time·h)·s for a Hermitian h, by TDVP. Bonds grow by Khatri–Rao sketches. If h and s conserve
// the sum of the sites' levels or its parity, only the blocks that this allows are computed.
//
// It chooses its own steps and truncations, so that the result's relative error is at most the tolerance; zero means
// 1e-4. The report has that error, the steps' part included, as a second run with longer steps and smaller bonds shows
// it. Where the bond limit, the memory or rounding binds, it is marked as capped and may be larger.
func Evolve(
	ctx context.Context, h mps.Operator[complex128], s mps.State[complex128], time float64, t mps.Truncation,
) (mps.State[complex128], mps.Report, error) {
	state, report, err := evolve(ctx, h, s, complex(0, time), t)
	return state, report, fault.In("expm", err)
}

// Cool is [Evolve] in imaginary time. It returns exp(−beta·h)·s, which is not normalised.
func Cool[T linalg.Scalar](
	ctx context.Context, h mps.Operator[T], s mps.State[T], beta float64, t mps.Truncation,
) (mps.State[T], mps.Report, error) {
	state, report, err := evolve(ctx, h, s, num.FromReal[T](beta), t)
	return state, report, fault.In("expm", err)
}

const (
	defaultStateTolerance, leastStateTolerance = 1e-4, 1e-11
	// The first try takes steps of this over the energy of a site. No try takes more than so many.
	firstStep, mostSteps = 0.2, 1_000_000
)

// evolution multiplies a state by exp(−z·H).
type evolution[T num.Scalar] struct {
	mps.Truncation
	h     *sweep.Operator[T]
	start blocks.State[T]
	z     T
}

// schedule is how finely a run goes.
type schedule struct {
	steps      int
	truncation blocks.Truncation
}

func evolve[T num.Scalar](
	ctx context.Context, h mps.Operator[T], s mps.State[T], z T, t mps.Truncation,
) (mps.State[T], mps.Report, error) {
	e, err := newEvolution(h, s, z, t)
	if (z == 0 && err == nil) || errors.Is(err, blocks.ErrZero) {
		return s, mps.Report{}, nil
	}
	if err != nil {
		return mps.State[T]{}, mps.Report{}, err
	}
	steps := 2 * math.Ceil(num.Abs(z)*e.h.Local/firstStep/2+0.1)
	if steps > mostSteps {
		return mps.State[T]{}, mps.Report{}, fmt.Errorf("so long a time would take more than %d steps", mostSteps)
	}
	// The truncations of all bonds add in squares, and those of the steps in full until they are forgotten.
	const remembered = 20
	p := schedule{steps: int(steps)}
	p.truncation.Tolerance = e.Tolerance / math.Sqrt(float64(len(e.start.Levels))) / (4 * min(steps, remembered))
	return e.refine(ctx, p)
}

// refine tightens the schedule until the tolerance is met. The bonds grow at random, so one try may gain nothing by
// chance.
func (e *evolution[T]) refine(ctx context.Context, p schedule) (best mps.State[T], least mps.Report, err error) {
	const mostStalls = 3
	least.RelativeError = math.Inf(1)
	for stalls := 0; stalls < mostStalls && p.steps <= mostSteps; {
		state, report, err := e.compare(ctx, p)
		if err != nil || report.RelativeError <= e.Tolerance || report.Capped {
			return state, report, err
		}
		if report.RelativeError > least.RelativeError/2 {
			stalls++
		}
		if report.RelativeError < least.RelativeError {
			best, least = state, report
		}
		// The error falls as the square of the step.
		factor := min(8, math.Sqrt(2*report.RelativeError/e.Tolerance))
		p.steps = 2 * int(math.Ceil(float64(p.steps)*factor/2))
		p.truncation.Tolerance /= factor * factor
	}
	least.Capped = true
	return best, least, nil
}

func newEvolution[T num.Scalar](h mps.Operator[T], s mps.State[T], z T, t mps.Truncation) (*evolution[T], error) {
	if !num.Finite(z) {
		return nil, errors.New("the time must be finite")
	}
	if err := supplied.CheckHermitian(h); err != nil {
		return nil, err
	}
	dims, _ := h.SiteDims()
	if !slices.Equal(dims, s.SiteDims()) {
		return nil, errors.New("the Hamiltonian and the state must have the same sites")
	}
	if _, _, err := s.Round(t); err != nil { // This checks the truncation.
		return nil, err
	}
	regular, err := blocks.NewRegular(h)
	if err != nil {
		return nil, err
	}
	e := &evolution[T]{Truncation: t, z: z}
	e.Tolerance = max(leastStateTolerance, cmp.Or(t.Tolerance, defaultStateTolerance))
	for _, y := range blocks.Guesses(dims) {
		operator, conserves := regular.Conserving(y)
		if !conserves {
			continue
		}
		// A state with a total needs no larger bonds in blocks, and loses nothing.
		var lost float64
		e.h = sweep.NewOperator(operator)
		e.start, lost, err = blocks.FromDense(s, y, blocks.Truncation{MaxBond: slices.Max(append(s.BondDims(), 1))})
		if err != nil || lost < 1e-26 {
			break
		}
	}
	return e, err
}

// compare runs a schedule, and one of half the steps. The coarse run errs about four times as much, or less under a
// limit.
func (e *evolution[T]) compare(ctx context.Context, fine schedule) (result mps.State[T], report mps.Report, err error) {
	coarse := schedule{fine.steps / 2, blocks.Truncation{Tolerance: 8 * fine.truncation.Tolerance}}
	var states [2]mps.State[T]
	var isCapped [2]bool
	err = parallel.Try(ctx, parallel.Threads(), len(states), func(_, run int) (err error) {
		states[run], isCapped[run], err = e.run(ctx, []schedule{fine, coarse}[run], []float64{1, 0.7}[run])
		return err
	})
	if err != nil {
		return result, report, err
	}
	distance, err := relativeDistance(states[0], states[1])
	report = mps.Report{RelativeError: tuned.EvolutionDiff.Times(distance), Capped: isCapped[0]}
	if report.Capped {
		report.RelativeError = distance
	}
	return states[0], report, err
}

func relativeDistance[T num.Scalar](a, b mps.State[T]) (float64, error) {
	negated, err := b.Scale(mps.Scaled[T]{Fraction: -1})
	if err != nil {
		return 0, err
	}
	difference, err := a.Add(negated)
	if err != nil {
		return 0, err
	}
	distance, err := difference.Norm()
	if err != nil {
		return 0, err
	}
	size, err := a.Norm()
	return distance.Over(size), err
}

// shares returns the share of the whole time that each step takes. The first is split into ever shorter ones,
// since a state of small bonds needs some sweeps to grow them.
func (p schedule) shares() []float64 {
	const halvings = 6
	step := 1 / float64(p.steps)
	shares := []float64{0, math.Ldexp(step, -halvings)}
	for k := halvings; k > 0; k-- {
		shares = append(shares, math.Ldexp(step, -k))
	}
	return append(shares, slices.Repeat([]float64{step}, p.steps-1)...)
}

// run takes a share of the limit on the bonds, and reports whether that has bound.
func (e *evolution[T]) run(
	ctx context.Context, p schedule, share float64,
) (state mps.State[T], isCapped bool, err error) {
	s := sweep.New(e.h, e.start, e.Seed)
	memory := sysmem.Share(1) / 4 // It must also hold the other run, and both results with all their entries.
	bonds := sweep.Bonds{Growth: 1, Truncation: p.truncation}
	if e.h.IsLongRanged() {
		bonds.Mixing = num.Abs(e.z) * e.h.Local / float64(p.steps)
	}
	for _, part := range p.shares() {
		for range 2 {
			limit := min(e.h.BondWithin(memory, s.Bundle(), 0), cmp.Or(e.MaxBond, math.MaxInt))
			bonds.Truncation.MaxBond = max(1, int(share*float64(limit)))
			outcome, err := s.Evolve(ctx, bonds, e.z*num.FromReal[T](part/2), p.truncation.Tolerance/10)
			if err != nil {
				return state, false, err
			}
			isCapped = isCapped || outcome.Worst.Capped
			bonds.Growth = max(0.5, min(1, 2*outcome.Gain))
		}
	}
	// The constant gives a factor and a phase.
	exponent := -e.z * num.FromReal[T](num.Real(e.h.Constant))
	final := s.State()
	final.LogNorm += num.Real(exponent)
	state, err = blocks.Dense[T](final)
	if err != nil {
		return state, false, err
	}
	phase := cmplx.Rect(1, num.Imag(exponent))
	state, err = state.Scale(mps.Scaled[T]{Fraction: num.FromParts[T](real(phase), imag(phase))})
	return state, isCapped, err
}
