package fit_test

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/kronsketch/kronsketch/fit"
	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/laboratory"
	"github.com/kronsketch/kronsketch/thermal"
)

func TestTheErrorsOfAnAlternatingChainCover(t *testing.T) {
	sites, trials := check.Size(6, 12), check.Size(24, 12)
	model, truth := ring(sites, "J1", "J2"), values{"J1": 40, "J2": 22, "g": 2.1}
	exact := exactCurve(t, model, truth, inKelvin, fit.Susceptibility, between(4, 200, 30))
	var misses []float64
	for seed := range trials {
		r := solve(t, nearest, model, inKelvin, vary("J1 J2 g", 30, 15, 2), noisy(exact, 0.01, uint64(seed), seed%2 == 0))
		for _, p := range r.Parameters {
			misses = append(misses, (p.Value-truth[p.Name])/p.Error)
		}
		if !r.Converged || r.Correlation[0][1] != r.Correlation[1][0] || r.Sample.G != r.Parameters[2].Value {
			t.Fatalf("seed %d gives %+v", seed, r)
		}
	}
	mean, spread := stat.MeanStdDev(misses, nil)
	t.Logf("%d sites: the misses are %.2f ± %.2f errors", sites, mean, spread)
	check.Between(t, "the misses in errors", math.Hypot(mean, spread), 0.75, 1.3)
}

func TestEqualStartsDoNotHoldTwoCouplingsTogether(t *testing.T) {
	model := ring(6, "J1", "J2")
	exact := exactCurve(t, model, values{"J1": 40, "J2": 15}, inKelvin, fit.Susceptibility, between(4, 200, 30))
	found := solve(t, nearest, model, inKelvin, vary("J1 J2", 25, 25), noisy(exact, 0.002, 1, true)).Parameters
	check.Near(t, "the stronger", max(found[0].Value, found[1].Value), 40, 0.5)
	check.Near(t, "the weaker", min(found[0].Value, found[1].Value), 15, 0.5)
}

// openChain has the couplings J and perhaps Delta, which multiply.
func openChain(sites int) fit.Model {
	return func(c values) (hamiltonian.Model, error) {
		exchange := hamiltonian.Exchange{Coupling: c["J"], Anisotropy: cmp.Or(c["Delta"], 1)}
		return hamiltonian.NewMagnet(check.Must(hamiltonian.Chain(sites, hamiltonian.Open)), hamiltonian.Magnet{Exchange: exchange})
	}
}

func TestEveryBackendFitsARescaledHamiltonianFromFewRuns(t *testing.T) {
	model, truth, sample := openChain(check.Size(8, 10)), values{"J": 2, "g": 2.2}, laboratory.Sample{Unit: laboratory.MilliElectronVolt}
	data := noisy(exactCurve(t, model, truth, sample, fit.Susceptibility, between(12, 100, 25)), 0.003, 2, true)
	for _, backend := range []thermal.Backend{thermal.Exact, thermal.Lanczos, thermal.Vector, thermal.MPO} {
		opts := fit.Options{Seed: 1, Backend: backend, NoSearch: !check.Long}
		r := solve(t, opts, model, sample, vary("J g", 1.8, 2), data)
		covers(t, r, truth, 0.08)
		warns := strings.Contains(fmt.Sprint(r.Warnings), "the backend's error")
		if r.Backend != backend || r.Solved != 1 || warns != (backend == thermal.Vector) {
			t.Errorf("%s: %d Hamiltonians, warnings %q", backend, r.Solved, r.Warnings)
		}
	}
}

func TestEveryBackendFitsTwoCouplings(t *testing.T) {
	model, truth, temperatures := openChain(check.Size(3, 10)), values{"J": 1, "Delta": 1.5}, between(check.Size(1.5, 0.7), 4, 20)
	chi := noisy(exactCurve(t, model, truth, laboratory.Sample{}, fit.Susceptibility, temperatures), 0.003, 3, true)
	heat := noisy(exactCurve(t, model, truth, laboratory.Sample{}, fit.HeatCapacity, temperatures), 0.003, 4, false)
	for _, backend := range []thermal.Backend{thermal.Lanczos, thermal.Vector, thermal.MPO} {
		opts := fit.Options{Seed: 1, Backend: backend, NoSearch: true}
		covers(t, solve(t, opts, model, laboratory.Sample{}, vary("J Delta", 1.1, 1.3), chi, heat), truth, 0.15)
	}
}

