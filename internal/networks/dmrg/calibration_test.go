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
	"github.com/kronsketch/kronsketch/internal/model/traceless"
	"github.com/kronsketch/kronsketch/internal/networks/dmrg"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
)

// sumOf returns a case's Hamiltonian within its sector.
func sumOf(c trial.Case) traceless.Sum {
	if c.Sum != nil {
		return check.Must(traceless.FromPauli(*c.Sum))
	}
	return check.Must(traceless.FromModel(*c.Model, nil))
}

func stagesOf[T num.Scalar](t *testing.T, h traceless.Sum, opts dmrg.Options) func() []dmrg.StageResult {
	regular := check.Must(traceless.Regular[T](h))
	return check.Must(dmrg.Stages(t.Context(), regular, traceless.Graded(h, regular).Symmetry, opts))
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
		exact, h := check.Must(c.Exact(t.Context(), 1)), sumOf(c)
		opts := dmrg.Options{Levels: 1, Tolerance: math.Pow(10, -3-6*rng.Float64()), Memory: 1e9, Seed: rng.Uint64()}
		if rng.IntN(2) == 0 {
			opts.MaxBond = 6 + rng.IntN(18)
		}
		solve := stagesOf[complex128]
		if h.Real {
			solve = stagesOf[float64]
		}
		stages := solve(t, h, opts)
		return calibration.Case{
			Number: number, Name: fmt.Sprintf("case %d, %s on %d sites", number, family, c.Sites()),
			Deviations: func() (all []float64) {
				for _, s := range stages() {
					all = append(all, calibration.Deviation(s.Energy+h.Constant, s.Error, exact.Levels[0], exact.Rounding))
				}
				return all
			},
		}
	},
}
