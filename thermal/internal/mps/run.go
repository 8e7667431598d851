package mps

import (
	"context"
	"maps"
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/internal/networks/squaring"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/system/parallel"
	"github.com/kronsketch/kronsketch/internal/system/workdir"
	"github.com/kronsketch/kronsketch/mps"
	"github.com/kronsketch/kronsketch/thermal/internal/network"
	"github.com/kronsketch/kronsketch/thermal/internal/sampling"
)

// States are truncated this much more tightly than the operator of a step.
const stateShare = 0.003

// walker is one probe on its way from hot to cold.
type walker[T num.Scalar] struct {
	probe, state mps.State[T]
	stage        int                      // This stage is the next one to take.
	halves       map[float64]mps.State[T] // Each state is halfway to the β that it is listed under.
	worst        squaring.Loss
	number       int // In a work folder, the main probes have even numbers and the audit probes odd ones.
}

// stage leads in equal steps to an imaginary time at which some temperature needs the probes.
type stage[T num.Scalar] struct {
	end   float64
	step  mps.Operator[T]
	steps int
}

// run cools the probes at one accuracy.
type run[T num.Scalar] struct {
	opts        squaring.Options
	betas       []float64
	stages      []stage[T]
	main, audit []*walker[T]
	worst       squaring.Loss   // The steps' operators were truncated by this.
	stored      *workdir.Series // It is nil without a work folder.
}

// segment is a stage without its operator.
type segment struct {
	end, length float64 // The length is that of one step.
	steps       int
	repeats     bool // The operator of the segment before serves again.
}

// planSegments splits the way to every β and β/2 into steps of at most longestStep.
func planSegments(betas []float64, longestStep float64) (segments []segment) {
	ends := slices.Clone(betas)
	for _, beta := range betas {
		ends = append(ends, beta/2)
	}
	slices.Sort(ends)
	var reached, length float64
	for _, end := range slices.Compact(ends) {
		steps := max(1, math.Ceil((end-reached)/longestStep))
		next := (end - reached) / steps
		// An even grid repeats one step, to the rounding of its temperatures.
		repeats := length != 0 && math.Abs(next-length)*steps <= 4*num.Epsilon*end
		if !repeats {
			length = next
		}
		segments = append(segments, segment{end, length, int(steps), repeats})
		reached = end
	}
	return segments
}

// newRun makes the operators of all steps.
func newRun[T num.Scalar](
	ctx context.Context, n *network.Network[T], opts squaring.Options, longestStep float64,
) (*run[T], error) {
	powers, err := n.NewPowers(min(longestStep, n.Coldest()), opts)
	if err != nil {
		return nil, err
	}
	r := &run[T]{opts: opts, betas: n.Betas}
	var step mps.Operator[T]
	for _, l := range planSegments(n.Betas, longestStep) {
		if !l.repeats {
			step, err = powers.Exp(ctx, l.length)
			if err != nil {
				return nil, err
			}
		}
		r.stages = append(r.stages, stage[T]{l.end, step, l.steps})
	}
	r.worst = powers.Worst
	if n.Folder != nil {
		r.stored = n.Folder.Series(network.WalkerPrefix + workdir.Digest(powers.Name+sampling.ProbeKey(Name, n.Job)))
	}
	return r, nil
}

// withWalkers adds a walker for each probe that has none yet.
func withWalkers[T num.Scalar](walkers []*walker[T], probes []mps.State[T], parity int) []*walker[T] {
	for j := len(walkers); j < len(probes); j++ {
		w := &walker[T]{probe: probes[j], state: probes[j], halves: map[float64]mps.State[T]{}, number: 2*j + parity}
		walkers = append(walkers, w)
	}
	return walkers
}

// cool brings the probes to beta, and tells progress the fraction of them that is done.
func (r *run[T]) cool(
	ctx context.Context, probes probeStates[T], beta float64, progress func(float64),
) (columns []column[T], worst squaring.Loss, err error) {
	r.main = withWalkers(r.main, probes.main, 0)
	r.audit = withWalkers(r.audit, probes.audit, 1)
	walkers := slices.Concat(r.main[:len(probes.main)], r.audit[:len(probes.audit)])
	err = parallel.Try(ctx, parallel.Threads(), len(walkers), func(_, j int) error {
		progress(float64(j) / float64(len(walkers)))
		return r.coolOne(ctx, walkers[j], beta)
	})
	if err != nil {
		return nil, worst, err
	}
	worst = r.worst
	for _, w := range walkers {
		columns = append(columns, column[T]{probe: w.probe, half: w.halves[beta], image: w.state})
		worst = squaring.Worse(worst, w.worst)
	}
	return columns, worst, nil
}

// coolOne is walk, from the coldest state that the work folder has.
func (r *run[T]) coolOne(ctx context.Context, w *walker[T], beta float64) error {
	if r.stored == nil {
		return r.walk(ctx, w, beta)
	}
	r.restore(w, beta)
	before := w.stage
	if err := r.walk(ctx, w, beta); err != nil {
		return err
	}
	if w.stage == before {
		return nil
	}
	return r.keep(w, beta)
}

// walk takes the stages up to beta, and keeps each state that is halfway to a temperature still to come.
func (r *run[T]) walk(ctx context.Context, w *walker[T], beta float64) error {
	rootBonds := math.Sqrt(float64(max(1, len(w.state.BondDims())))) // The errors of the bonds add in squares.
	for ; w.stage < len(r.stages) && r.stages[w.stage].end <= beta; w.stage++ {
		stage := r.stages[w.stage]
		for step := range stage.steps {
			state, report, err := stage.step.Apply(ctx, w.state, mps.Truncation{
				Tolerance: stateShare * r.opts.PerBond * rootBonds,
				MaxBond:   r.opts.MaxBond,
				Seed:      r.opts.Seed + uint64(w.stage)<<20 + uint64(step),
				// A probe that loses a branch is still a probe, and the bounds check the result.
				SkipBranchCheck: true,
			})
			if err != nil {
				return err
			}
			w.state = state
			loss := squaring.Loss{Error: report.RelativeError / rootBonds, Capped: report.Capped}
			w.worst = squaring.Worse(w.worst, loss)
		}
		if _, isHalfway := slices.BinarySearch(r.betas, 2*stage.end); isHalfway {
			w.halves[2*stage.end] = w.state
		}
	}
	maps.DeleteFunc(w.halves, func(at float64, _ mps.State[T]) bool { return at < beta })
	return nil
}
