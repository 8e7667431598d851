package expm_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/kronsketch/kronsketch/expm"
	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/check/calibration"
	"github.com/kronsketch/kronsketch/internal/job/tuned"
	"github.com/kronsketch/kronsketch/mps"
)

// The error steers the steps, so these cases run again for each value of the factor.
var suite = calibration.Suite{
	Factors: tuned.Evolution,
	Run: func(t *testing.T, number int) calibration.Case {
		rng := check.Rand(uint64(number))
		sites, text := 5+rng.IntN(2), ""
		for i := range sites - 1 {
			text += fmt.Sprintf("%v X%d X%d\n%v Z%[2]d Z%[3]d\n%[5]v Y%[2]d\n", rng.NormFloat64(), i, i+1, rng.NormFloat64(), rng.NormFloat64())
		}
		h := check.Must(hamiltonian.NewMPO[complex128](check.Must(hamiltonian.Parse(text))))
		s, time := check.Must(mps.RandomState[complex128](slices.Repeat([]int{2}, sites), 1, rng.Uint64())), 0.2+rng.Float64()
		want := evolved(h, s, complex(0, time))
		return calibration.Case{Number: number, Name: fmt.Sprint("case ", number), Deviations: func() []float64 {
			got, report, err := expm.Evolve(t.Context(), h, s, time, mps.Truncation{Tolerance: 0.1})
			check.OK(t, err)
			return []float64{calibration.Deviation(distance(got, want), report.RelativeError, 0, 1e-11)}
		}}
	},
}

func TestHalvingAnyFactorMissesAnErrorBar(t *testing.T) {
	suite.Check(t, calibration.Pin{Number: 24, Errors: 1})
}

func TestMeasureFactors(t *testing.T) { suite.Measure(t, 30) }
