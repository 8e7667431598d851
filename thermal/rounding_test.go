package thermal_test

import (
	"math"
	"testing"

	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/check/calibration"
	"github.com/kronsketch/kronsketch/internal/job/tuned"
	"github.com/kronsketch/kronsketch/thermal"
	"gonum.org/v1/gonum/floats"
)

// roundingCases returns Ising rings so cold that only rounding is left. Which of them round badly depends on the
// kernels, so case k gives the root mean square deviation of quantity k.
func roundingCases(opts thermal.Options, sites, rings int) func(*testing.T, int) calibration.Case {
	rng := check.Rand(1)
	var models []benchmarkModel
	for range rings {
		field := 2 + 8*rng.Float64()
		models = append(models, isingModel(sites, field, 100/(field-1)))
	}
	return func(t *testing.T, number int) calibration.Case {
		return calibration.Case{Number: number, Name: quantityNames[number], Deviations: func() []float64 {
			var pooled tallies
			for _, m := range models {
				pooled.add(compute(t, m.h, opts, m.betas...).Points[0], m.truth[0])
			}
			quantity := pooled[number]
			floats.Div(quantity.errors, quantity.bars)
			return []float64{floats.Norm(quantity.errors, 2) / math.Sqrt(float64(rings))}
		}}
	}
}

const ofLogZ, ofHeatCapacity = 0, 2

func TestHalvingARoundingFactorOfTheSeriesNarrowsAnErrorBar(t *testing.T) {
	calibration.Suite{
		Factors: tuned.Group{tuned.SeriesLevel, tuned.SeriesStray, tuned.BasisLevel, tuned.BasisStray},
		Run:     roundingCases(thermal.Options{Backend: thermal.Vector}, 4, 40),
	}.Check(t, calibration.Pin{Number: ofLogZ, Errors: 0.27}, calibration.Pin{Number: ofHeatCapacity, Errors: 0.117})
}

// Half of one of these moves a deviation by less than other kernels do. The log says by how much.
func TestMeasureFactorsOfRounding(t *testing.T) {
	if !check.Long {
		t.Skip("it runs with -tags long")
	}
	deflated := tuned.Group{tuned.DeflatedLevel}
	run := roundingCases(thermal.Options{Backend: thermal.Vector, Probes: 8, Audit: 4}, 14, 60)
	calibration.Suite{Factors: deflated, Unpinned: deflated, Run: run}.Check(t, calibration.Pin{Number: ofLogZ, Errors: 1})
	ritz := tuned.Group{tuned.RitzProduct, tuned.RitzRotation, tuned.RitzDefect}
	run = roundingCases(thermal.Options{Backend: thermal.Lanczos}, 11, 60)
	calibration.Suite{Factors: ritz, Unpinned: ritz, Run: run}.Check(t, calibration.Pin{Number: ofLogZ, Errors: 1})
}
