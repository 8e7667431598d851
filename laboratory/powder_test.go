package laboratory_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/laboratory"
	"github.com/kronsketch/kronsketch/thermal"
)

var powder = laboratory.Sample{Powder: true}

func TestTheSusceptibilityIsTheSlopeOfTheMagnetization(t *testing.T) {
	const step, tesla = 1e-3, 1e4 / 5584.939 // So many μ_B come from 1 cm³/mol in 1 T.
	pair := modelOf(`"1", "1/2"`, `[2, "SdotS", 0, 1], [3, "Sz Sz", 0, 0], [1.5, "Sx Sx", 0, 0], [0.7, "Sx Sy", 0, 1], [0.4, "Sx Sz", 0, 1]`)
	for _, isPowder := range []bool{false, true} {
		points := measure(t, laboratory.Sample{Unit: laboratory.Kelvin, Powder: isPowder}, pair, inFields([]float64{2 - step, 2, 2 + step}), 1.5)
		slope := (points[2].Observables[0].Value - points[0].Observables[0].Value) / (2 * step)
		agrees(t, fmt.Sprint("a powder: ", isPowder), points[1].Observables[1], slope/tesla)
	}
}

func TestAPowderOfSpinsOneHasTheKnownSusceptibilityAndFluctuation(t *testing.T) {
	const d = 8.0
	sample := laboratory.Sample{Unit: laboratory.Kelvin, G: 2, Powder: true}
	for _, axis := range []string{"Sz Sz", "Sx Sx", "Sy Sy"} {
		ion := modelOf(`"1"`, fmt.Sprintf(`[%v, %q, 0, 0]`, d, axis))
		for _, temperature := range []float64{1, 5, 1e4} {
			upper := math.Exp(-d / temperature)
			along, across := 2*upper/temperature, 2*(1-upper)/d
			agrees(t, axis, measure(t, sample, ion, inFields(nil), temperature)[0].Observables[1], 4*curie*(along+2*across)/3/(1+2*upper))
		}
		agrees(t, axis, measure(t, sample, ion, inFields(nil, "fluctuation"), 5)[0].Observables[2], 4*curie*2/3/5)
	}
}

// A spin ½ in a fixed field b and a turning one h has the level splitting |b + h|, whose average is a plain integral.
func TestAPowderAverageIsAnIntegralOverTheSphere(t *testing.T) {
	const b, h, beta, steps = 1.0, 1.3, 4.0, 4000
	var logZ, magnetization float64
	for i := range steps {
		cos := 2*(float64(i)+0.5)/steps - 1
		size := math.Sqrt(b*b + h*h + 2*b*h*cos)
		logZ += math.Log(2*math.Cosh(beta*size/2)) / steps
		magnetization += math.Tanh(beta*size/2) / 2 * (h + b*cos) / size / steps
	}
	for _, terms := range []string{`[-1, "Sz", 0]`, `[-0.6, "Sx", 0], [0.8, "Sy", 0]`} {
		p := measure(t, powder, modelOf(`"1/2"`, terms), inFields([]float64{h}), 1/beta)[0]
		got := p.Observables[0]
		check.Near(t, "ln Z", p.LogZ.Value, logZ, p.LogZ.Error+1e-7)
		check.Near(t, "the magnetization", got.Value, magnetization, got.Error+1e-7)
		check.AtMost(t, "its error", got.Error, 1e-5)
	}
}

// Far below its barrier, an easy-axis spin has the two levels ±h·S·cos θ, which differ only in a narrow band.
func TestAColdPowderWithAnEasyAxis(t *testing.T) {
	const x, steps = 400.0, 200_000 // The first is β·h·S.
	var entropy float64
	for i := range steps {
		y := x * (float64(i) + 0.5) / steps
		entropy += (math.Log1p(math.Exp(-2*y)) + 2*y/(1+math.Exp(2*y))) / steps
	}
	got := measure(t, powder, modelOf(`"5/2"`, `[-1e4, "Sz Sz", 0, 0]`), thermal.Options{Fields: []float64{1}}, 1./160)[0].Entropy
	check.Near(t, "the entropy", got.Value, entropy, got.Error+1e-4*entropy)
	check.AtMost(t, "its error", got.Error, 1e-3*entropy)
}

// A fluctuation needs the backend, where a small system otherwise has its own matrices.
func TestBothWaysToAPowderAgree(t *testing.T) {
	ion := modelOf(`"1"`, `[1, "Sz Sz", 0, 0]`)
	list := func(p thermal.Point) []thermal.Quantity {
		return []thermal.Quantity{p.LogZ, p.Energy, p.HeatCapacity, p.Entropy, p.Observables[0], p.Observables[1]}
	}
	direct := measure(t, powder, ion, inFields([]float64{0.4}), math.Inf(1), 1)
	for i, p := range measure(t, powder, ion, inFields([]float64{0.4}, "fluctuation"), math.Inf(1), 1) {
		for k, want := range list(p) {
			check.Near(t, fmt.Sprint("quantity ", k), list(direct[i])[k].Value, want.Value, 1e-6)
		}
	}
}
