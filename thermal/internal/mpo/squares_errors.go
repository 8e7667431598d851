package mpo

import (
	"math"

	"github.com/kronsketch/kronsketch/internal/job/pairs"
	"github.com/kronsketch/kronsketch/internal/job/tuned"
	"github.com/kronsketch/kronsketch/thermal/internal/network"
	"github.com/kronsketch/kronsketch/thermal/internal/thermo"
)

// withSquaringErrors adds the truncation error to the fine run's point.
//
// The coarse run truncates ten times as much or more, so the difference is its error and not the fine run's. A share
// of that is backed up by the fine run's own truncation. While β times the coupling is small, that errs in first
// order. Later, what it leaves behind fades, until β magnifies it again.
func (s *solver[T]) withSquaringErrors(fine, coarse network.Measurement) thermo.Point {
	if s.needsCautiousErrors(fine) {
		p := s.WithCautiousErrors(fine, coarse)
		floor := tuned.OverlapLocal.Times(fine.Truncation)
		p.Correlations = s.withPairErrors(p, coarse.Point, fine.DifferenceMultiple(), floor)
		return p
	}
	p, sites := fine.Point, float64(s.Sites)
	margin := 1 + tuned.SquaringFewSites.Value/sites
	perBond := margin * fine.Truncation
	all := sites * perBond
	share := 1.0 // This falls where the coarse run has truncated even more than it was allowed to.
	if coarse.Truncation > network.CoarseRatio*fine.Truncation {
		share = math.Sqrt(network.CoarseRatio * fine.Truncation / coarse.Truncation)
	}
	coldness := p.Beta * s.H.Coupling()
	hot := 1 / (1 + coldness)
	fade := math.Pow(hot, 1/tuned.SquaringFadeRoot.Value)
	cold := tuned.SquaringCold.Times(coldness / (coldness + 1/tuned.SquaringColdRate.Value))

	diff := network.Differences(margin, p, coarse.Point)
	var e network.Errors
	e.LogZ = max(tuned.SquaringDiff.Times(diff.LogZ), all*(tuned.SquaringLogZ.Times(hot*fade)+cold))
	e.Energy = max(tuned.SquaringEnergyDiff.Times(diff.Energy), all*(tuned.SquaringEnergy.Times(hot*hot*fade)+cold))
	e.HeatCapacity = max(tuned.SquaringHeatDiff.Times(share*diff.HeatCapacity), e.Energy,
		all*(tuned.OverlapHeat.Times(hot*hot)+cold))
	// A heat capacity that is left when cold comes from a small splitting, whose error does not fade.
	unfaded := min(1, p.HeatCapacity.Value) * (1 - hot)
	e.HeatCapacity = max(e.HeatCapacity, tuned.SquaringSplitting.Times(unfaded*diff.HeatCapacity))
	e.Entropy = max(tuned.SquaringDiff.Times(share*diff.Entropy), e.LogZ, e.Energy,
		tuned.SquaringLogZ.Times(all*math.Sqrt(hot)))
	perBond *= math.Sqrt(hot)
	for i, q := range p.Observables {
		response := perBond * s.Sensitivity(s.Observables[i], q.Value, p.Beta)
		by := max(tuned.SquaringDiff.Times(diff.Observables[i]), tuned.SquaringMean.Times(response))
		if s.Observables[i].Fluctuation {
			by = max(tuned.SquaringCorrelationDiff.Times(fade*diff.Observables[i]),
				tuned.SquaringFluctuation.Times(response))
		}
		e.Observables = append(e.Observables, by)
	}
	floor := tuned.SquaringMean.Times(tuned.OverlapLocal.Times(perBond))
	p.Correlations = s.withPairErrors(p, coarse.Point, tuned.SquaringCorrelationDiff.Times(margin), floor)
	return e.AddTo(p)
}

// withPairErrors returns the fine run's correlations, if it has any. Until now they hold only their rounding, as
// their SumError. They get a multiple of their difference from the coarse run, and a share of their spins' sizes.
func (s *solver[T]) withPairErrors(fine, coarse thermo.Point, multiple, share float64) *pairs.Matrix {
	if fine.Correlations == nil {
		return nil
	}
	m := s.Spins.NewMatrix(fine.Correlations.Values, fine.Correlations.SumError+share)
	m.AddGap(multiple, coarse.Correlations.Values)
	return m
}

// needsCautiousErrors reports whether a run is outside the range in which the factors of withSquaringErrors hold.
func (s *solver[T]) needsCautiousErrors(fine network.Measurement) bool {
	if fine.Worst.Capped || s.Projector != nil || s.H.IsSupplied() {
		return true
	}
	// A strong field sets the singular values far apart. Then both runs may drop the same order of
	// perturbation theory, and β magnifies what is missing from the energy.
	const strongField = 20
	coupling := s.H.Coupling()
	return s.LocalNorm() > strongField*coupling && fine.Point.Beta*coupling > 1
}
