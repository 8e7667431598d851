package estimator

import "github.com/kronsketch/kronsketch/internal/numeric/num"

// Samples are unbiased estimates of tr(O·A).
type Samples[T num.Scalar] struct {
	Values     [][]T   // Each tested probe gives a value for each operator.
	Noise      float64 // This is the rounding error of tr A, which the scatter does not show.
	Dependence         // This is set if the samples depend on each other.
}

// Real returns the real parts, which is all there is to the traces of Hermitian operators.
func (s Samples[T]) Real() Samples[float64] {
	parts := Samples[float64]{Values: make([][]float64, len(s.Values)), Noise: s.Noise, Dependence: s.Dependence}
	for i, sample := range s.Values {
		for _, value := range sample {
			parts.Values[i] = append(parts.Values[i], num.Real(value))
		}
	}
	return parts
}

// Mean returns the mean sample of each operator.
func (s Samples[T]) Mean() []T {
	mean := make([]T, len(s.Values[0]))
	count := num.FromReal[T](float64(len(s.Values)))
	for o := range mean {
		for range 2 { // The second pass restores what the first one rounded away.
			var sum T
			for _, sample := range s.Values {
				sum += sample[o] - mean[o]
			}
			mean[o] += sum / count
		}
	}
	return mean
}
