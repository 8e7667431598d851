package mpo

import (
	"math"

	"github.com/kronsketch/kronsketch/internal/job/pairs"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/thermal/internal/network"
	"github.com/kronsketch/kronsketch/thermal/internal/thermo"
)

// pointErrors are what cuts and steps add to the errors of a point.
type pointErrors struct {
	logZ, heatCapacity, entropy float64
	energy                      float64 // It is the error of β times the energy.
	observables                 []float64
}

func (e pointErrors) addTo(p thermo.Point) thermo.Point {
	p.LogZ = p.LogZ.Widen(e.logZ)
	p.FreeEnergy = p.FreeEnergy.Widen(e.logZ / p.Beta)
	p.Energy = p.Energy.Widen(e.energy / p.Beta)
	p.HeatCapacity = p.HeatCapacity.Widen(e.heatCapacity)
	p.Entropy = p.Entropy.Widen(e.entropy)
	exact := p.Observables
	p.Observables = nil
	for i, q := range exact {
		p.Observables = append(p.Observables, q.Widen(e.observables[i]))
	}
	return p
}

// withRescueErrors widens a point that has nearly lost a phase. The weight of that phase has been near rounding or
// the cuts, and so may err in both runs alike. One difference shows that only roughly.
func withRescueErrors(p, other thermo.Point) thermo.Point {
	const margin = 10
	gap := func(a, b thermo.Quantity) float64 { return margin * math.Abs(a.Value-b.Value) }
	e := pointErrors{
		logZ:         gap(p.LogZ, other.LogZ),
		energy:       p.Beta * gap(p.Energy, other.Energy),
		heatCapacity: gap(p.HeatCapacity, other.HeatCapacity),
		entropy:      gap(p.Entropy, other.Entropy),
	}
	for i, q := range p.Observables {
		e.observables = append(e.observables, gap(q, other.Observables[i]))
	}
	if p.Correlations != nil {
		p.Correlations.AddGap(margin, other.Correlations.Values)
	}
	return e.addTo(p)
}

// withWitnessErrors widens a rescued point by what the lowest witness shows of its phase's weight. That may be off in
// either direction, and in both runs alike. Z holds ρ twice.
func (s *solver[T]) withWitnessErrors(o outcome) (thermo.Point, error) {
	// Phases that are further apart than this in βE share Z by at most the heat capacity over its square.
	const leastDistance = 10
	p := o.point
	if len(o.shortfalls[fine]) == 0 {
		return p, nil
	}
	l, err := s.Leverage(0, p)
	weight := l.Share * min(1, 2*math.Abs(o.shortfalls[fine][0]))
	moved := weight * min(1, p.HeatCapacity.Value/(leastDistance*leastDistance*max(l.Share, num.Epsilon)))
	e := pointErrors{logZ: weight, energy: weight * (l.Distance - 1), entropy: weight * l.Distance}
	e.heatCapacity = weight * (p.HeatCapacity.Value + (l.Distance-1)*(l.Distance-1))
	for _, observable := range s.Observables {
		span := 2 * s.Operators[observable.At].Bound
		if observable.Fluctuation {
			span *= p.Beta * span
		}
		e.observables = append(e.observables, moved*span)
	}
	if p.Correlations != nil {
		p.Correlations = s.Spins.Widened(p.Correlations, 2*moved)
	}
	return e.addTo(p), err
}

// withSquaringErrors adds the error of the cuts to the fine run's point.
//
// The coarse run cuts ten times as much or more, so the difference is its error and not the fine run's. A share of
// that is backed up by what the fine run has cut. While β times the coupling is small, a cut errs in first order.
// Later, what it leaves behind fades, until β magnifies it again. The factors are measured against exact answers.
func (s *solver[T]) withSquaringErrors(finePass, coarsePass network.Pass) thermo.Point {
	if s.needsCautiousErrors(finePass) {
		gaps := 1.0
		if finePass.Worst.Capped {
			gaps = 3
		}
		p := s.WithTruncation(finePass, coarsePass)
		p.Correlations = s.withPairErrors(p, coarsePass.Point, gaps, cautiousPairShare*finePass.Cut)
		return p
	}
	const leastRatio, veryCold, fewSites = 10, 100, 4
	p, other := finePass.Point, coarsePass.Point
	sites := float64(s.Sites)
	margin := 1 + fewSites/sites // Few cuts do not average out.
	gap := func(a, b thermo.Quantity) float64 { return margin * math.Abs(a.Value-b.Value) }
	cut := margin * finePass.Cut
	share := 1.0 // This falls where the coarse run has cut even more.
	if coarsePass.Cut > leastRatio*finePass.Cut {
		share = math.Sqrt(leastRatio * finePass.Cut / coarsePass.Cut)
	}
	coldness := p.Beta * s.H.Coupling()
	hot, cold := 1/(1+coldness), coldness/(coldness+veryCold)

	e := pointErrors{
		logZ:   max(0.1*gap(p.LogZ, other.LogZ), sites*cut*(0.008*math.Pow(hot, 1.3)+0.006*cold)),
		energy: max(0.03*p.Beta*gap(p.Energy, other.Energy), sites*cut*0.05*math.Pow(hot, 2.3)),
	}
	e.heatCapacity = max(0.012*share*gap(p.HeatCapacity, other.HeatCapacity),
		sites*cut*(0.75*hot*hot+0.003*cold), e.energy)
	e.entropy = max(0.1*share*gap(p.Entropy, other.Entropy), 0.06*share*gap(p.LogZ, other.LogZ),
		sites*cut*0.004*(math.Sqrt(hot)+cold), e.energy)
	for i, q := range p.Observables {
		response := cut * s.ResponseToCut(s.Observables[i], q.Value, p.Beta) * math.Sqrt(hot)
		by := max(0.1*gap(q, other.Observables[i]), 0.5*response)
		if s.Observables[i].Fluctuation {
			by = max(0.3*math.Pow(hot, 0.25)*gap(q, other.Observables[i]), 3*response)
		}
		e.observables = append(e.observables, by)
	}
	p.Correlations = s.withPairErrors(p, other, 0.2*margin, 0.1*cut*math.Sqrt(hot))
	return e.addTo(p)
}

const cautiousPairShare = 0.3

// withPairErrors returns the fine run's correlations, if it has any. Until now they hold only their rounding, as
// their SumError. They get a multiple of their gap to the coarse run, and at least a share of their spins' sizes.
func (s *solver[T]) withPairErrors(p, other thermo.Point, gaps, share float64) *pairs.Matrix {
	if p.Correlations == nil {
		return nil
	}
	m := s.Spins.NewMatrix(p.Correlations.Values, p.Correlations.SumError+share)
	m.AddGap(gaps, other.Correlations.Values)
	return m
}

// needsCautiousErrors reports whether a run is outside the range in which the factors of withSquaringErrors hold.
func (s *solver[T]) needsCautiousErrors(fine network.Pass) bool {
	if fine.Worst.Capped || fine.Unchecked || s.Projector != nil || s.H.IsSupplied() {
		return true
	}
	// A strong field sets the singular values far apart. Then both runs may drop the same order of
	// perturbation theory, and β magnifies what is missing from the energy.
	const strongField = 20
	coupling := s.H.Coupling()
	return s.LocalNorm() > strongField*coupling && fine.Point.Beta*coupling > 1
}
