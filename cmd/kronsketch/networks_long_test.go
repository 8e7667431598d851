//go:build long

package main

import (
	"math"
	"strings"
	"testing"

	"github.com/kronsketch/kronsketch/internal/check"
)

// These are upper bounds from TeNPy's DMRG, with how far they may lie above the truth.
func TestGroundStatesMatchTeNPy(t *testing.T) {
	for flags, want := range map[string][2]float64{
		"--sites 100 --boundary open":                     {-44.127739893, 1e-8},
		"--sites 100 --boundary open --spin 1":            {-138.9400861, 2e-7},
		"--lattice square --size 8x4 --boundary cylinder": {-21.194188, 1e-5},
	} {
		d := groundOf(t, strings.Fields("--model heisenberg "+flags)...)
		level := d.Levels[0]
		check.Near(t, flags, level.Energy, want[0], 2*level.EnergyError+want[1])
		if d.Backend != "dmrg" || !level.Reliable || level.EnergyError > 2e-6 {
			t.Errorf("%s: %+v on %s", flags, level, d.Backend)
		}
	}
}

// The values and their standard errors are from quantum Monte Carlo.
func TestColdNetworksMatchMonteCarlo(t *testing.T) {
	for flags, wants := range map[string][][4]float64{
		"--sites 100 --boundary open --beta 20":                      {{-44.0370, 0.0033, 11.774, 0.037}},
		"--lattice ladder --size 32x2 --boundary open --beta 4":      {{-35.7774, 0.0016, 3.1271, 0.0024}},
		"--lattice square --size 8x4 --boundary cylinder --beta 2,4": {{-19.0626, 0.0017, 2.4380, 0.0012}, {-20.9013, 0.0011, 1.4526, 0.0014}},
	} {
		d := partitionOf(t, "", strings.Fields("--model heisenberg --observable susceptibility "+flags)...)
		for i, want := range wants {
			p, susceptibility := d.Results[i], d.Results[i].Observables["susceptibility"]
			t.Logf("%s: energy %.5f ± %.5f, susceptibility %.4f ± %.4f", flags, p.Energy, p.EnergyError, susceptibility.Value, susceptibility.Error)
			check.Near(t, flags+": the energy", p.Energy, want[0], min(-2e-3*want[0], 4*math.Hypot(p.EnergyError, want[1])))
			check.Near(t, flags+": the susceptibility", susceptibility.Value, want[2], 4*math.Hypot(susceptibility.Error, want[3]))
			check.AtMost(t, flags+": its error", susceptibility.Error, 0.1*want[2])
			if d.Backend != "mpo" || !p.Reliable {
				t.Errorf("%s ran on %s, with the warnings %q", flags, d.Backend, d.Warnings)
			}
		}
	}
}
