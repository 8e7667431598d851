package dmrg_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/check/calibration"
	"github.com/kronsketch/kronsketch/internal/check/trial"
	"github.com/kronsketch/kronsketch/internal/job/tuned"
	"github.com/kronsketch/kronsketch/internal/networks/dmrg"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
)

func stagesOf[T num.Scalar](t *testing.T, c trial.Case, opts dmrg.Options) func() []dmrg.StageResult {
	h, y := problemOf[T](c, &opts)
	return check.Must(dmrg.Stages(t.Context(), h, y, opts))
}

var suite = calibration.Suite{
	Factors: tuned.DMRG,
	Run: func(t *testing.T, number int) calibration.Case {
		families := []string{"anderson", "bonds", "ising", "pairing", "ladder", "flux"}
		family, rng := families[number%len(families)], rand.New(rand.NewPCG(28, uint64(number)))
		var c trial.Case
		for isFree := false; !isFree; isFree = c.Sz == nil && c.Particles == nil {
			c = check.Must(trial.Make(family, rng.Uint64(), 10+rng.IntN(15)))
		}
		exact := check.Must(c.Exact(t.Context(), 1))
		opts := dmrg.Options{Levels: 1, Tolerance: math.Pow(10, -3-6*rng.Float64()), Memory: 1e9, Seed: rng.Uint64()}
		if rng.IntN(2) == 0 {
			opts.MaxBond = 6 + rng.IntN(18)
		}
		solve := stagesOf[complex128]
		if isReal(c) {
			solve = stagesOf[float64]
		}
		stages := solve(t, c, opts)
		return calibration.Case{
			Number: number, Name: fmt.Sprintf("case %d, %s on %d sites", number, family, c.Sites()),
			Deviations: func() (all []float64) {
				for _, s := range stages() {
					all = append(all, calibration.Deviation(s.Energy, s.Error, exact.Levels[0], exact.Rounding))
				}
				return all
			},
		}
	},
}

// On short chains the energy that truncation costs covers the error, so the terms that back it up are held alone.
func TestHalvingAnyFactorMissesAnErrorBar(t *testing.T) {
	firstTerm := tuned.Group{tuned.DMRGEnergyLoss}
	firstTwo := tuned.Group{tuned.DMRGEnergyLoss, tuned.DMRGExtrapolation}
	suite.Check(t, []calibration.Pin{
		{Number: 116, Errors: 1},                    // DMRGEnergyLoss
		{Number: 6, Errors: 1, Without: firstTerm},  // DMRGExtrapolation, DMRGUsualSlope
		{Number: 342, Errors: 4, Without: firstTwo}, // DMRGCapped, DMRGLeastSlope
		{Number: 218, Errors: 1, Without: firstTwo}, // DMRGLeastRatio
	}...)
}

func TestMeasureFactors(t *testing.T) { suite.Measure(t, 500) }
