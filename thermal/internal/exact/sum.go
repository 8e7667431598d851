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

// Where β times the error of a level is above this, the Boltzmann weights mean little.
const mostWeightError = 0.1

// sumLevels returns the thermodynamics of a spectrum at each of a job's temperatures.
func sumLevels(ctx context.Context, job *backend.Job, levels spectrum, largestBlock int) ([]thermo.Point, error) {
	// The eigensolver is backward stable, so a level errs by ε·‖H‖ times a slowly growing function of the size.
	levelError := num.Epsilon * vec.MaxAbs(levels.energies) * (1 + math.Log2(float64(largestBlock)))
	ground := slices.Min(levels.energies)
	gaps := make([]float64, len(levels.energies))
	squares := make([]float64, len(gaps))
	for i, energy := range levels.energies {
		gaps[i] = energy - ground
		squares[i] = gaps[i] * gaps[i]
	}
	ones := slices.Repeat([]float64{1}, len(gaps))
	diagonals := append([][]float64{ones, gaps, squares}, levels.expectations...)

	points := make([]thermo.Point, len(job.Betas))
	weights := make([][]float64, parallel.Threads())
	err := parallel.Try(ctx, len(weights), len(points), func(worker, i int) error {
		weights[worker] = weights[worker][:0]
		for _, gap := range gaps {
			weights[worker] = append(weights[worker], math.Exp(-job.Betas[i]*gap))
		}
		sums := make([]float64, len(diagonals))
		for d, diagonal := range diagonals {
			sums[d] = vec.Dot(weights[worker], diagonal)
		}
		z, excitation := sums[0], sums[1]/sums[0]
		// The ground state's weight is 1, so Z is positive and there is a point.
		points[i], _ = job.Point(thermo.Traces{
			Beta:        job.Betas[i],
			Origin:      ground,
			Samples:     estimator.Samples[float64]{Values: [][]float64{sums}, Noise: 4 * num.Epsilon * z},
			LevelError:  levelError,
			StrayShare:  4 * num.Epsilon,
			StrayEnergy: excitation,
		})
		return nil
	})
	if err != nil {
		return nil, err
	}
	for i, beta := range job.Betas {
		if beta*levelError > mostWeightError {
			points[i].Reliable = false
			job.Remark(beta, "the temperature is below the rounding error of the energy levels; use a smaller β")
		}
		if job.MissesTolerance(points[i]) {
			job.Remark(beta, backend.MissedTolerance(job.Tolerance, backend.RoundingObstacle))
		}
	}
	return points, nil
}
