package mpo

import (
	"context"
	"math"

	"github.com/kronsketch/kronsketch/internal/networks/squaring"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/system/parallel"
	"github.com/kronsketch/kronsketch/mps"
	"github.com/kronsketch/kronsketch/thermal/internal/network"
)

// The two runs are always listed in this order.
const (
	fine = iota
	coarse
	runs
)

// Up to this bond squaring takes little time, and has no step to err in.
const cheapBond = 56

// both does some work for each run, side by side.
func both(ctx context.Context, work func(run int) error) error {
	return parallel.Try(ctx, parallel.Threads(), runs, func(_, run int) error { return work(run) })
}

// coolTwice takes both runs by squaring down to the handover, and by TDVP from there.
func (s *solver[T]) coolTwice(ctx context.Context, e effort) (outcomes []outcome, err error) {
	if s.NeedsPotentials() {
		return s.coolByTDVP(ctx, e, start[T]{rho: [runs]mps.Operator[T]{*s.Projector, *s.Projector}}, s.Betas)
	}
	pair, err := s.newPair(e)
	if err != nil {
		return nil, err
	}
	pair[fine].Made = func(t float64) { s.Report(0.95 * math.Sqrt(2*t/s.Coldest())) }
	handover, err := s.findHandover(ctx, pair)
	if err != nil {
		return nil, err
	}
	hot := s.countHot(handover)
	if e.isRescue() && e.perBond <= tightestPerBond && hot < len(s.Betas) {
		return nil, errOutOfReach
	}
	var measured [runs][]network.Measurement
	err = both(ctx, func(run int) (err error) {
		measured[run], err = s.coolBySquaring(ctx, pair[run], hot, e)
		return err
	})
	if err != nil {
		return nil, err
	}
	for i, m := range measured[fine] {
		other := measured[coarse][i]
		outcomes = append(outcomes, outcome{
			point: s.withSquaringErrors(m, other), coarse: other.Point, rounding: m.Point.LogZ.Error,
			fine: m, limit: e.maxBond, shortfalls: [runs][]float64{m.Shortfalls, other.Shortfalls},
		})
	}
	if hot == len(s.Betas) {
		return outcomes, nil
	}
	cold, err := s.coolByTDVP(ctx, e, handover, s.Betas[hot:])
	return append(outcomes, cold...), err
}

// newPair prepares the squares of both runs.
func (s *solver[T]) newPair(e effort) (pair [runs]*squares[T], err error) {
	fineOptions := s.squaringOptions(e)
	for run, opts := range []squaring.Options{fine: fineOptions, coarse: network.Coarse(fineOptions)} {
		pair[run], err = s.newSquares(opts)
		if err != nil {
			return pair, err
		}
	}
	return pair, nil
}

// countHot returns how many of the temperatures squaring reaches.
func (s *solver[T]) countHot(handover start[T]) (hot int) {
	for hot < len(s.Betas) && s.Betas[hot]/2 <= handover.time {
		hot++
	}
	return hot
}

// start is where TDVP begins.
type start[T num.Scalar] struct {
	time float64 // This is β/2. It is +Inf if squaring goes all the way.
	rho  [runs]mps.Operator[T]
	name string // This tells it from others in a work folder.
}

// findHandover squares until TDVP would be the cheaper way on.
func (s *solver[T]) findHandover(ctx context.Context, pair [runs]*squares[T]) (h start[T], err error) {
	never := start[T]{time: math.Inf(1)}
	if s.Projector != nil || len(pair[fine].done) == len(s.Betas) {
		return never, nil
	}
	h.name = pair[fine].Name
	before := network.LargestBond(s.Hamiltonian)
	for k := 0; pair[fine].Time(k) < s.Coldest()/2; k++ {
		h.time = pair[fine].Time(k)
		err = both(ctx, func(run int) (err error) {
			h.rho[run], err = pair[run].Power(ctx, k)
			return err
		})
		if err != nil {
			return h, err
		}
		bond := network.LargestBond(h.rho[fine])
		isCheaper, err := s.isTDVPCheaper(h.time, before, bond, pair[fine])
		if isCheaper || err != nil {
			return h, err
		}
		before = bond
	}
	return never, nil
}

// isTDVPCheaper compares the two ways from a time on, given the bonds of the last two squares. The figures are
// seconds for each site on one machine. They are fixed, so that every machine takes the same way.
func (s *solver[T]) isTDVPCheaper(t float64, before, bond int, run *squares[T]) (bool, error) {
	const (
		mostGrowth = 1.6 // A squaring multiplies the bond by no more.
		fewSweeps  = 5000
	)
	longest := s.Coldest() / 2
	next := float64(bond) * min(mostGrowth, max(1, float64(bond)/float64(before)))
	meetsLimit := run.Worst.Capped || next > float64(run.Limit(2*t))
	if next <= cheapBond && !meetsLimit {
		return false, nil
	}
	g, err := s.grade()
	if err != nil {
		return false, err
	}
	sweeps := 2*(longest-t)*g.h.Local/usualStep + 5*float64(len(s.Betas))
	if meetsLimit && sweeps < fewSweeps {
		return true, nil // Under a limit squaring loses its accuracy, and the heat capacity first.
	}
	squarings := math.Log2(longest/t) + float64(len(s.Betas)-1)
	squaring := squarings * 4e-10 * math.Pow(next, 4) * math.Pow(s.SiteEntries/4, 1.5)
	perCube := 3e-10 * float64(g.h.Channels()) * s.SiteEntries / 4 / g.saving()
	return sweeps*(3e-4+perCube*next*next*next) < squaring, nil
}

// takesTDVPInSector reports whether a job in a sector starts from its projector, and takes TDVP all the way. Otherwise
// each temperature is squared on its own. That is better when hot, and when too cold for steps. It is also better for
// terms beyond neighbours, since a projector has none of the states that they need, and both runs would miss the same.
func (s *solver[T]) takesTDVPInSector() (bool, error) {
	const hot, tooCold = 1, 4000 // These are β times the energy scale of a site.
	coldness := s.Coldest() * s.H.LocalNorm
	if coldness <= hot || coldness >= tooCold {
		return false, nil
	}
	g, err := s.grade()
	return err == nil && !g.h.IsLongRanged(), err
}
