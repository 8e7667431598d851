//go:build long

package thermal_test

import (
	"math"
	"testing"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/krsketch"
	"github.com/kronsketch/kronsketch/thermal"
	"github.com/kronsketch/kronsketch/tracest"
)

// The limits for Nyström++ and NA-Hutch++ are 3 times the medians that Camaño,
// Epperly, Meyer and Tropp published for this job.
func TestAccuracyOnTheIsingRing(t *testing.T) {
	m := isingModel(16, 10, 0.5, 0.75, 1)
	for _, c := range []struct {
		name   string
		opts   thermal.Options
		limits [3]float64
	}{
		{"default", thermal.Options{Backend: thermal.Vector}, [3]float64{1.9e-7, 1.4e-11, 1e-12}},
		{"complex spherical, no audit", thermal.Options{Audit: thermal.NoAudit, Base: krsketch.ComplexSpherical}, [3]float64{6e-7, 5e-11, 3e-12}},
		{"Nyström++, no audit", thermal.Options{Audit: thermal.NoAudit, Estimator: tracest.NystromPP}, [3]float64{3 * 2.8e-6, 3 * 3.6e-8, 3 * 6.4e-9}},
		{"NA-Hutch++, no audit", thermal.Options{Audit: thermal.NoAudit, Estimator: tracest.NAHutchPP}, [3]float64{3 * 1.4e-4, 3 * 4.4e-7, 3 * 1.1e-7}},
	} {
		var errs [3][]float64
		for c.opts.Probes, c.opts.Seed = 80, 1; c.opts.Seed <= 31; c.opts.Seed++ {
			for i, p := range compute(t, m.h, c.opts, m.betas...).Points {
				errs[i] = append(errs[i], math.Abs(math.Expm1(p.LogZ.Value-m.truth[i].LogZ-m.truth[i].LogZRest)))
			}
		}
		for i, limit := range c.limits {
			t.Logf("%s, β = %v: median relative error %.1e", c.name, m.betas[i], median(errs[i]))
			check.AtMost(t, "that median", median(errs[i]), limit)
		}
	}
}

func TestErrorsAreCalibratedOnLargerModels(t *testing.T) {
	kagome := check.Must(hamiltonian.Grid(hamiltonian.Kagome, 2, 2, hamiltonian.Periodic))
	pooled := calibrate(t, []benchmarkModel{
		isingModel(16, 10, 0.01, 0.1, 0.3, 0.6, 2),
		isingModel(15, 1, 0.02, 1, 3, 6, 50),
		isingModel(14, 0.5, 0.02, 0.5, 2, 5, 100),
		diagonalisedModel(t, "Heisenberg 14", heisenberg(ring(14), 1), 0.02, 1, 3, 10, 20),
		diagonalisedModel(t, "kagome 12", heisenberg(kagome, 1), 0.02, 1, 3, 10, 30),
		diagonalisedModel(t, "twisted 11", twisted(11), 0.02, 1, 3, 7, 14),
	}, thermal.Options{}, 60)
	pooled.assertCalibrated(t)
	pooled.assertNarrow(t)
}

// Every seed has much the same rounding of the levels. Slightly other fields draw that anew.
func TestErrorsAreCalibratedAtTheRoundingFloor(t *testing.T) {
	var models []benchmarkModel
	for i := range 6 {
		scale := 1 + 0.01*float64(i)
		models = append(models,
			isingModel(10, 10*scale, 1.5, 3, 7, 20, 100),
			isingModel(11, 0.5*scale, 15, 30, 70, 200, 500),
			isingModel(12, scale, 25, 40, 90, 200, 400),
			isingModel(9, 3*scale, 7, 11, 30, 100, 300),
		)
	}
	pooled := calibrate(t, models, thermal.Options{}, 5)
	pooled.assertCalibrated(t)
	pooled.assertNarrow(t)
}
