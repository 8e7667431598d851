package thermal_test

import (
	"fmt"
	"testing"

	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/thermal"
)

// Each of these connects over 256 states, so that the exact backend works in its sectors. For correlations it takes
// the whole matrix, which other tests hold against plain Kronecker products.
func TestExactInSectorsMatchesTheWholeMatrix(t *testing.T) {
	t.Parallel()
	onRing := func(sites int, pattern string) (text string) {
		for i := range sites {
			text += fmt.Sprintf(pattern+"\n", i, (i+1)%sites, 1+0.1*float64(i))
		}
		return text
	}
	for name, c := range map[string]struct {
		h      string
		fields []float64
	}{
		"a parity":              {h: onRing(9, "-1 Z%d Z%d - %v X%[1]d")},
		"an imaginary parity":   {h: onRing(9, "-1 Y%d Y%d + %v X%[1]d Z%[2]d + 0.3 X%[1]d X%[2]d + 0.2 Z%[1]d Z%[2]d")},
		"copies of complex sum": {h: onRing(8, "1 Z%d Y%d + %v Z%[1]d Z%[2]d + 0.4 X%[1]d") + "0.7 X8 X0 + 0.2 X8 Z1"},
		"a flip, in fields":     {onRing(11, "1 X%d X%d + 1 Y%[1]d Y%[2]d + %[3]v Z%[1]d Z%[2]d + 0.3 Z%[1]d"), []float64{-0.5, 2}},
	} {
		observables := []thermal.Observable{
			{Operator: parse("Z1 + 3")},
			{Operator: parse("X0 X1 + Y0 Y1 + X2"), Fluctuation: true},
			{Operator: parse("X0 + 0.5 Z3 + Y1 Y2"), Fluctuation: true, Response: true},
		}
		opts := thermal.Options{Backend: thermal.Exact, Fields: c.fields, Observables: observables, Correlations: true}
		want := check.Must(thermal.Compute(t.Context(), parse(c.h), []float64{0.5, 4}, opts)).Points
		opts.Correlations = false
		for _, opts.Observables = range [][]thermal.Observable{observables[:2], observables} { // A response unfolds the sectors.
			for i, got := range check.Must(thermal.Compute(t.Context(), parse(c.h), []float64{0.5, 4}, opts)).Points {
				want[i].FreeEnergy, got.FreeEnergy = nil, nil
				for k, q := range everyQuantity(got) {
					reference := everyQuantity(want[i])[k]
					agreesWithin(t, fmt.Sprint(name, ", quantity ", k), q, reference.Value, reference.Error, 1e-9)
				}
			}
		}
	}
}
