package pairs

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// Mean returns the mean of some matrices without modes, by shares that add up to 1. Their errors may all have one sign.
func Mean(matrices []*Matrix, shares []float64) *Matrix {
	count := len(matrices[0].Values)
	mean := &Matrix{Sites: matrices[0].Sites, Values: make([]float64, count), Errors: make([]float64, count)}
	for i, m := range matrices {
		floats.AddScaled(mean.Values, shares[i], m.Values)
		floats.AddScaled(mean.Errors, shares[i], m.Errors)
		mean.SumError += shares[i] * m.SumError
	}
	return mean
}

// Cover raises the errors until they reach another matrix's values, with that one's errors.
func (m *Matrix) Cover(other *Matrix) {
	gaps := floats.SubTo(make([]float64, len(m.Values)), m.Values, other.Values)
	for i, gap := range gaps {
		m.Errors[i] = max(m.Errors[i], other.Errors[i]+math.Abs(gap))
	}
	m.SumError = max(m.SumError, other.SumError+m.sumBound(gaps))
}
