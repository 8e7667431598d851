package mpo

import (
	"context"
	"fmt"
	"math"

	"github.com/kronsketch/kronsketch/internal/networks/blocks"
	"github.com/kronsketch/kronsketch/internal/networks/squaring"
	"github.com/kronsketch/kronsketch/mps"
	"github.com/kronsketch/kronsketch/thermal/internal/network"
	"github.com/kronsketch/kronsketch/thermal/internal/thermo"
)

// flowPoint is an outcome of TDVP, as a work folder keeps it.
type flowPoint struct {
	Point    thermo.Record
	Rounding float64
	Fine     runProgress

	Shortfalls [runs][]float64 // There are none unless ρ has been held against the witnesses.
}

func (p flowPoint) outcome() outcome {
	pass := network.Pass{Worst: squaring.Loss{Error: p.Fine.Cut, Capped: p.Fine.Capped}, Weight: 1}
	return outcome{
		point: p.Point.Point(), rounding: p.Rounding, fine: pass, bond: p.Fine.Bond, limit: p.Fine.Limit,
		shortfalls: p.Shortfalls,
	}
}

// measure adds the point of a β, which has been reached unless ρ is at rest.
func (f *flow[T]) measure(ctx context.Context, beta float64) error {
	last := f.Trail[len(f.Trail)-1]
	var points [runs]thermo.Point
	var shortfalls [runs][]float64
	err := both(ctx, func(run int) error {
		variance, err := f.sweepers[run].TangentVariance(ctx)
		if err != nil {
			return err
		}
		logZ := last.LogZ[run] - (beta-last.Beta)*last.Energy[run]
		heatCapacity := thermo.Quantity{Value: beta * beta * variance}
		rho := flowed[T]{f, f.sweepers[run].State()}
		points[run], err = f.point(ctx, rho, beta, logZ, last.Energy[run], heatCapacity)
		if err != nil || !f.testsPhases(f.effort, beta) {
			return err
		}
		shortfalls[run], err = f.Shortfalls(last.Beta, func(psi mps.State[T]) (float64, error) {
			return blocks.LogDiagonal(rho.rho, psi), nil
		})
		return err
	})
	if err != nil {
		return err
	}
	point := f.withErrors(points[fine], points[coarse])
	if f.effort.isRescue {
		point = withRescueErrors(point, points[coarse])
	}
	f.Done = append(f.Done, flowPoint{point.Record(), points[fine].LogZ.Error, f.Runs[fine], shortfalls})
	return nil
}

// withErrors adds the errors of the cuts and the steps to the fine run's point.
//
// The coarse run errs by more in both, so their difference shows the two together. It can vanish by chance.
// But each of ln Z, the energy and the heat capacity is the slope of the one before, so they do not vanish together
// and back each other up. What the fine run has cut backs them all. The factors are measured against exact answers.
func (f *flow[T]) withErrors(p, other thermo.Point) thermo.Point {
	// The errors of two runs are about as this power of the weights that they have cut.
	const power, mostRatio, tiny = 0.4, 300, 1e-30
	ratio := (f.Runs[coarse].Weight + tiny) / (f.Runs[fine].Weight + tiny)
	share := math.Pow(max(1, min(mostRatio, ratio)), -power)
	gap := func(a, b thermo.Quantity) float64 { return share * math.Abs(a.Value-b.Value) }
	sites := float64(f.Sites)
	perBond := math.Sqrt(f.Runs[fine].Weight / sites)
	cuts := sites * perBond
	// What was left of the heat capacity when ρ came to rest would have gone on to fade.
	var fading float64
	if f.Resting {
		fading = p.HeatCapacity.Value
	}
	// Among levels that are nearly equal, an average would have moved on in first order: by up to √C times its spread.
	drifting := min(math.Sqrt(fading), p.Entropy.Value)

	// What would enter a bond below the least cut never does, in either run, and is not seen as cut.
	unseen := f.cut(fine).Tolerance
	if !f.h.IsLongRanged() {
		unseen /= 4
	}

	energyGap, heatGap := p.Beta*gap(p.Energy, other.Energy), gap(p.HeatCapacity, other.HeatCapacity)
	backing := max(3.5*energyGap, 0.04*cuts)
	if f.Frozen { // The energy's error is then that of the ground state, and has no slope.
		backing = min(backing, p.HeatCapacity.Value)
	}
	e := pointErrors{
		logZ: max(1.6*gap(p.LogZ, other.LogZ), 0.5*energyGap, share*f.earlierGap(),
			0.0015*cuts, 0.5*sites*unseen, fading),
		energy:       max(1.8*energyGap, 0.5*heatGap, 0.006*cuts, sites*unseen, fading),
		heatCapacity: max(2.5*heatGap, backing, 2*sites*unseen, fading),
	}
	e.entropy = max(1.6*gap(p.Entropy, other.Entropy), 0.25*e.heatCapacity, 0.005*cuts, 0.5*sites*unseen)
	for i, q := range p.Observables {
		o := f.Observables[i]
		size := f.Operators[o.At].LocalNorm
		response := f.ResponseToCut(o, q.Value, p.Beta)
		perBond := max(perBond, 10*unseen)
		alike := 0.7 * e.energy / p.Beta * f.Operators[o.At].Bound / max(f.H.Bound, thermo.Smallest)
		by := max(1.8*gap(q, other.Observables[i]), 0.7*response*perBond, alike, size*fading)
		by = max(by, drifting*math.Sqrt(f.Operators[o.At].MeanSquare))
		if o.Fluctuation {
			unfaded := min(q.Value, 4*size*size*p.Beta*fading)
			by = max(4*gap(q, other.Observables[i]), response*max(perBond, 0.3*e.heatCapacity/sites), unfaded)
		}
		e.observables = append(e.observables, by)
	}
	p.Correlations = f.withPairErrors(p, other, 2*share, 0.05*max(perBond, 10*unseen)+fading/sites)
	return e.addTo(p)
}

// earlierGap backs up the error of ln Z by the two runs' differences on the way. That error is the integral
// of the energy's, and stays when the energy's has faded.
func (f *flow[T]) earlierGap() (gap float64) {
	for _, c := range f.Trail {
		logZ, energy := c.LogZ[fine]-c.LogZ[coarse], c.Energy[fine]-c.Energy[coarse]
		gap = max(gap, math.Abs(logZ), 0.5*c.Beta*math.Abs(energy))
	}
	return gap
}

// judgeFlow returns a warning if TDVP has cut much or met a limit, and whether the errors can be trusted.
func (s *solver[T]) judgeFlow(o outcome) (remarks []string, trusted bool) {
	remedy := "give a tolerance"
	if o.fine.Worst.Capped {
		remedy = s.remedy(o.limit)
	}
	switch {
	case o.fine.Worst.Error > network.MostTruncation:
		return []string{fmt.Sprintf("the bond limit of %d cuts so much that the errors cannot be trusted; "+
			"%s, or use the lanczos backend on fewer sites", o.bond, remedy)}, false
	case o.fine.Worst.Capped:
		return []string{fmt.Sprintf("the bond limit of %d binds; the errors include that, and to lower them %s",
			o.limit, remedy)}, true
	}
	return nil, true
}
