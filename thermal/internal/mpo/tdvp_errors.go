package mpo

import (
	"fmt"
	"math"

	"github.com/kronsketch/kronsketch/internal/job/tuned"
	"github.com/kronsketch/kronsketch/thermal/internal/network"
	"github.com/kronsketch/kronsketch/thermal/internal/thermo"
)

// comparison is all that the errors of TDVP at one temperature are made of.
type comparison struct {
	points     [runs]thermo.Point // Their errors hold only rounding.
	shortfalls [runs][]float64
	progress   // This is as it was then.

	cutoff       float64 // However small a bond of the fine run is, it may lose so much.
	isLongRanged bool
}

// withTDVPErrors adds the errors of the truncation and the time steps to the fine run's point.
//
// The coarse run errs by more in both, so their difference shows the two together. It can vanish by chance.
// But each of ln Z, the energy and the heat capacity is the slope of the one before, so they do not vanish together
// and back each other up. The weight that the fine run has discarded backs them all.
func (s *solver[T]) withTDVPErrors(c comparison) thermo.Point {
	const tiny = 1e-30
	p, sites := c.points[fine], float64(s.Sites)
	ratio := (c.runs[fine].discarded + tiny) / (c.runs[coarse].discarded + tiny)
	share := max(tuned.TDVPLeastShare.Value, math.Pow(min(1, ratio), 1/tuned.TDVPWeightRoot.Value))
	diff := network.Differences(share, p, c.points[coarse])
	perBond := math.Sqrt(c.runs[fine].discarded / sites)
	// What would enter a bond below the cutoff never does, in either run, and is not counted as discarded.
	unseen := tuned.TDVPCutoff.Times(c.cutoff)
	if c.isLongRanged {
		unseen = tuned.TDVPCutoffFar.Times(c.cutoff)
	}
	// What was left of the heat capacity when ρ became stationary would have gone on to fade.
	var fading float64
	if c.isStationary {
		fading = p.HeatCapacity.Value
	}
	// Among nearly degenerate levels, an average would have moved on in first order: by up to √C times its spread.
	drifting := min(math.Sqrt(fading), p.Entropy.Value)

	ofWeight, slope, integral := tuned.TDVPHeat.Times(sites*perBond), tuned.TDVPBySlope.Value, tuned.TDVPIntegral.Value
	heatFloor := max(tuned.TDVPHeatByEnergy.Times(diff.Energy), ofWeight)
	if c.isFrozen { // The energy's error is then that of the ground state, and has no slope.
		heatFloor = min(heatFloor, p.HeatCapacity.Value)
	}
	var e network.Errors
	e.HeatCapacity = max(tuned.TDVPHeatDiff.Times(diff.HeatCapacity), heatFloor, sites*unseen, fading)
	e.Energy = max(tuned.TDVPMeanDiff.Times(diff.Energy), slope*max(diff.HeatCapacity, sites*unseen),
		integral*ofWeight, fading)
	e.LogZ = max(tuned.TDVPLogZDiff.Times(diff.LogZ), slope*max(diff.Energy, slope*sites*unseen),
		integral*integral*ofWeight, fading, share*c.earlierDifference())
	e.Entropy = max(tuned.TDVPLogZDiff.Times(diff.Entropy), integral*e.HeatCapacity)
	perBond = max(perBond, tuned.TDVPCutoffMean.Times(unseen))
	for i, q := range p.Observables {
		o := s.Observables[i]
		operator := s.Operators[o.At]
		size, sensitivity := operator.LocalNorm, s.Sensitivity(o, q.Value, p.Beta)
		likeEnergy := e.Energy / p.Beta * operator.Bound / max(s.H.Bound, thermo.Smallest)
		floor := tuned.TDVPMean.Times(max(sensitivity*perBond, likeEnergy))
		by := max(tuned.TDVPMeanDiff.Times(diff.Observables[i]), floor)
		by = max(by, size*fading, drifting*math.Sqrt(operator.MeanSquare))
		if o.Fluctuation {
			unfaded := min(q.Value, 4*size*size*p.Beta*fading)
			by = max(tuned.TDVPCorrelationDiff.Times(diff.Observables[i]), unfaded,
				sensitivity*max(perBond, e.HeatCapacity/sites), tuned.TDVPFar.Times(q.Value*perBond))
		}
		e.Observables = append(e.Observables, by)
	}
	floor := tuned.TDVPFar.Times(tuned.OverlapLocal.Times(perBond)) + fading/sites
	p.Correlations = s.withPairErrors(p, c.points[coarse], tuned.TDVPCorrelationDiff.Times(share), floor)
	return e.AddTo(p)
}

// earlierDifference backs up the error of ln Z by the two runs' differences on the way. That error is the integral
// of the energy's, and stays when the energy's has faded.
func (p progress) earlierDifference() (largest float64) {
	for _, c := range p.history {
		logZ, energy := c.logZ[fine]-c.logZ[coarse], c.energy[fine]-c.energy[coarse]
		largest = max(largest, math.Abs(logZ), tuned.TDVPBySlope.Times(c.beta*math.Abs(energy)))
	}
	return largest
}

// judgeTDVP returns a warning if TDVP has truncated much or met a limit, and whether the errors can be trusted.
func (s *solver[T]) judgeTDVP(o outcome) (remarks []string, trusted bool) {
	remedy := "give a tolerance"
	if o.fine.Worst.Capped {
		remedy = s.remedy(o.limit)
	}
	switch {
	case o.fine.Worst.Error > network.MostTruncation:
		return []string{fmt.Sprintf("the bond limit of %d discards so much that the errors cannot be trusted; "+
			"%s, or use the lanczos backend on fewer sites", o.bond, remedy)}, false
	case o.fine.Worst.Capped:
		return []string{fmt.Sprintf("the bond limit of %d binds; the errors include that, and to lower them %s",
			o.limit, remedy)}, true
	}
	return nil, true
}
