package thermal_test

import (
	"context"
	"errors"
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/thermal"
)

// The benchmark DryRun compares the times with those of the jobs.
func TestRehearsalsLeaveNoTrace(t *testing.T) {
	chain := heisenberg(openChain(44), 1)
	for name, c := range map[string]struct {
		h     hamiltonian.Sum
		betas []float64
		opts  thermal.Options
	}{
		"squaring":             {openIsing(44, 1), []float64{0.1, 0.2, 0.3, 0.4}, thermal.Options{Backend: thermal.MPO, Correlations: true, Observables: spinObservables(44)[:1]}},
		"TDVP":                 {chain, []float64{0.1, 3, 1e3}, thermal.Options{Backend: thermal.MPO, MaxBond: 12}},
		"a hot sector":         {chain, []float64{0.05, 0.1}, thermal.Options{Backend: thermal.MPO, MaxBond: 12, Sz: new(1.0)}},
		"probes in a sector":   {chain, []float64{0.1, 0.2}, thermal.Options{Backend: thermal.MPS, MaxBond: 8, Sz: new(0.0)}},
		"many fields":          {openIsing(21, 1), []float64{0.1}, thermal.Options{Backend: thermal.MPO, Fields: []float64{0, 1, 2, 3, 4, 5}}},
		"one site":             {parse("X0"), []float64{1}, thermal.Options{Backend: thermal.MPO}},
		"no terms":             {parse("0 Z40"), []float64{1}, thermal.Options{Backend: thermal.MPS}},
		"parts of the vectors": {ising(14, 10), []float64{1, 2}, thermal.Options{Backend: thermal.Vector}},
	} {
		c.opts.WorkDir = filepath.Join(t.TempDir(), "work")
		c.opts.Progress = func(float64) { t.Errorf("%s reports progress", name) }
		forecast := check.Must(thermal.Predict(t.Context(), c.h, c.betas, c.opts))
		check.Between(t, name, forecast.Seconds, math.SmallestNonzeroFloat64, math.MaxFloat64)
		if _, err := os.Stat(c.opts.WorkDir); err == nil || len(forecast.Warnings) > 0 {
			t.Errorf("%s made its folder, or gave the warnings %q", name, forecast.Warnings)
		}
		stopped, stop := context.WithCancel(t.Context())
		stop()
		if _, err := thermal.Predict(stopped, c.h, c.betas, c.opts); !errors.Is(err, context.Canceled) {
			t.Errorf("%s, when cancelled: %v", name, err)
		}
	}
}
