package estimator

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/kronsketch/kronsketch/internal/numeric/vec"
)

// Pool is [StandardError] for a sum of independent means. The zero value is ready for use.
type Pool struct {
	scatters, skews, counts []float64
	// Each mean has the root of its samples' covariance here, negated if that is negative, and its least error.
	shared, least []float64
}

// Add adds the mean of at least two samples, with their projected Dependence.
func (p *Pool) Add(samples []float64, pairs [][2]float64, omitted []float64) {
	scaled := slices.Clone(samples)
	floats.AddConst(-samples[0], scaled) // A large mean would cost the scatter its digits.
	largest := vec.MaxAbs(scaled)
	for _, pair := range pairs {
		largest = max(largest, math.Abs(pair[0]), math.Abs(pair[1]))
	}
	scale := vec.UnitScale(largest) // Squares and cubes must stay in range.
	vec.ScaleReal(scale, scaled)

	const leastSkewedScatter = 1e-50 // The skewness divides by the cube of the scatter.
	count := float64(len(samples))
	scatter := stat.StdDev(scaled, nil) / math.Sqrt(count)
	var skew float64
	if scatter > leastSkewedScatter && count > 2 {
		skew = stat.Skew(scaled, nil) / math.Sqrt(count)
	}
	var covariance float64
	for _, pair := range pairs {
		covariance += (scale * pair[0]) * (scale * pair[1]) / float64(len(pairs))
	}
	p.scatters = append(p.scatters, scatter/scale)
	p.skews = append(p.skews, skew)
	p.counts = append(p.counts, count)
	p.shared = append(p.shared, math.Copysign(math.Sqrt(math.Abs(covariance)), covariance)/scale)
	p.least = append(p.least, vec.Norm(omitted)/math.Sqrt(float64(max(1, len(omitted)))))
}

// Freedom returns Satterthwaite's degrees of freedom of the scatter. Without any scatter they are infinite.
func (p *Pool) Freedom() float64 {
	var inverse float64
	if scatter := vec.Norm(p.scatters); scatter > 0 {
		for i, own := range p.scatters {
			inverse += math.Pow(own/scatter, 4) / (p.counts[i] - 1)
		}
	}
	return 1 / inverse
}

// StandardError widens the scatter as for one mean. Variances and third moments add up.
func (p *Pool) StandardError() float64 {
	scatter := vec.Norm(p.scatters)
	if scatter > 0 {
		var skew float64
		for i, own := range p.scatters {
			share := own / scatter
			skew += p.skews[i] * share * share * share
		}
		scatter *= StudentWidening(p.Freedom()) + skewShiftPerError*math.Abs(skew)
	}
	var covariance float64
	scale := vec.UnitScale(vec.MaxAbs(p.shared))
	for _, root := range p.shared {
		covariance += scale * root * math.Abs(scale*root)
	}
	shared := math.Sqrt(max(0, covariance)) / scale
	return max(vec.Norm(p.least), math.Hypot(scatter, shared))
}