// The data come from the formula of Bleaney and Bowers, for one of the two ions.
func TestADimerWithAWeissTemperatureAndAConstant(t *testing.T) {
	chiT := func(temperature float64) float64 {
		return 0.375148*2.15*2.15/(3+math.Exp(25/temperature))*temperature/(temperature+4) + 2e-4*temperature
	}
	rng, curve := check.Rand(5), fit.Curve{Kind: fit.SusceptibilityT}
	for _, temperature := range between(3, 300, 80) {
		curve.Points = append(curve.Points, fit.Point{Temperature: temperature, Value: chiT(temperature) + 1e-5*rng.NormFloat64()})
	}
	r := solve(t, search, dimer, laboratory.Sample{Unit: laboratory.Kelvin, FormulaSites: 1}, vary("J g theta tip", 100, 2, 0, 0), curve)
	covers(t, r, values{"J": 25, "g": 2.15, "theta": -4, "tip": 2e-4}, 0.01)
	check.Between(t, "the residual", r.Residual, 0.7e-5, 1.3e-5)
	check.Between(t, "the estimated error", r.Curves[0].Points[0].Error, 0.7e-5, 1.3e-5)

	// In a weak field M is χ·B, where the Weiss temperature has no part.
	const field, tesla = 0.01, 1e4 / 5584.939
	for kind, want := range map[fit.Kind]float64{
		fit.Susceptibility: chiT(400) / 400,
		fit.Magnetization:  ((chiT(400)/400-2e-4)*404/400 + 2e-4) * field * tesla,
	} {
		got, err := r.Predict(t.Context(), fit.Curve{Kind: kind, Points: []fit.Point{{Temperature: 400, Field: field}}})
		check.OK(t, err)
		check.Near(t, "the predicted "+string(kind), got[0].Value, want, 2e-4*want)
	}
	_, err := r.Predict(t.Context(), fit.Curve{Kind: fit.HeatCapacity, Points: make([]fit.Point, 1)})
	check.Fails(t, err, "above 0")
	_, err = fit.Result{}.Predict(t.Context(), curve)
	check.Fails(t, err, "only a result")
}

func TestAPowderGivesItsAnisotropyFromFieldsAndTemperatures(t *testing.T) {
	ion, truth := modelOf([]float64{1}, term{"D", "Sz Sz", 0, 0}), values{"D": 4, "g": 2.2}
	sample := laboratory.Sample{Unit: laboratory.Wavenumber, Powder: true}
	sweep := noisy(exactCurve(t, ion, truth, sample, fit.Magnetization, []float64{2}, 1, 3, 5, 7), 0.002, 5, true)
	chi := noisy(exactCurve(t, ion, truth, sample, fit.Susceptibility, between(2, 100, 20)), 0.002, 6, false)
	finds(t, solve(t, check.Size(nearest, search), ion, sample, vary("D g", 2, 2), sweep, chi), truth, 0.01)
}

func TestAFieldAndGOnlyShiftTheLevels(t *testing.T) {
	model, truth := ring(5, "J"), values{"J": 6, "g": 2.3, "field": 4}
	moment := noisy(exactCurve(t, model, truth, inKelvin, fit.Magnetization, between(1, 30, 20), 4), 0.002, 7, true)
	heat := noisy(exactCurve(t, model, truth, inKelvin, fit.HeatCapacity, between(1, 30, 20), 4), 0.002, 8, true)
	heat.LacksField = true
	r := solve(t, nearest, model, inKelvin, vary("J g field", 5, 2, 3), moment, heat)
	finds(t, r, truth, 0.005)
	check.Near(t, "the Hamiltonians that were solved", float64(r.Solved), 1, 0)
	check.Near(t, "the field of the second curve", r.Curves[1].Points[0].Field, r.Parameters[2].Value, 0)
}

