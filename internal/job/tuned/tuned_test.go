package tuned_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/check/calibration"
	"github.com/kronsketch/kronsketch/internal/job/pairs"
	"github.com/kronsketch/kronsketch/internal/job/tuned"
	"github.com/kronsketch/kronsketch/internal/trace/estimator"
)

// Each pair of spins has a few normal samples about 0, as it has from the probes of one block.
var sampling = calibration.Suite{
	Factors: tuned.Sampling,
	Run: func(_ *testing.T, number int) calibration.Case {
		rng := check.Rand(uint64(number))
		spins := pairs.Spins(slices.Repeat([][]float64{{0.5, -0.5}}, 8+rng.IntN(13)))
		modes, values := make([][]float64, 2+rng.IntN(7)), make([]float64, pairs.Count(len(spins)))
		probes := float64(len(modes))
		scale := estimator.StudentWidening(probes-1) / math.Sqrt(probes*(probes-1))
		for j := range spins {
			for i := range j + 1 {
				samples := make([]float64, len(modes))
				if i < j {
					samples = check.Vector[float64](rng, len(modes))
				}
				mean := stat.Mean(samples, nil)
				values[pairs.Index(i, j)] = mean
				for k, sample := range samples {
					modes[k] = append(modes[k], scale*(sample-mean))
				}
			}
		}
		name := fmt.Sprintf("case %d, %d spins and %d probes", number, len(spins), len(modes))
		return calibration.Case{Number: number, Name: name, Deviations: func() (all []float64) {
			m := spins.NewMatrix(values, 0)
			m.Modes = modes
			m.BackUpModes(spins)
			for j := range spins {
				for i := range j {
					value, standardError := m.At(i, j)
					all = append(all, calibration.Deviation(value, standardError, 0, 0))
				}
			}
			return all
		}}
	},
}

func TestHalvingAnyFactorMissesAnErrorBar(t *testing.T) {
	sampling.Check(t, calibration.Pin{Number: 17, Errors: 2})
}

func TestMeasureFactors(t *testing.T) { sampling.Measure(t, 100) }
