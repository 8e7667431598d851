package thermo

import "github.com/kronsketch/kronsketch/internal/job/pairs"

// Record is a Point in a work folder. Its fields are part of the folder's format, and changing one takes
// a new version. It is a type of its own so that Point can change.
type Record struct {
	Beta, Bound       float64
	Values, Errors    []float64
	Reliable, Bounded bool
	Correlations      *correlationsRecord
	Scatter           []stratumRecord
}

// These two convert to the working types, so the compiler notices if those change.
type correlationsRecord struct {
	Sites    int
	Values   []float64
	Modes    [][]float64
	Errors   []float64
	SumError float64
}

type stratumRecord struct {
	Probes  string
	Samples []float64
	Pairs   [][2]float64
	Omitted []float64
}

// Record returns what a work folder keeps of a point.
func (p Point) Record() Record {
	r := Record{Beta: p.Beta, Reliable: p.Reliable, Bounded: p.LogZLowerBound != nil}
	r.Correlations = (*correlationsRecord)(p.Correlations)
	for _, stratum := range p.Scatter {
		r.Scatter = append(r.Scatter, stratumRecord(stratum))
	}
	for _, q := range append([]Quantity{p.LogZ, p.FreeEnergy, p.Energy, p.HeatCapacity, p.Entropy}, p.Observables...) {
		r.Values = append(r.Values, q.Value)
		r.Errors = append(r.Errors, q.Error)
	}
	if r.Bounded {
		r.Bound = *p.LogZLowerBound
	}
	return r
}

// Point undoes [Point.Record]. The zero record gives the zero point.
func (r Record) Point() Point {
	if r.Values == nil {
		return Point{}
	}
	q := make([]Quantity, len(r.Values))
	for i := range q {
		q[i] = Quantity{r.Values[i], r.Errors[i]}
	}
	p := Point{
		Beta: r.Beta, Reliable: r.Reliable, Correlations: (*pairs.Matrix)(r.Correlations),
		LogZ: q[0], FreeEnergy: q[1], Energy: q[2], HeatCapacity: q[3], Entropy: q[4], Observables: q[5:],
	}
	for _, stratum := range r.Scatter {
		p.Scatter = append(p.Scatter, Stratum(stratum))
	}
	if r.Bounded {
		p.LogZLowerBound = &r.Bound
	}
	return p
}
