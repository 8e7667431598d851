package thermo

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/kronsketch/kronsketch/internal/trace/estimator"
)

// Scatter is how the probes move one estimate, in groups that are independent of each other.
type Scatter []Stratum

// Stratum is the samples of one group of probes, with their projected [estimator.Dependence].
type Stratum struct {
	Probes  string // Two runs on the same probes have the same name here.
	Samples []float64
	Pairs   [][2]float64
	Omitted []float64
}

// Pool gathers the groups that have any scatter.
func (s Scatter) Pool() *estimator.Pool {
	pool := new(estimator.Pool)
	for _, stratum := range s {
		if len(stratum.Samples) > 1 {
			pool.Add(stratum.Samples, stratum.Pairs, stratum.Omitted)
		}
	}
	return pool
}

// Minus returns the scatter of the difference of two estimates. What the same probes do to both cancels.
func (s Scatter) Minus(other Scatter) Scatter {
	difference := slices.Clone(s)
	for _, stratum := range other {
		at := slices.IndexFunc(s, stratum.matches)
		if at < 0 {
			difference = append(difference, Stratum{}.minus(stratum))
			continue
		}
		difference[at] = s[at].minus(stratum)
	}
	return difference
}

func (s Stratum) matches(other Stratum) bool {
	return s.Probes == other.Probes && len(s.Samples) == len(other.Samples) && len(s.Pairs) == len(other.Pairs)
}

// minus takes a stratum that matches, or any if s is empty.
func (s Stratum) minus(other Stratum) Stratum {
	subtract := func(own, others []float64) []float64 {
		difference := make([]float64, len(others))
		copy(difference, own)
		floats.Sub(difference, others)
		return difference
	}
	pairs := make([][2]float64, len(other.Pairs))
	copy(pairs, s.Pairs)
	for i := range pairs {
		floats.Sub(pairs[i][:], other.Pairs[i][:])
	}
	return Stratum{other.Probes, subtract(s.Samples, other.Samples), pairs, subtract(s.Omitted, other.Omitted)}
}
