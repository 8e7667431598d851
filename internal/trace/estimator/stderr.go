package estimator

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/kronsketch/kronsketch/internal/numeric/vec"
)

// StandardError returns the standard error of the mean of the samples, given their
// projected Dependence. It is widened
// so that two errors cover about 95% although the samples are few and skewed.
// A single sample has none.
func StandardError(samples []float64, pairs [][2]float64, omitted []float64) float64 {
	if len(samples) < 2 {
		return 0
	}
	deviations := slices.Clone(samples)
	for i := range deviations {
		deviations[i] -= samples[0]
	}
	largest := vec.MaxAbs(deviations)
	for _, pair := range pairs {
		largest = max(largest, vec.MaxAbs(pair[:]))
	}
	scale := vec.UnitScale(largest)
	vec.ScaleReal(scale, deviations)
	count := float64(len(samples))
	plain := stat.StdDev(deviations, nil) / math.Sqrt(count) / scale
	widening := StudentWidening(count - 1)
	if plain*scale > 1e-50 && count > 2 {
		// The first Edgeworth term moves the t statistic's quantile at 2 by 1.5·skew/√count.
		widening += 0.75 * math.Abs(stat.Skew(deviations, nil)) / math.Sqrt(count)
	}
	var covariance float64
	for _, pair := range pairs {
		covariance += (scale * pair[0]) * (scale * pair[1]) / float64(len(pairs))
	}
	least := vec.Norm(omitted) / math.Sqrt(float64(max(1, len(omitted))))
	return max(least, math.Hypot(widening*plain, math.Sqrt(max(0, covariance))/scale))
}

// StudentWidening returns the factor by which a standard error that is itself estimated, with so
// many degrees of freedom, must grow for two of them to cover 95%.
func StudentWidening(freedom float64) float64 {
	return distuv.StudentsT{Sigma: 1, Nu: freedom}.Quantile(distuv.UnitNormal.CDF(2)) / 2
}
