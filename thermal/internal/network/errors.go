package network

import (
	"fmt"
	"math"

	"github.com/kronsketch/kronsketch/internal/job/tuned"
	"github.com/kronsketch/kronsketch/internal/networks/squaring"
	"github.com/kronsketch/kronsketch/thermal/internal/thermo"
)

// MostTruncation is the error at one bond beyond which a smaller bond no longer shows the error.
const MostTruncation = 1e-2

// Measurement is what one run gives at one temperature.
type Measurement struct {
	Point thermo.Point
	Worst squaring.Loss
	// Truncation is the largest error at a bond, times the number of times that the result holds it.
	Truncation float64
	// SectorWeight is the share of the network that lies in the sector.
	SectorWeight float64
	// Shortfalls are those of [Network.Shortfalls], if the run has been tested.
	Shortfalls []float64
}

// Errors are what truncation and time steps add to the errors of a point.
type Errors struct {
	LogZ, HeatCapacity, Entropy float64
	Energy                      float64 // It is the error of β times the energy.
	Observables                 []float64
}

// Differences returns a multiple of how far two runs are apart.
func Differences(multiple float64, fine, coarse thermo.Point) Errors {
	between := func(a, b thermo.Quantity) float64 { return multiple * math.Abs(a.Value-b.Value) }
	e := Errors{
		LogZ:         between(fine.LogZ, coarse.LogZ),
		Energy:       between(fine.Energy, coarse.Energy) * fine.Beta,
		HeatCapacity: between(fine.HeatCapacity, coarse.HeatCapacity),
		Entropy:      between(fine.Entropy, coarse.Entropy),
	}
	for i, q := range fine.Observables {
		e.Observables = append(e.Observables, between(q, coarse.Observables[i]))
	}
	return e
}

// AddTo returns a point with wider errors.
func (e Errors) AddTo(p thermo.Point) thermo.Point {
	p.LogZ = p.LogZ.Widen(e.LogZ)
	p.FreeEnergy = p.FreeEnergy.Widen(e.LogZ / p.Beta)
	p.Energy = p.Energy.Widen(e.Energy / p.Beta)
	p.HeatCapacity = p.HeatCapacity.Widen(e.HeatCapacity)
	p.Entropy = p.Entropy.Widen(e.Entropy)
	narrow := p.Observables
	p.Observables = nil
	for i, q := range narrow {
		p.Observables = append(p.Observables, q.Widen(e.Observables[i]))
	}
	return p
}

// DifferenceMultiple returns how many times its difference from the coarse run a fine one may be off.
func (m Measurement) DifferenceMultiple() float64 {
	if m.Worst.Capped {
		return tuned.CappedDiff.Value
	}
	return 1
}

// WithCautiousErrors adds the truncation error to the fine run's point. It is the whole difference from the coarse
// run. That can vanish by chance, so ln Z and βE back up each other and the rest, and so does the truncation itself.
func (n *Network[T]) WithCautiousErrors(fine, coarse Measurement) thermo.Point {
	p, sites := fine.Point, float64(n.Sites)
	// In second order, an error δ at each bond leaves the weight δ² in states that are excited by about the local
	// energy, or twice that on both sides of the bond. The heat capacity weighs it with the square of that.
	var strayWeight float64
	if fine.Worst.Capped {
		strayWeight = sites * fine.Worst.Error * fine.Worst.Error
	}
	excitation := p.Beta * n.LocalNorm()

	e := Differences(fine.DifferenceMultiple(), p, coarse.Point)
	e.LogZ = max(e.LogZ, e.Energy, strayWeight*excitation, tuned.OverlapLogZ.Times(sites*fine.Truncation))
	e.Energy = e.LogZ
	e.Entropy = max(e.Entropy, e.LogZ)
	e.HeatCapacity = max(e.HeatCapacity, e.LogZ, 4*strayWeight*excitation*excitation,
		tuned.OverlapHeat.Times(sites*fine.Truncation))
	for i, q := range p.Observables {
		o := n.Observables[i]
		e.Observables[i] = max(e.Observables[i], fine.Truncation*n.Sensitivity(o, q.Value, p.Beta))
		if fine.Worst.Capped {
			share := min(1, e.LogZ/math.Sqrt(sites))
			e.Observables[i] = max(e.Observables[i], share*(math.Abs(q.Value)+n.typicalSize(o, p.Beta)))
		}
	}
	return e.AddTo(p)
}

// Sensitivity returns how far an error of 1 at each bond would move an observable in first order. Such an error acts
// like a change of each site's share of βH, so that is the observable's scale times the overlap of the two.
func (n *Network[T]) Sensitivity(o thermo.Observable, value, beta float64) float64 {
	operator := n.Operators[o.At]
	if !o.Fluctuation {
		return max(tuned.OverlapNorm.Times(operator.Bound), tuned.OverlapLocal.Times(operator.LocalNorm))
	}
	return tuned.OverlapFluctuation.Times(fluctuationScale(value, beta, 2*localNorm(operator)))
}

// fluctuationScale returns β times the root of an operator's fourth central moment, which bounds how a change
// of the state moves β times its variance σ². A sum of local terms that moves in steps of a given size
// has the fourth moment 3σ⁴ + σ²·step², and its root is about σ² + σ·step.
func fluctuationScale(fluctuation, beta, step float64) float64 {
	fluctuation = math.Abs(fluctuation)
	return fluctuation + math.Sqrt(beta*fluctuation)*step
}

// typicalSize returns an observable's size in a typical state.
func (n *Network[T]) typicalSize(o thermo.Observable, beta float64) float64 {
	square := n.Operators[o.At].MeanSquare
	if o.Fluctuation {
		return beta * square
	}
	return math.Sqrt(square)
}

// Judge returns a warning if the bond limit bound or the sector was lost, and whether the errors can be trusted.
func Judge(fine Measurement, maxBond int) (remarks []string, trusted bool) {
	switch {
	case !(fine.SectorWeight >= leastSectorWeight):
		return []string{ErrSectorLost.Error()}, false
	case !fine.Worst.Capped:
		return nil, true
	case fine.Worst.Error > MostTruncation:
		return []string{fmt.Sprintf("the bond limit of %d discards so much that the errors cannot be trusted; "+
			"raise the max-bond, or use the vector backend on fewer sites", maxBond)}, false
	}
	return []string{fmt.Sprintf("the bond limit of %d binds; the errors include that, "+
		"and a higher max-bond lowers them", maxBond)}, true
}
