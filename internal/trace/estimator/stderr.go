package estimator

import "gonum.org/v1/gonum/stat/distuv"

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
	var pool Pool
	pool.Add(samples, pairs, omitted)
	return pool.StandardError()
}

// skewShiftPerError is what skewness adds to Student's factor. For n samples of skewness γ, the first Edgeworth term
// moves the t statistic's quantile x by (2x² + 1)·γ/(6√n). At x = 2 that is 1.5·γ/√n, or half as much for each error.
const skewShiftPerError = 0.75

// StudentWidening returns the factor by which a standard error that is itself estimated, with so
// many degrees of freedom, must grow for two of them to cover 95%. It is the ratio of the quantile
// of Student's t to the normal one, where that is 2.
func StudentWidening(freedom float64) float64 {
	const sigmas = 2
	probability := distuv.UnitNormal.CDF(sigmas)
	return distuv.StudentsT{Sigma: 1, Nu: freedom}.Quantile(probability) / sigmas
}
