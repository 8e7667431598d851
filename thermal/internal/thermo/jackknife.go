package thermo

import (
	"math"

	"github.com/kronsketch/kronsketch/internal/trace/estimator"
)

// These are the positions in a sample of [Traces].
const (
	traceOfOne = iota
	traceOfEnergy
	traceOfEnergySquared
	traceOfOperators
)

// These are the positions of the quantities in the result of derive.
const (
	atLogZ = iota
	atEnergy
	atHeatCapacity
	atEntropy
	atObservables
)

// derive returns the quantities for one set of traces, short of the large
// constants that would hide their small differences.
func (s *System) derive(beta float64, trace []float64) []float64 {
	z := trace[traceOfOne]
	excitation := trace[traceOfEnergy] / z
	values := []float64{
		atLogZ:         math.Log(z),
		atEnergy:       excitation,
		atHeatCapacity: beta * beta * (trace[traceOfEnergySquared]/z - excitation*excitation),
		atEntropy:      math.Log(z) + beta*excitation,
	}
	for _, o := range s.Observables {
		at := traceOfOperators + o.At
		value := trace[at] / z
		if o.Fluctuation {
			value = beta * (trace[at+1]/z - value*value)
		}
		values = append(values, value)
	}
	return values
}

// differential returns how one quantity of derive follows a small change in the traces.
func (s *System) differential(quantity int, beta float64, trace, change []float64) float64 {
	z := trace[traceOfOne]
	ofLogZ := change[traceOfOne] / z
	ofAverage := func(at int) float64 { return (change[at] - trace[at]/z*change[traceOfOne]) / z }
	ofVariance := func(at int) float64 { return ofAverage(at+1) - 2*trace[at]/z*ofAverage(at) }
	switch quantity {
	case atLogZ:
		return ofLogZ
	case atEnergy:
		return ofAverage(traceOfEnergy)
	case atHeatCapacity:
		return beta * beta * ofVariance(traceOfEnergy)
	case atEntropy:
		return ofLogZ + beta*ofAverage(traceOfEnergy)
	}
	o := s.Observables[quantity-atObservables]
	if o.Fluctuation {
		return beta * ofVariance(traceOfOperators+o.At)
	}
	return ofAverage(traceOfOperators + o.At)
}

// jackknife returns the derived quantities with the errors of Tukey's jackknife, or false
// if the samples, or all of them but one, do not give a positive Z. It sets the scatter of a paired observable apart.
func (s *System) jackknife(t Traces) (quantities []Quantity, paired Scatter, ok bool) {
	mean := t.Samples.Mean()
	if !(mean[traceOfOne] > 0) {
		return nil, nil, false
	}
	central := s.derive(t.Beta, mean)
	if t.Errors != nil {
		quantities, paired = s.linearized(t, mean, central)
		return quantities, paired, true
	}
	others := float64(len(t.Samples.Values) - 1)
	pseudovalues := make([][]float64, len(central))
	meanOfOthers := make([]float64, len(mean))
	for _, sample := range t.Samples.Values {
		for i := range mean {
			meanOfOthers[i] = mean[i] + (mean[i]-sample[i])/max(1, others)
		}
		if !(meanOfOthers[traceOfOne] > 0) {
			return nil, nil, false
		}
		for i, value := range s.derive(t.Beta, meanOfOthers) {
			pseudovalues[i] = append(pseudovalues[i], others*(central[i]-value))
		}
	}
	for i, value := range central {
		// The samples' dependence on each other carries over to first order.
		pairs, omitted := t.Samples.Project(func(change []float64) float64 {
			return s.differential(i, t.Beta, mean, change)
		})
		q := Quantity{value, estimator.StandardError(pseudovalues[i], pairs, omitted)}
		if s.isPaired(i) {
			q.Error, paired = 0, Scatter{{Samples: pseudovalues[i], Pairs: pairs, Omitted: omitted}}
		}
		quantities = append(quantities, q)
	}
	return quantities, paired, true
}

func (s *System) isPaired(quantity int) bool {
	return s.PairedEnergy > 0 && quantity == atObservables+len(s.Observables)-1
}

// linearized gives each quantity the error of its first-order change with the traces.
func (s *System) linearized(t Traces, mean, central []float64) (quantities []Quantity, paired Scatter) {
	gradient := make([]float64, len(mean))
	unit := make([]float64, len(mean))
	for i, value := range central {
		for j := range gradient {
			unit[j] = 1
			gradient[j] = s.differential(i, t.Beta, mean, unit)
			unit[j] = 0
		}
		scatter, bias := t.Errors(gradient)
		if s.isPaired(i) {
			paired, scatter = scatter, nil
		}
		quantities = append(quantities, Quantity{value, math.Hypot(scatter.Pool().StandardError(), bias)})
	}
	return quantities, paired
}
