package laboratory_test

import (
	"math"
	"strings"
	"testing"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/laboratory"
	"github.com/kronsketch/kronsketch/thermal"
)

// These are N_A·μ_B²/k_B, μ_B/k_B and N_A·k_B, to the digits of a textbook.
const curie, bohr, gas = 0.375148, 0.671714, 8.314463

var kelvins = map[laboratory.Unit]float64{laboratory.Kelvin: 1, laboratory.MilliElectronVolt: 11.60452, laboratory.Wavenumber: 1.438777}

// modelOf takes the entries of a model file's Sites and Interactions.
func modelOf(sites, rows string) hamiltonian.Model {
	h, _, err := hamiltonian.ReadModel(strings.NewReader("Sites = ["+sites+"]\nInteractions = ["+rows+"]"), hamiltonian.ModelOptions{})
	return check.Must(h, err)
}

// inFields asks for the magnetization, the susceptibility and any other totals.
func inFields(fields []float64, more ...string) (opts thermal.Options) {
	opts.Fields = fields
	for _, name := range append([]string{"magnetization", "susceptibility"}, more...) {
		opts.Observables = append(opts.Observables, thermal.Observable{Name: name})
	}
	return opts
}

func measure(t *testing.T, s laboratory.Sample, h hamiltonian.Model, opts thermal.Options, temperatures ...float64) []thermal.Point {
	t.Helper()
	result, err := s.Measure(t.Context(), h, temperatures, opts)
	check.OK(t, err)
	if len(result.Warnings) > 0 || len(result.Points) != len(temperatures)*max(1, len(opts.Fields)) {
		t.Fatalf("there are %d points, and the warnings %q", len(result.Points), result.Warnings)
	}
	return result.Points
}

func agrees(t *testing.T, what string, got thermal.Quantity, want float64) {
	t.Helper()
	check.Near(t, what, got.Value, want, 5e-6*math.Abs(want))
}