// A molecule's integrals are no terms, so a Hamiltonian with other ones must not pass for the last.
func TestAModelMayChangeAMoleculesIntegrals(t *testing.T) {
	model := func(c values) (hamiltonian.Model, error) {
		const exchange = "0.3 2 1 2 1\n0.2 3 1 3 1\n0.1 3 2 3 2\n0.1 3 1 2 1\n0.1 3 2 2 1\n" // With fewer it would have terms.
		text := fmt.Sprintf("&FCI NORB=3,NELEC=2,MS2=0 &END\n%v 1 1 1 1\n3 2 2 2 2\n%s-1 2 1 0 0\n", c["U"], exchange)
		system, _, err := hamiltonian.ReadSystem(strings.NewReader(text), hamiltonian.ModelOptions{})
		return system.Model, err
	}
	data := noisy(exactCurve(t, model, values{"U": 2}, laboratory.Sample{}, fit.HeatCapacity, between(0.3, 5, 10)), 0.002, 1, true)
	finds(t, solve(t, nearest, model, laboratory.Sample{}, vary("U", 1.5), data), values{"U": 2}, 0.05)
}

func TestAFitSaysWhatItCannotKnow(t *testing.T) {
	curveOf := func(kind fit.Kind, listsErrors bool) fit.Curve {
		return noisy(exactCurve(t, dimer, values{"J": 30}, inKelvin, kind, between(5, 100, 20)), 0.01, 9, listsErrors)
	}
	chi, heat, inField := curveOf(fit.Susceptibility, true), curveOf(fit.HeatCapacity, false), curveOf(fit.Susceptibility, true)
	for i := range inField.Points {
		inField.Points[i].Field = 7
	}
	for warning, c := range map[string]struct {
		result fit.Result
		free   []string
	}{
		"cannot tell A from B":    {solve(t, search, modelOf(halves(2), bond("A", 0, 1), bond("B", 0, 1)), inKelvin, vary("A B g", 10, 5, 2), chi), []string{"A", "B"}},
		"do not determine g":      {solve(t, search, dimer, inKelvin, vary("J g", 20, 2), heat), []string{"g"}},
		"do not determine J":      {solve(t, nearest, dimer, inKelvin, vary("J", 1e6), chi), []string{"J"}},
		"times the data's errors": {solve(t, search, dimer, laboratory.Sample{Unit: laboratory.Kelvin, G: 2.5}, vary("J", 20), chi), nil},
		"misses the data":         {solve(t, search, dimer, laboratory.Sample{Unit: laboratory.Kelvin, FormulaSites: 1}, vary("J", 20), heat), nil},
		"M/B differs":             {solve(t, search, dimer, inKelvin, vary("J", 20), inField), nil},
	} {
		if !strings.Contains(fmt.Sprint(c.result.Warnings), warning) {
			t.Errorf("the warnings are %q, want %q", c.result.Warnings, warning)
		}
		for _, p := range c.result.Parameters {
			if math.IsInf(p.Error, 1) != slices.Contains(c.free, p.Name) {
				t.Errorf("with %q, %s has the error %v", warning, p.Name, p.Error)
			}
		}
	}
}

