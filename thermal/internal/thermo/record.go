package thermo

import "github.com/kronsketch/kronsketch/internal/job/pairs"

// Record is a Point in a work folder. Its fields are part of the folder's format, and changing one takes
// a new version. It is a type of its own so that Point can change.
type Record struct {
	Beta, Bound       float64
	Values, Errors    []float64
	Reliable, Bounded bool
	Correlations      *pairs.Matrix
	Scatter           Scatter
}

// Record returns what a work folder keeps of a point.
func (p Point) Record() Record {
	r := Record{Beta: p.Beta, Reliable: p.Reliable, Bounded: p.LogZLowerBound != nil, Correlations: p.Correlations}
	r.Scatter = p.Scatter
	for _, q := range append([]Quantity{p.LogZ, p.FreeEnergy, p.Energy, p.HeatCapacity, p.Entropy}, p.Observables...) {
		r.Values = append(r.Values, q.Value)
		r.Errors = append(r.Errors, q.Error)
	}
	if r.Bounded {
		r.Bound = *p.LogZLowerBound
	}
	return r
}

// Point undoes [Point.Record].
func (r Record) Point() Point {
	q := make([]Quantity, len(r.Values))
	for i := range q {
		q[i] = Quantity{r.Values[i], r.Errors[i]}
	}
	p := Point{
		Beta: r.Beta, Reliable: r.Reliable, Correlations: r.Correlations, Scatter: r.Scatter,
		LogZ: q[0], FreeEnergy: q[1], Energy: q[2], HeatCapacity: q[3], Entropy: q[4], Observables: q[5:],
	}
	if r.Bounded {
		p.LogZLowerBound = &r.Bound
	}
	return p
}
