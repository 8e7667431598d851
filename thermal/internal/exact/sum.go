package exact

import (
	"context"
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/system/parallel"
	"github.com/kronsketch/kronsketch/internal/trace/estimator"
	"github.com/kronsketch/kronsketch/thermal/internal/backend"
	"github.com/kronsketch/kronsketch/thermal/internal/thermo"
)

// sumLevels returns the thermodynamics of a spectrum at each of a job's temperatures.
func sumLevels(ctx context.Context, job *backend.Job, levels levels) ([]thermo.Point, error) {
	ground := slices.Min(levels.Energies)
	gaps := make([]float64, len(levels.Energies))
	squares := make([]float64, len(gaps))
	for i, energy := range levels.Energies {
		gaps[i] = energy - ground
		squares[i] = gaps[i] * gaps[i]
	}
	ones := slices.Repeat([]float64{1}, len(gaps))
	diagonals := append([][]float64{ones, gaps, squares}, levels.Expectations...)

	points := make([]thermo.Point, len(job.Betas))
	weights := make([][]float64, parallel.Threads())
	err := parallel.Try(ctx, len(weights), len(points), func(worker, i int) error {
		weights[worker] = weights[worker][:0]
		for level, gap := range gaps {
			weights[worker] = append(weights[worker], levels.copies[level]*math.Exp(-job.Betas[i]*gap))
		}
		sums := make([]float64, len(diagonals))
		for d, diagonal := range diagonals {
			sums[d] = vec.Dot(weights[worker], diagonal)
		}
		z, excitation := sums[0], sums[1]/sums[0]
		// The ground state's weight is at least 1, so Z is positive and there is a point.
		points[i], _ = job.Point(thermo.Traces{
			Beta:        job.Betas[i],
			Origin:      ground,
			Samples:     estimator.Samples[float64]{Values: [][]float64{sums}, Noise: 4 * num.Epsilon * z},
			LevelError:  levels.rounding,
			StrayShare:  4 * num.Epsilon,
			StrayEnergy: excitation,
		})
		return nil
	})
	if err != nil {
		return nil, err
	}
	for i, beta := range job.Betas {
		job.CheckRounding(&points[i], levels.rounding)
		if job.MissesTolerance(points[i]) {
			job.Remark(beta, backend.MissedTolerance(job.Tolerance, backend.RoundingObstacle))
		}
	}
	return points, nil
}
