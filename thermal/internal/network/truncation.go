package network

import (
	"fmt"
	"math"

	"github.com/kronsketch/kronsketch/internal/networks/squaring"
	"github.com/kronsketch/kronsketch/thermal/internal/thermo"
)

// MostTruncation is the error at one bond beyond which a smaller bond no longer shows the error.
const MostTruncation = 1e-2

// A cut of size δ at each bond acts like a change of δ in each site's share of βH. In first order it moves a
// quantity by δ times that quantity's scale, times the overlap of the two. The difference of two runs shows
// that, unless it vanishes by chance. These overlaps back it up. They are measured on Ising and Heisenberg
// chains, where about one error in thirty is larger.
const (
	logZOverlap         = 0.1  // The scale is the number of sites.
	heatCapacityOverlap = 0.5  // The same.
	averageOverlap      = 0.03 // The scale is the operator's norm.
	localOverlap        = 0.3  // The scale is its part on one site, which may be just what was cut.
	fluctuationOverlap  = 0.2  // See fluctuationScale.

	// Where both runs may have cut the same, only the overlaps are left, and the worst is this much larger.
	uncheckedFactor = 20
)

// Pass is the outcome of one run at one temperature.
type Pass struct {
	Point thermo.Point
	Worst squaring.Loss
	// Cut is the δ above: the largest cut at a bond, times the number of times that the result holds it.
	Cut float64
	// Unchecked says that the coarser run may have cut the same as this one.
	Unchecked bool
	// Weight is the share of the network that lies in the sector.
	Weight float64
	// Shortfalls are those of [Network.Shortfalls], if the run has been tested.
	Shortfalls []float64
}

// WithTruncation adds the truncation error to the finer run's point. It is the difference
// from the coarser run, and at least what the finer run's own cuts suggest.
func (n *Network[T]) WithTruncation(finePass, coarsePass Pass) thermo.Point {
	fine, coarse := finePass.Point, coarsePass.Point
	beta := fine.Beta
	sites := float64(n.Sites)
	capped := finePass.Worst.Capped

	gap := func(a, b thermo.Quantity) float64 {
		if capped {
			return 3 * math.Abs(a.Value-b.Value) // This covers an error that falls as slowly as 1/bond.
		}
		return math.Abs(a.Value - b.Value)
	}
	cut := finePass.Cut
	if finePass.Unchecked {
		cut *= uncheckedFactor
	}
	// In second order, a cut of size δ leaves the weight δ² in states that are excited by about the local
	// energy, or twice that on both sides of the bond. The heat capacity weighs it with the square of that.
	var strayWeight float64
	if capped || finePass.Unchecked {
		strayWeight = sites * finePass.Worst.Error * finePass.Worst.Error
	}
	excitation := beta * n.LocalNorm()

	// One quantity's difference can vanish by chance, so ln Z and βE back up each other and the rest.
	logZError := max(
		gap(fine.LogZ, coarse.LogZ),
		beta*gap(fine.Energy, coarse.Energy),
		strayWeight*excitation,
		logZOverlap*sites*cut,
	)
	heatCapacityError := max(
		logZError,
		gap(fine.HeatCapacity, coarse.HeatCapacity),
		4*strayWeight*excitation*excitation,
		heatCapacityOverlap*sites*cut,
	)

	p := fine
	p.LogZ = fine.LogZ.Widen(logZError)
	p.FreeEnergy = fine.FreeEnergy.Widen(logZError / beta)
	p.Energy = fine.Energy.Widen(logZError / beta)
	p.HeatCapacity = fine.HeatCapacity.Widen(heatCapacityError)
	p.Entropy = fine.Entropy.Widen(max(logZError, gap(fine.Entropy, coarse.Entropy)))
	p.Observables = nil
	for i, q := range fine.Observables {
		observable := n.Observables[i]
		by := max(gap(q, coarse.Observables[i]), cut*n.ResponseToCut(observable, q.Value, beta))
		if capped {
			share := min(1, logZError/math.Sqrt(sites))
			by = max(by, share*(math.Abs(q.Value)+n.typicalSize(observable, beta)))
		}
		p.Observables = append(p.Observables, q.Widen(by))
	}
	return p
}

// ResponseToCut returns how far a cut of size 1 at each bond would move an observable in first order.
func (n *Network[T]) ResponseToCut(o thermo.Observable, value, beta float64) float64 {
	operator := n.Operators[o.At]
	if !o.Fluctuation {
		return max(averageOverlap*operator.Bound, localOverlap*operator.LocalNorm)
	}
	return fluctuationOverlap * fluctuationScale(value, beta, 2*localNorm(operator))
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
func Judge(fine Pass, maxBond int) (remarks []string, trusted bool) {
	switch {
	case !(fine.Weight >= leastSectorWeight):
		return []string{ErrSectorLost.Error()}, false
	case !fine.Worst.Capped:
		return nil, true
	case fine.Worst.Error > MostTruncation:
		return []string{fmt.Sprintf("the bond limit of %d cuts so much that the errors cannot be trusted; "+
			"raise the max-bond, or use the vector backend on fewer sites", maxBond)}, false
	}
	return []string{fmt.Sprintf("the bond limit of %d binds; the errors include that, "+
		"and a higher max-bond lowers them", maxBond)}, true
}
