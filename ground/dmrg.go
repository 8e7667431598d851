package ground

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/kronsketch/kronsketch/internal/job/input"
	"github.com/kronsketch/kronsketch/internal/job/pairs"
	"github.com/kronsketch/kronsketch/internal/job/tuned"
	"github.com/kronsketch/kronsketch/internal/model/traceless"
	"github.com/kronsketch/kronsketch/internal/networks/blocks"
	"github.com/kronsketch/kronsketch/internal/networks/dmrg"
	"github.com/kronsketch/kronsketch/internal/networks/sweep"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/vectors/space"
	"github.com/kronsketch/kronsketch/thermal"
)

const (
	// Without a tolerance, the error is to be this share of the energy scale for each site, within this bond.
	defaultShare, defaultBond = 1e-8, 512
	// Beyond this weight cut at a bond, an extrapolation to no cut is a guess.
	mostCutWeight = 1e-4
)

// network is a job for DMRG.
type network[T num.Scalar] struct {
	*job[T]
	regular *blocks.Regular[T]
	grading space.Grading
}

func (j *job[T]) planDMRG() (solver[T], error) {
	h, err := j.h.InTerms()
	if err != nil {
		return nil, err
	}
	regular, err := traceless.Regular[T](h)
	if err != nil {
		return nil, err
	}
	j.h = h
	return network[T]{j, regular, space.Graded(h, regular)}, nil
}

func (n network[T]) options() dmrg.Options {
	opts := dmrg.Options{
		Levels: n.levels(), Tolerance: n.Tolerance, MaxBond: n.MaxBond, Memory: n.Memory, Seed: n.Seed,
		Total: n.grading.Total(), Fixed: n.grading.Fixed, Folder: n.Folder, Progress: n.report,
		Resolution: n.width, HasOutsiders: n.isStep, HasIslands: n.h.SharesAmongIslands(),
	}
	if n.Tolerance == 0 {
		opts.Tolerance = defaultShare * n.regular.Local() * float64(len(n.grading.Levels))
		opts.MaxBond = cmp.Or(n.MaxBond, defaultBond)
	}
	return opts
}

func (n network[T]) solve(ctx context.Context) (s solution[T], err error) {
	var observables []*sweep.Operator[T]
	for i, operator := range n.operators {
		regular, err := traceless.Regular[T](operator)
		if err != nil {
			return s, input.Invalid(fmt.Errorf("observable %q: %w", n.Observables[i].Name, err))
		}
		observables = append(observables, sweep.NewOperator(regular.Within(n.grading.Symmetry)))
	}
	spectrum, err := dmrg.Search(ctx, n.regular, n.grading.Symmetry, n.options())
	if err != nil {
		return s, err
	}
	s.floor = spectrum.Floor
	if spectrum.Incomplete {
		n.warn("the fixed total can be shared out in too many ways of low energy, so a level may be missing")
	}
	for _, level := range spectrum.Levels {
		f := found[T]{
			energy:  thermal.Quantity{Value: level.Energy, Error: level.Error},
			grading: n.grading, total: level.State.Total, bond: level.State.LargestBond(),
			state: func() (blocks.State[T], error) { return level.State, nil },
		}
		f.isDoubtful = n.judge(level) || spectrum.Incomplete
		for i, observable := range observables {
			if err := ctx.Err(); err != nil {
				return s, err
			}
			f.observables = append(f.observables, n.measure(observable, n.operators[i], level))
		}
		f.correlations, err = n.correlate(ctx, level)
		if err != nil {
			return s, err
		}
		s.states = append(s.states, f)
	}
	return s, nil
}

// judge warns of a level that has not converged, and reports whether its error is in doubt.
func (n network[T]) judge(level dmrg.Level[T]) (isDoubtful bool) {
	remedy := "give a higher max-bond"
	if limit := n.options().MaxBond; limit == 0 || level.State.LargestBond() < limit {
		remedy = "the memory allows no more"
	}
	if level.Unsettled {
		n.warn("an energy was still falling when the sweeps ended, so its error cannot be trusted")
	}
	isRough := level.Capped && level.Weight > mostCutWeight*float64(len(n.grading.Levels))
	switch {
	case isRough:
		n.warn("bonds of %d cut so much that the errors cannot be trusted; %s", level.State.LargestBond(), remedy)
	case level.Capped:
		n.warn("the bond limit of %d binds, and the errors include that; %s", level.State.LargestBond(), remedy)
	}
	return isRough || level.Unsettled
}

