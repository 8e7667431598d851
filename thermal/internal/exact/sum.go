package exact

import (
	"context"
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/system/parallel"
	"github.com/kronsketch/kronsketch/internal/trace/estimator"
	"github.com/kronsketch/kronsketch/internal/vectors/dense"
	"github.com/kronsketch/kronsketch/thermal/internal/backend"
	"github.com/kronsketch/kronsketch/thermal/internal/thermo"
)

// sumLevels returns the thermodynamics of a spectrum at each of a job's temperatures.
func sumLevels(
	ctx context.Context, job *backend.Job, levels dense.Spectrum, largestBlock int,
) ([]thermo.Point, error) {
	levelError := levels.LevelError(largestBlock)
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
		job.CheckRounding(&points[i], levelError)
		if job.MissesTolerance(points[i]) {
			job.Remark(beta, backend.MissedTolerance(job.Tolerance, backend.RoundingObstacle))
		}
	}
	return points, nil
}

// conjugateCharges returns the value in each state of what the job's fields couple to, or nil if it has none.
// That is conserved, and so the same for all states of a block.
func conjugateCharges(job *backend.Job) []float64 {
	if job.Fields == nil {
		return nil
	}
	charges := slices.Repeat([]float64{job.Conjugate.Constant}, int(job.Space.States()))
	read := job.Conjugate.Rows()()
	for state := range charges {
		for _, entry := range read(state) {
			charges[state] += real(entry.Value)
		}
	}
	return charges
}

func inField(levels dense.Spectrum, charges []float64, field float64) dense.Spectrum {
	if field != 0 {
		levels.Energies = slices.Clone(levels.Energies)
		vec.Axpy(-field, charges, levels.Energies)
	}
	return levels
}
