package thermal

import (
	"math"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/trace/estimator"
)

// traces is what a backend finds at one temperature. With H traceless, X = H − origin
// and A = exp(−β·X − logScale), each sample holds tr A, tr X·A, tr X²·A, and then
// tr O·A for the traceless part O of each of the problem's operators.
type traces struct {
	beta, origin, logScale float64
	samples                estimator.Samples[float64]

	// Beside samples.Noise, rounding acts like an error in each energy level, and
	// like a stray share of Z in states of some energy above the lowest.
	levelError, strayShare, strayEnergy float64
}

// The positions of the quantities in the result of derive. The observables follow.
const (
	atLogZ = iota
	atEnergy
	atHeatCapacity
	atEntropy
	atObservables
)

// derive returns the quantities for one set of traces, short of the large
// constants that would hide their small differences.
func (p *problem) derive(beta float64, trace []float64) []float64 {
	z := trace[0]
	excitation := trace[1] / z
	values := []float64{math.Log(z), excitation, beta * beta * (trace[2]/z - excitation*excitation), math.Log(z) + beta*excitation}
	for _, o := range p.observables {
		value := trace[3+o.at] / z
		if o.fluctuation {
			value = beta * (trace[4+o.at]/z - value*value)
		}
		values = append(values, value)
	}
	return values
}

// respond returns how one quantity of derive follows a small change in the traces.
func (p *problem) respond(quantity int, beta float64, trace, change []float64) float64 {
	z := trace[0]
	average := func(at int) float64 { return (change[at] - trace[at]/z*change[0]) / z }
	variance := func(at int) float64 { return average(at+1) - 2*trace[at]/z*average(at) }
	if quantity < atObservables {
		return []float64{change[0] / z, average(1), beta * beta * variance(1), change[0]/z + beta*average(1)}[quantity]
	}
	o := p.observables[quantity-atObservables]
	if o.fluctuation {
		return beta * variance(3+o.at)
	}
	return average(3 + o.at)
}

// statistics returns the derived quantities with their jackknife errors, or false
// if the samples, or all of them but one, do not give a positive Z.
func (p *problem) statistics(t traces) ([]Quantity, bool) {
	mean, others := t.samples.Mean(), float64(len(t.samples.Values)-1)
	if !(mean[0] > 0) {
		return nil, false
	}
	central := p.derive(t.beta, mean)
	pseudovalues := make([][]float64, len(central))
	without := make([]float64, len(mean))
	for _, sample := range t.samples.Values {
		for i := range mean {
			without[i] = mean[i] + (mean[i]-sample[i])/max(1, others)
		}
		if !(without[0] > 0) {
			return nil, false
		}
		for i, value := range p.derive(t.beta, without) {
			pseudovalues[i] = append(pseudovalues[i], others*(central[i]-value))
		}
	}
	quantities := make([]Quantity, len(central))
	for i := range quantities {
		pairs, omitted := t.samples.Project(func(change []float64) float64 { return p.respond(i, t.beta, mean, change) })
		quantities[i] = Quantity{central[i], estimator.StandardError(pseudovalues[i], pairs, omitted)}
	}
	return quantities, true
}

// finish adds a constant to a quantity, and rounding to its error.
func (q Quantity) finish(constant, rounding float64) Quantity {
	last := num.Epsilon / 2 * (math.Abs(constant) + math.Abs(q.Value))
	return Quantity{q.Value + constant, vec.Norm([]float64{q.Error, rounding, last})}
}

// upTo keeps a quantity that cannot be negative between 0 and its largest value.
func (q Quantity) upTo(most float64) Quantity {
	return Quantity{min(most, max(0, q.Value)), q.Error}
}

func freeEnergy(logZ Quantity, beta float64) *Quantity {
	return new(Quantity{-logZ.Value / beta, logZ.Error / beta}.finish(0, 0))
}

// point turns traces into thermodynamics. It reports false as statistics does.
func (p *problem) point(t traces) (Point, bool) {
	q, ok := p.statistics(t)
	if !ok {
		return Point{}, false
	}
	beta := t.beta
	noise := t.samples.Noise / math.Exp(q[atLogZ].Value)
	stray := beta * t.strayEnergy
	shift := beta * t.levelError                         // The relative error of a Boltzmann weight.
	spread := math.Sqrt(max(0, q[atHeatCapacity].Value)) // β times the deviation of the energy.
	origin := p.h.Constant + t.origin

	point := Point{
		Beta:         beta,
		LogZ:         q[atLogZ].finish(t.logScale-beta*origin, noise+math.Hypot(shift, num.Epsilon/2*beta*origin)),
		Energy:       q[atEnergy].finish(origin, t.strayShare*t.strayEnergy+t.levelError*(1+spread)),
		HeatCapacity: q[atHeatCapacity].finish(0, t.strayShare*stray*stray+shift*(shift+spread*(2+spread))).upTo(math.Inf(1)),
		Entropy:      q[atEntropy].finish(t.logScale, noise+2*t.strayShare*stray+shift*(shift+spread)).upTo(float64(p.h.Qubits) * math.Ln2),
		Reliable:     true,
	}
	point.FreeEnergy = freeEnergy(point.LogZ, beta)
	for i, o := range p.observables {
		value, operator := q[atObservables+i], p.operators[o.at]
		rounding := (noise + shift) * operator.Bound
		if o.fluctuation {
			value = value.finish(beta*p.operators[o.at+1].Constant, beta*operator.Bound*rounding).upTo(math.Inf(1))
		} else {
			value = value.finish(operator.Constant, rounding)
		}
		point.Observables = append(point.Observables, value)
	}
	return point, true
}

// infiniteTemperature is the point at β = 0, where every average is a mean over states.
func (p *problem) infiniteTemperature() Point {
	states := Quantity{}.finish(float64(p.h.Qubits)*math.Ln2, 0)
	point := Point{LogZ: states, Entropy: states, Energy: Quantity{Value: p.h.Constant}, Reliable: true}
	for _, o := range p.observables {
		var value Quantity
		if !o.fluctuation {
			value.Value = p.operators[o.at].Constant
		}
		point.Observables = append(point.Observables, value)
	}
	return point
}
