package estimator

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/kronsketch/kronsketch/internal/numeric/vec"
)

// StandardError returns the standard error of the mean of the samples, given their projected Dependence.
// It is widened so that two errors cover about 95% although the samples are few and skewed.
// A single sample has none.
//
// If n samples have the variance σ² and any two the covariance c, their mean has the variance
// (σ² − c)/n + c. Their scatter estimates σ² − c, and the pairs estimate c.
func StandardError(samples []float64, pairs [][2]float64, omitted []float64) float64 {
	if len(samples) < 2 {
		return 0
	}
	deviations := slices.Clone(samples)
	for i := range deviations {
		deviations[i] -= samples[0]
	}
	// Squares and cubes must stay in range, so they are taken of scaled values.
	largest := vec.MaxAbs(deviations)
	for _, pair := range pairs {
		largest = max(largest, vec.MaxAbs(pair[:]))
	}
	scale := vec.UnitScale(largest)
	vec.ScaleReal(scale, deviations)

	const leastSkewedScatter = 1e-50 // The skewness divides by the cube of the scatter.
	count := float64(len(samples))
	scatter := stat.StdDev(deviations, nil) / math.Sqrt(count) / scale
	widening := StudentWidening(count - 1)
	if scatter*scale > leastSkewedScatter && count > 2 {
		widening += skewWidening(deviations)
	}
	var covariance float64
	for _, pair := range pairs {
		covariance += (scale * pair[0]) * (scale * pair[1]) / float64(len(pairs))
	}
	shared := math.Sqrt(max(0, covariance)) / scale
	leastError := vec.Norm(omitted) / math.Sqrt(float64(max(1, len(omitted)))) // This is their root mean square.
	return max(leastError, math.Hypot(widening*scatter, shared))
}

// skewWidening returns what skewness adds to Student's factor. For n samples of skewness γ, the first
// Edgeworth term moves the t statistic's quantile x by (2x² + 1)·γ/(6√n). At x = 2 that is 1.5·γ/√n,
// or half as much for each of the two errors.
func skewWidening(samples []float64) float64 {
	return skewShiftPerError * math.Abs(stat.Skew(samples, nil)) / math.Sqrt(float64(len(samples)))
}

const skewShiftPerError = 0.75

// StudentWidening returns the factor by which a standard error that is itself estimated, with so
// many degrees of freedom, must grow for two of them to cover 95%. It is the ratio of the quantile
// of Student's t to the normal one, where that is 2.
func StudentWidening(freedom float64) float64 {
	const sigmas = 2
	probability := distuv.UnitNormal.CDF(sigmas)
	return distuv.StudentsT{Sigma: 1, Nu: freedom}.Quantile(probability) / sigmas
}