func TestBadProblemsAreRefused(t *testing.T) {
	for phrase, spoil := range map[string]func(*fit.Problem, *fit.Options){
		"needs a model":      func(p *fit.Problem, _ *fit.Options) { p.Model = nil },
		"a curve":            func(p *fit.Problem, _ *fit.Options) { p.Curves = nil },
		"limit of 100":       func(p *fit.Problem, _ *fit.Options) { p.Parameters = make([]fit.Parameter, 101) },
		"a real start":       func(p *fit.Problem, _ *fit.Options) { p.Parameters[0].Start = math.NaN() },
		"a known role":       func(p *fit.Problem, _ *fit.Options) { p.Parameters[0].Role = 99 },
		"twice":              func(p *fit.Problem, _ *fit.Options) { p.Parameters = vary("J J", 1, 2) },
		"have a unit":        func(p *fit.Problem, _ *fit.Options) { p.Parameters = vary("g", 2) },
		"has 3 for 3":        func(p *fit.Problem, _ *fit.Options) { p.Parameters = vary("J tip theta", 1, 0, 0) },
		"below the lowest":   func(p *fit.Problem, _ *fit.Options) { p.Theta = 2 },
		"finite numbers":     func(p *fit.Problem, _ *fit.Options) { p.TIP = math.Inf(1) },
		"unknown unit":       func(p *fit.Problem, _ *fit.Options) { p.Sample.Unit = "eV" },
		"the kinds are":      func(p *fit.Problem, _ *fit.Options) { p.Curves[0].Kind = "" },
		"curve 1: it has no": func(p *fit.Problem, _ *fit.Options) { p.Curves = append(p.Curves, fit.Curve{}) },
		"give units":         func(p *fit.Problem, _ *fit.Options) { p.Curves[0].NeedsUnit = true },
		"above 0":            func(p *fit.Problem, _ *fit.Options) { p.Curves[0].Points[1].Temperature = 0 },
		"a finite value":     func(p *fit.Problem, _ *fit.Options) { p.Curves[0].Points[1].Value = math.NaN() },
		"unless all are 0":   func(p *fit.Problem, _ *fit.Options) { p.Curves[0].Points[1].Error = 1 },
		"needs its field":    func(p *fit.Problem, _ *fit.Options) { p.Curves[0].Kind = fit.Magnetization },
		"only chi and chiT": func(p *fit.Problem, _ *fit.Options) {
			p.Curves[0].Kind, p.Parameters = fit.HeatCapacity, vary("theta", 0)
		},
		"every value is 0":    func(p *fit.Problem, _ *fit.Options) { p.Curves[0].Points = []fit.Point{{Temperature: 1}} },
		"Sz is fixed":         func(_ *fit.Problem, o *fit.Options) { o.Sz = new(0.0) },
		"the exact backend":   func(p *fit.Problem, o *fit.Options) { p.Sample.Powder, o.Backend = true, thermal.MPO },
		"there is no such J2": func(p *fit.Problem, _ *fit.Options) { p.Model = refusing("there is no such J2") },
	} {
		points := []fit.Point{{Temperature: 2, Value: 0.1}, {Temperature: 4, Value: 0.2}, {Temperature: 8, Value: 0.1}}
		p := fit.Problem{Model: dimer, Parameters: vary("J", 1), Curves: []fit.Curve{{Kind: fit.Susceptibility, Points: points, LacksField: true}}}
		var opts fit.Options
		spoil(&p, &opts)
		_, err := fit.Compute(t.Context(), p, opts)
		check.Fails(t, err, phrase)
		if !errors.Is(err, thermal.ErrInvalidInput) {
			t.Errorf("%v is not marked as one of the input", err)
		}
	}
}

func refusing(message string) fit.Model {
	return func(values) (hamiltonian.Model, error) { return hamiltonian.Model{}, errors.New(message) }
}

func TestAnInterruptEndsAFitAtAnyStage(t *testing.T) {
	data := noisy(exactCurve(t, dimer, values{"J": 30}, inKelvin, fit.HeatCapacity, between(5, 100, 8)), 0.01, 1, true)
	for _, share := range []float64{0, 0.35} {
		ctx, cancel := context.WithCancel(t.Context())
		stop := func(done float64) {
			if done > share {
				cancel()
			}
		}
		_, err := fit.Compute(ctx, fit.Problem{Model: dimer, Parameters: vary("J", 1), Curves: []fit.Curve{data}}, fit.Options{Progress: stop})
		cancel()
		if !errors.Is(err, context.Canceled) {
			t.Errorf("an interrupt after %v gives %v", share, err)
		}
	}
}

func TestACurveGetsTheConditionsThatItsFileLacks(t *testing.T) {
	for _, c := range []struct {
		text string
		opts fit.ReadOptions
		want string
	}{
		{"5 0.25", fit.ReadOptions{}, "[{5 0 0.25 0}] true false"},
		{"5 0.25", fit.ReadOptions{Field: new(3.0)}, "[{5 3 0.25 0}] false false"},
		{"5 0.25", fit.ReadOptions{Temperature: new(2.0)}, "[{2 5 0.25 0}] false false"},
		{"T (K),H (kOe),M\n2.05,5,0.25", fit.ReadOptions{Temperature: new(2.0)}, "[{2.05 0.5 0.25 0}] false true"},
		{"T,B,M\n2.2,5,0.25", fit.ReadOptions{Temperature: new(2.0)}, "temperatures disagrees"},
		{"T,B,M\n2,5,0.25", fit.ReadOptions{Field: new(1.0)}, "fields disagrees"},
		{"B,M\n5,0.25", fit.ReadOptions{}, "no temperatures"},
	} {
		curve, _, err := fit.ReadCurve(strings.NewReader(c.text), fit.Magnetization, c.opts)
		if got := fmt.Sprint(curve.Points, curve.LacksField, curve.NeedsUnit, err); !strings.Contains(got, c.want) {
			t.Errorf("%q gives %s, want %s", c.text, got, c.want)
		}
	}
}
