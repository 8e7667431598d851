package ground

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/internal/job/timing"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/quantum/blocks"
	"github.com/kronsketch/kronsketch/internal/quantum/dmrg"
	"github.com/kronsketch/kronsketch/internal/quantum/pairs"
	"github.com/kronsketch/kronsketch/internal/quantum/sweep"
	"github.com/kronsketch/kronsketch/internal/quantum/traceless"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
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
	grading traceless.Grading
}

// channels returns the largest bond of the Hamiltonian's MPO, or a huge number if it has none.
func (j *job[T]) channels() int {
	const mostTermsPerSite = 200 // With more, building the MPO would take long and show no chain.
	if j.h.Terms > mostTermsPerSite*len(j.h.Space.SiteDims()) {
		return math.MaxInt
	}
	operator, err := traceless.MPO[T](j.h, 0)
	if err != nil {
		return math.MaxInt
	}
	return slices.Max(append(operator.BondDims(), 1))
}

func (j *job[T]) planDMRG() (solver[T], error) {
	regular, err := traceless.Regular[T](j.h)
	if err != nil {
		return nil, err
	}
	return network[T]{j, regular, traceless.Graded(j.h, regular)}, nil
}

func (n network[T]) options() dmrg.Options {
	opts := dmrg.Options{
		Levels: n.levels(), Tolerance: n.Tolerance, MaxBond: n.MaxBond, Memory: n.memory(), Seed: n.Seed,
		Total: n.grading.Total(), Fixed: n.grading.Fixed, Folder: n.folder, Progress: n.report,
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
			return s, invalid(fmt.Errorf("observable %q: %w", n.Observables[i].Name, err))
		}
		observables = append(observables, sweep.NewOperator(regular.Within(n.grading.Symmetry)))
	}
	levels, err := dmrg.Search(ctx, n.regular, n.grading.Symmetry, n.options())
	if err != nil {
		return s, err
	}
	for _, level := range levels {
		f := found[T]{
			energy:  thermal.Quantity{Value: level.Energy, Error: level.Error},
			grading: n.grading, total: level.State.Total, bond: level.State.LargestBond(),
			state: func() (blocks.State[T], error) { return level.State, nil },
		}
		f.isDoubtful = n.judge(level)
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
		s.floor = level.Energy + level.Gap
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

// An average's change since the coarser state can vanish by chance. This measured share of the state's error on
// one site backs it up.
const localShare = 0.015

// stateError returns the share of that change which is left, and the weight of the state's error on one site.
// A state's error, and so that of an average, may fall as slowly as the root of the energy's error.
func (n network[T]) stateError(level dmrg.Level[T]) (share, siteError float64) {
	const margin = 1.2
	share = min(1, margin*math.Sqrt(level.Error/level.CoarserError))
	return share, level.Error / cmp.Or(n.regular.Local(), 1) / float64(len(n.grading.Levels))
}

// measure returns an average.
func (n network[T]) measure(o *sweep.Operator[T], operator traceless.Sum, level dmrg.Level[T]) thermal.Quantity {
	value := num.Real(o.Mean(level.State))
	change := math.Abs(value - num.Real(o.Mean(level.Coarser)))
	share, siteError := n.stateError(level)
	floor := localShare*operator.LocalNorm*math.Sqrt(siteError) + operator.Bound*siteError
	floor += level.Angle * operator.LocalNorm
	return thermal.Quantity{Value: value, Error: max(share*change, floor) + o.Rounding}
}

// correlate returns a level's correlations, or nil if they are not wanted.
func (n network[T]) correlate(ctx context.Context, level dmrg.Level[T]) (*pairs.Matrix, error) {
	if n.spins == nil {
		return nil, nil //nolint:nilnil // Nil is what a level holds then.
	}
	share, siteError := n.stateError(level)
	floor := localShare*math.Sqrt(siteError) + siteError + level.Angle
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
	return m, nil
}

// forecast returns about how long one search takes, and its memory. It supposes a bond, and some sweeps at that.
func (n network[T]) forecast(ctx context.Context) (seconds, bytes float64, err error) {
	const usualBond, productsPerSite = 128, 200
	bond := float64(min(usualBond, cmp.Or(n.MaxBond, usualBond)))
	tensors := float64(len(n.grading.Levels) * n.levels() * slices.Max(append(n.regular.Given.BondDims(), 1)))
	seconds = productsPerSite * tensors * bond * bond * bond * timing.SecondsPerMultiplication[T]()
	return seconds, tensors * bond * bond * sysmem.Bytes[T](), ctx.Err()
}
