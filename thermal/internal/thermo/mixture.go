package thermo

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/kronsketch/kronsketch/internal/job/pairs"
	"github.com/kronsketch/kronsketch/internal/model/traceless"
)

// WithMeans returns the system of another Hamiltonian, whose points [System.Mixture] can add up.
// After the observables it has the mean of each one's operator.
func (s *System) WithMeans(h traceless.Sum) *System {
	part := *s
	part.H = h
	part.Observables = slices.Clone(s.Observables)
	for _, o := range s.Observables {
		part.Observables = append(part.Observables, Observable{Name: o.Name, At: o.At})
	}
	return &part
}

// mixture is some points whose Z add up, and each one's share of that.
type mixture struct {
	parts  []Point
	shares []float64
}

// Mixture returns the point whose Z is the sum of those of some parts, which come from [System.WithMeans].
func (s *System) Mixture(parts []Point) Point {
	m := mixture{parts: parts}
	for _, part := range parts {
		m.shares = append(m.shares, part.LogZ.Value)
	}
	beta, logZ := parts[0].Beta, floats.LogSumExp(m.shares)
	whole := Point{Beta: beta, LogZ: Quantity{Value: logZ}, Reliable: true}
	for i, part := range parts {
		m.shares[i] = math.Exp(part.LogZ.Value - logZ)
		whole.LogZ.Error += m.shares[i] * part.LogZ.Error
		whole.Reliable = whole.Reliable && part.Reliable
	}
	floats.Scale(1/floats.Sum(m.shares), m.shares)
	whole.FreeEnergy = FreeEnergy(whole.LogZ, beta)
	energy := func(p Point) Quantity { return p.Energy }
	whole.Energy = m.mean(energy)
	whole.HeatCapacity = m.variance(beta*beta, energy, func(p Point) Quantity { return p.HeatCapacity })
	whole.Entropy = m.mean(func(p Point) Quantity { return p.Entropy.Plus(logZ-p.LogZ.Value, 0) })
	for i, o := range s.Observables {
		own := func(p Point) Quantity { return p.Observables[i] }
		q := m.mean(own)
		if o.Fluctuation {
			q = m.variance(beta, func(p Point) Quantity { return p.Observables[len(s.Observables)+i] }, own)
		}
		whole.Observables = append(whole.Observables, q)
	}
	if s.Spins != nil {
		whole.Correlations = m.correlations(s.Spins)
	}
	return whole
}

// mean adds the errors of the values and of the shares, without squares since they may be alike.
func (m mixture) mean(of func(Point) Quantity) (mean Quantity) {
	for i, part := range m.parts {
		mean.Value += m.shares[i] * of(part).Value
	}
	for i, part := range m.parts {
		q := of(part)
		mean.Error += m.shares[i] * (q.Error + part.LogZ.Error*math.Abs(q.Value-mean.Value))
	}
	return mean
}

// variance returns a weight times a variance: that within the parts, and that of their means.
func (m mixture) variance(weight float64, meanOf, within func(Point) Quantity) Quantity {
	mean := m.mean(meanOf).Value
	return m.mean(func(p Point) Quantity {
		deviation := meanOf(p).Value - mean
		return within(p).Plus(weight*deviation*deviation, 2*weight*deviation*meanOf(p).Error)
	})
}

func (m mixture) correlations(spins pairs.Spins) *pairs.Matrix {
	values := make([]float64, pairs.Count(len(spins)))
	var shareError float64
	for i, part := range m.parts {
		floats.AddScaled(values, m.shares[i], part.Correlations.Values)
		shareError += 2 * m.shares[i] * (1 - m.shares[i]) * part.LogZ.Error
	}
	whole := spins.NewMatrix(values, shareError)
	for i, part := range m.parts {
		floats.AddScaled(whole.Errors, m.shares[i], part.Correlations.Errors)
		whole.SumError += m.shares[i] * part.Correlations.SumError
	}
	return whole
}
