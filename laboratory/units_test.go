package laboratory_test

import (
	"errors"
	"fmt"
	"math"
	"testing"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/laboratory"
	"github.com/kronsketch/kronsketch/thermal"
)

func TestOneSpinFollowsCurieAndBrillouin(t *testing.T) {
	const g, temperature = 2.1, 2.0
	for _, spin := range []float64{0.5, 1, 3.5} {
		ion := check.Must(hamiltonian.NewModel([]hamiltonian.Site{check.Must(hamiltonian.Spin(spin))}))
		for unit := range kelvins {
			for _, sample := range []laboratory.Sample{{Unit: unit, G: g}, {Unit: unit, G: g, Transverse: true}, {Unit: unit, G: g, Powder: true}} {
				points := measure(t, sample, ion, inFields([]float64{0, 5, -0.5}), temperature)
				agrees(t, fmt.Sprint(sample), points[0].Observables[1], curie*g*g*spin*(spin+1)/3/temperature)
				for _, p := range points[1:] {
					x := g * bohr * p.Field / temperature
					agrees(t, fmt.Sprint(sample), p.Observables[0], g*((spin+0.5)/math.Tanh((spin+0.5)*x)-0.5/math.Tanh(x/2)))
				}
			}
		}
	}
}

func TestOneSpinHasTheSchottkyPeak(t *testing.T) {
	const splitting, peak = 2.0023 * bohr * 3, 2.399357
	sample := laboratory.Sample{Unit: laboratory.MilliElectronVolt}
	points := measure(t, sample, modelOf(`"1/2"`, `[0, "Sz", 0]`), thermal.Options{Fields: []float64{3}}, splitting/peak, math.Inf(1))
	agrees(t, "the peak", points[0].HeatCapacity, 0.4392288*gas)
	agrees(t, "the energy", points[0].Energy, -splitting/2/11.60452*math.Tanh(peak/2))
	agrees(t, "the entropy", points[1].Entropy, gas*math.Ln2)
}

func TestATransverseFieldMultipliesPauliMatrices(t *testing.T) {
	p := measure(t, laboratory.Sample{Transverse: true}, modelOf(`"1/2"`, `[-1.6, "Sz", 0]`), inFields([]float64{0.6}), 1)[0]
	agrees(t, "the energy", p.Energy, -math.Tanh(1))
	agrees(t, "the spin along x", p.Observables[0], 0.3*math.Tanh(1))
}

func TestADimerFollowsBleaneyAndBowersOnEachBackend(t *testing.T) {
	for unit, kelvin := range kelvins {
		dimer := modelOf(`"1/2"`, fmt.Sprintf(`[%v, "SdotS", 0, 1]`, 50/kelvin))
		for _, backend := range []thermal.Backend{thermal.Exact, thermal.Lanczos, thermal.Vector, thermal.MPO} {
			opts := inFields(nil)
			opts.Backend = backend
			p := measure(t, laboratory.Sample{Unit: unit, G: 2}, dimer, opts, 20)[0]
			agrees(t, string(backend), p.Observables[1], 8*curie/20/(3+math.Exp(2.5)))
		}
	}
}

// For each site, three separate electron sites are like one, but for an operator of the user's.
func TestOnlyExtensiveQuantitiesArePerSite(t *testing.T) {
	find := func(sample laboratory.Sample, sites string) thermal.Point {
		h := modelOf(sites, `[3, "HubbardU"], [-1, "TotalN"], [0, "N", 0]`)
		opts := inFields([]float64{1}, "fluctuation-x", "particles", "double-occupancy")
		own := check.Must(hamiltonian.NewModel(h.Sites(), hamiltonian.Interaction{Coefficient: 1, Operator: "Sz", Sites: []int{0}}))
		opts.Observables = append(opts.Observables, thermal.Observable{Name: "magnetization", Model: own})
		return measure(t, sample, h, opts, 2)[0]
	}
	list := func(p thermal.Point) []thermal.Quantity {
		return append(p.Observables, p.LogZ, *p.FreeEnergy, p.Energy, p.HeatCapacity, p.Entropy)
	}
	want := list(find(laboratory.Sample{Unit: laboratory.Kelvin}, `"electron"`))
	for i, got := range list(find(laboratory.Sample{Unit: laboratory.Kelvin, FormulaSites: 1}, `"electron", "electron", "electron"`)) {
		agrees(t, fmt.Sprint("quantity ", i), got, want[i].Value)
	}
	agrees(t, "the user's spin", want[5], want[0].Value/laboratory.FreeElectronG)
}

func TestAConversionScalesErrorsAndBoundsAndKeepsItsInput(t *testing.T) {
	q := thermal.Quantity{Value: 8, Error: 4}
	p := thermal.Point{LogZ: q, FreeEnergy: &q, LogZLowerBound: new(6.0), Observables: []thermal.Quantity{q, q}}
	half := laboratory.Sample{FormulaSites: 2}.ConvertPoint(p, []laboratory.Kind{laboratory.Count}, 4)
	got := fmt.Sprint(half.LogZ, *half.FreeEnergy, *half.LogZLowerBound, half.Observables, q, *p.LogZLowerBound, p.Observables)
	if want := "{4 2} {4 2} 3 [{4 2} {8 4}] {8 4} 6 [{8 4} {8 4}]"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestBadSamplesAreRefused(t *testing.T) {
	type sample = laboratory.Sample
	dimer, spinless := modelOf(`"1"`, `[1, "SdotS", 0, 1]`), modelOf(`"fermion"`, `[1, "Hop", 0, 1]`)
	large := modelOf(`"3/2"`, `[1, "Sx Sx", 0, 7], [1, "TotalSx"], [1, "TotalSz"]`)
	for phrase, c := range map[string]struct {
		sample      sample
		h           hamiltonian.Model
		temperature float64
		opts        thermal.Options
	}{
		"unknown unit":       {sample{Unit: "eV"}, dimer, 1, thermal.Options{}},
		"g needs a unit":     {sample{G: 2}, dimer, 1, thermal.Options{}},
		"g must be":          {sample{Unit: laboratory.Kelvin, G: math.NaN()}, dimer, 1, thermal.Options{}},
		"formula's sites":    {sample{FormulaSites: -1}, dimer, 1, thermal.Options{}},
		"no sites":           {sample{FormulaSites: 1}, hamiltonian.Model{}, 1, thermal.Options{}},
		"above 0":            {sample{}, dimer, 0, thermal.Options{}},
		"FieldOperator":      {sample{}, dimer, 1, thermal.Options{FieldOperator: &thermal.Observable{Model: dimer}}},
		`is named "volume"`:  {sample{}, dimer, 1, inFields(nil, "volume")},
		"exact backend":      {sample{Powder: true}, dimer, 1, thermal.Options{Backend: thermal.Lanczos}},
		"Sz cannot be fixed": {sample{Powder: true}, dimer, 1, thermal.Options{Sz: new(0.0)}},
		"correlations":       {sample{Powder: true}, dimer, 1, thermal.Options{Correlations: true}},
		"transverse":         {sample{Powder: true, Transverse: true}, dimer, 1, thermal.Options{}},
		"sites with spins":   {sample{Powder: true}, spinless, 1, thermal.Options{}},
		"use fewer sites":    {sample{Powder: true}, large, 1, inFields([]float64{1})},
	} {
		_, err := c.sample.Measure(t.Context(), c.h, []float64{c.temperature}, c.opts)
		check.Fails(t, err, phrase)
		if !errors.Is(err, thermal.ErrInvalidInput) {
			t.Errorf("%v is not marked as one of the input", err)
		}
	}
}