// stateError returns what an average's error is made of: the share that is left of its change since the coarser state,
// and the weight and the amplitude of the state's error on one site. The change can vanish by chance, and those back it
// up. A state's error, and so that of an average, may fall as slowly as the root of the energy's error.
func (n network[T]) stateError(level dmrg.Level[T]) (share, weight, amplitude float64) {
	local, sites := cmp.Or(n.regular.Local(), 1), float64(len(n.grading.Levels))
	weight = level.Excess / (local * sites)
	// Soft modes are the last to settle. They respond to a residual as the inverse of their gap, up to Temple's bound.
	response := tuned.AverageResidual.Times(max(1, tuned.AverageSoftGap.Times(local/level.Gap)))
	loose := math.Sqrt(level.Loose) * min(response/math.Sqrt(local*sites), 1/math.Sqrt(level.Gap))
	amplitude = tuned.AverageTruncation.Times(math.Sqrt(weight)) + loose + level.Angle
	return min(1, tuned.AverageDiff.Times(math.Sqrt(level.Excess/level.CoarserError))), weight, amplitude
}

// A sweep leaves a state's error orthogonal to what an operator makes of the state, if its sites are at most so far
// apart. One that reaches across a truncated bond from further away feels the discarded part in first order.
const nearSpan = 2

// measure returns an average.
func (n network[T]) measure(o *sweep.Operator[T], operator traceless.Sum, level dmrg.Level[T]) thermal.Quantity {
	value := num.Real(o.Mean(level.State))
	change := math.Abs(value - num.Real(o.Mean(level.Coarser)))
	share, weight, amplitude := n.stateError(level)
	if operator.Span() > nearSpan {
		amplitude += tuned.AverageFar.Times(math.Sqrt(weight))
	}
	floor := amplitude*operator.LocalNorm + weight*operator.Bound
	var spread float64
	for _, mixture := range level.Mixtures {
		spread = max(spread, math.Abs(value-num.Real(o.Mean(mixture))))
	}
	return thermal.Quantity{Value: value, Error: max(share*change, floor) + spread + o.Rounding}
}

// correlate returns a level's correlations, or nil if they are not wanted.
func (n network[T]) correlate(ctx context.Context, level dmrg.Level[T]) (*pairs.Matrix, error) {
	if n.spins == nil {
		return nil, nil //nolint:nilnil // Nil is what a level holds then.
	}
	share, weight, amplitude := n.stateError(level)
	// The cuts couple the state to the next level, by a random sum of what each costs.
	coupling := level.Excess / math.Sqrt(float64(len(n.spins)))
	floor := tuned.AveragePair.Times(amplitude+min(1, coupling/level.Gap)) + weight
	tolerance := max(1e-13, floor/10)
	values, err := pairs.OfChain(ctx, level.State, n.spins, tolerance)
	if err != nil {
		return nil, err
	}
	coarser, err := pairs.OfChain(ctx, level.Coarser, n.spins, tolerance)
	if err != nil {
		return nil, err
	}
	m := n.spins.NewMatrix(values, floor+tolerance)
	m.AddGap(share, coarser)
	far := n.spins.NewMatrix(values, tuned.AverageFar.Times(math.Sqrt(weight)))
	m.SumError += far.SumError
	for j := range n.spins {
		for i := range j - nearSpan {
			m.Errors[pairs.Index(i, j)] += far.Errors[pairs.Index(i, j)]
		}
	}
	for _, mixture := range level.Mixtures {
		mixed, err := pairs.OfChain(ctx, mixture, n.spins, tolerance)
		if err != nil {
			return nil, err
		}
		m.Cover(n.spins.NewMatrix(mixed, floor+tolerance))
	}
	return m, nil
}
