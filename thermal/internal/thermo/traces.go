package thermo

import (
	"math"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/trace/estimator"
)

// Traces is what a backend finds at one temperature. With H traceless, X = H − Origin and
// A = exp(−β·X − LogScale), each sample holds tr A, tr X·A, tr X²·A, and then
// tr O·A for the traceless part O of each of the system's operators.
type Traces struct {
	Beta, Origin, LogScale float64
	Samples                estimator.Samples[float64]
	// Errors, if set, stands in for the scatter of the samples. For the traces' sum with some weights,
	// it returns the scatter and a bound on the bias.
	Errors func(weights []float64) (scatter Scatter, bias float64)

	// Beside Samples.Noise, rounding acts like an error in each energy level, and
	// like a stray share of Z in states of some energy above the lowest.
	LevelError, StrayShare, StrayEnergy float64
}

// Point turns traces into thermodynamics. It reports false if the samples, or all of them but one,
// do not give a positive Z.
func (s *System) Point(t Traces) (Point, bool) {
	q, scatter, ok := s.jackknife(t)
	if !ok {
		return Point{}, false
	}
	t.LevelError += s.H.Rounding
	r := newRounding(t, q)
	origin := s.H.Constant + t.Origin
	point := Point{
		Beta:         t.Beta,
		LogZ:         q[atLogZ].Plus(t.LogScale-t.Beta*origin, r.ofLogZ(origin)),
		Energy:       q[atEnergy].Plus(origin, r.ofEnergy()),
		HeatCapacity: q[atHeatCapacity].Plus(0, r.ofHeatCapacity()).UpTo(math.Inf(1)),
		Entropy:      q[atEntropy].Plus(t.LogScale, r.ofEntropy()).UpTo(s.Space.LogStates()),
		Scatter:      scatter,
		Reliable:     true,
	}
	point.FreeEnergy = FreeEnergy(point.LogZ, t.Beta)
	for i, o := range s.Observables {
		value := q[atObservables+i]
		operator := s.Operators[o.At]
		rounding := r.ofAverage(operator.Bound) + operator.Rounding
		if o.Fluctuation {
			meanSquare := s.Operators[o.At+1].Constant
			cancellation := t.Beta * operator.Bound * (r.noise*operator.Bound + operator.Rounding)
			value = value.Plus(t.Beta*meanSquare, cancellation).UpTo(math.Inf(1))
			value = value.Widen(FluctuationRounding(value.Value, t.Beta, t.LevelError, operator.Bound))
		} else {
			value = value.Plus(operator.Constant, rounding)
		}
		point.Observables = append(point.Observables, value)
	}
	return point, true
}

// rounding carries the rounding of the traces over to each quantity. It has three sources.
//
// The noise is a relative error of Z itself. A level that moves by δ changes its Boltzmann weight by
// the share βδ. And a stray share s of Z at the energy ε above the rest adds s·ε to the mean energy
// and s·ε² to its variance.
type rounding struct {
	Traces
	noise       float64
	weightError float64 // This is βδ.
	stray       float64 // This is βε.
	spread      float64 // This is βσ, where σ is the deviation of the energy. So it is √C.
}

func newRounding(t Traces, q []Quantity) rounding {
	return rounding{
		Traces:      t,
		noise:       t.Samples.Noise / math.Exp(q[atLogZ].Value),
		weightError: t.Beta * t.LevelError,
		stray:       t.Beta * t.StrayEnergy,
		spread:      math.Sqrt(max(0, q[atHeatCapacity].Value)),
	}
}

// ofLogZ includes half a unit in the last place of β times the origin.
func (r rounding) ofLogZ(origin float64) float64 {
	return r.noise + math.Hypot(r.weightError, num.Epsilon/2*r.Beta*origin)
}

// ofEnergy counts the levels' own error δ, and their weights' error βδ times the deviation σ.
func (r rounding) ofEnergy() float64 {
	fromStray := r.StrayShare * r.StrayEnergy
	fromLevels := r.LevelError * (1 + r.spread)
	return fromStray + fromLevels
}

// ofHeatCapacity counts (βσ + βδ)² − (βσ)² from the levels, and βδ·(βσ)² from their weights.
func (r rounding) ofHeatCapacity() float64 {
	fromStray := r.StrayShare * r.stray * r.stray
	fromLevels := r.weightError * (r.weightError + r.spread*(2+r.spread))
	return fromStray + fromLevels
}

// ofEntropy uses that a common shift of the levels cancels in S = ln Z + βE.
// What is left is their weights' error times the spread of βE.
func (r rounding) ofEntropy() float64 {
	fromStray := 2 * r.StrayShare * r.stray
	fromLevels := r.weightError * (r.weightError + r.spread)
	return r.noise + fromStray + fromLevels
}

// FluctuationRounding returns what an error δ of the levels and their states does to β·σ² for an operator of some norm,
// or to its response. The state changes by the share βδ, which moves σ by at most that times the norm.
func FluctuationRounding(value, beta, levelError, norm float64) float64 {
	change := beta * levelError * norm
	return beta * change * min(norm, 2*math.Sqrt(value/beta)+change)
}

// ofAverage uses that a relative error in the weights moves an average by at most that times the operator's norm.
func (r rounding) ofAverage(norm float64) float64 { return (r.noise + r.weightError) * norm }
