package fit_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/kronsketch/kronsketch/fit"
	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/laboratory"
	"github.com/kronsketch/kronsketch/thermal"
)

type values = map[string]float64

var inKelvin = laboratory.Sample{Unit: laboratory.Kelvin}

// term is an operator on two sites, which a coupling multiplies.
type term struct {
	coupling, operator string
	from, to           int
}

func bond(coupling string, from, to int) term { return term{coupling, "SdotS", from, to} }

func modelOf(spins []float64, terms ...term) fit.Model {
	var sites []hamiltonian.Site
	for _, spin := range spins {
		sites = append(sites, check.Must(hamiltonian.Spin(spin)))
	}
	return func(couplings values) (hamiltonian.Model, error) {
		var all []hamiltonian.Interaction
		for _, t := range terms {
			all = append(all, hamiltonian.Interaction{Coefficient: complex(couplings[t.coupling], 0), Operator: t.operator, Sites: []int{t.from, t.to}})
		}
		return hamiltonian.NewModel(sites, all...)
	}
}

func halves(sites int) []float64 { return slices.Repeat([]float64{0.5}, sites) }

var dimer = modelOf(halves(2), bond("J", 0, 1))

// ring has some couplings in turn.
func ring(sites int, couplings ...string) fit.Model {
	var bonds []term
	for i := range sites {
		bonds = append(bonds, bond(couplings[i%len(couplings)], i, (i+1)%sites))
	}
	return modelOf(halves(sites), bonds...)
}

// vary gives some parameters their starts. The roles go by the names that the command has for them.
func vary(names string, starts ...float64) (all []fit.Parameter) {
	roles := map[string]fit.Role{"g": fit.GFactor, "theta": fit.Theta, "tip": fit.TIP, "field": fit.Field}
	for i, name := range strings.Fields(names) {
		all = append(all, fit.Parameter{Name: name, Start: starts[i], Role: roles[name]})
	}
	return all
}

func between(coldest, hottest float64, count int) []float64 {
	return floats.LogSpan(make([]float64, count), coldest, hottest)
}

// exactCurve takes g from among the true values, if it is there.
func exactCurve(t *testing.T, model fit.Model, truth values, s laboratory.Sample, kind fit.Kind, temperatures []float64, fields ...float64) fit.Curve {
	t.Helper()
	s.G = truth["g"]
	opts := thermal.Options{Fields: fields, Backend: thermal.Exact, Observables: []thermal.Observable{{Name: "magnetization"}, {Name: "susceptibility"}}}
	result, err := s.Measure(t.Context(), check.Must(model(truth)), temperatures, opts)
	check.OK(t, err)
	curve := fit.Curve{Kind: kind}
	for i, p := range result.Points {
		temperature, chi := temperatures[i%len(temperatures)], p.Observables[1].Value
		value := map[fit.Kind]float64{
			fit.HeatCapacity: p.HeatCapacity.Value, fit.Magnetization: p.Observables[0].Value, fit.Susceptibility: chi, fit.SusceptibilityT: chi * temperature,
		}[kind]
		curve.Points = append(curve.Points, fit.Point{Temperature: temperature, Field: p.Field, Value: value})
	}
	return curve
}

// noisy shuffles a curve, and adds a share of noise. It lists the errors if asked.
func noisy(exact fit.Curve, noise float64, seed uint64, listsErrors bool) fit.Curve {
	rng, curve := check.Rand(seed), fit.Curve{Kind: exact.Kind}
	var largest float64
	for _, p := range exact.Points {
		largest = max(largest, p.Value)
	}
	for _, at := range rng.Perm(len(exact.Points)) {
		p, sigma := exact.Points[at], noise*largest
		if listsErrors {
			sigma = noise * max(p.Value, 1e-8*largest) // A value far below that is rounding.
			p.Error = sigma
		}
		p.Value += sigma * rng.NormFloat64()
		curve.Points = append(curve.Points, p)
	}
	return curve
}

func solve(t *testing.T, opts fit.Options, model fit.Model, s laboratory.Sample, parameters []fit.Parameter, curves ...fit.Curve) fit.Result {
	t.Helper()
	result, err := fit.Compute(t.Context(), fit.Problem{Model: model, Sample: s, Parameters: parameters, Curves: curves}, opts)
	check.OK(t, err)
	return result
}

var search, nearest = fit.Options{Seed: 1}, fit.Options{Seed: 1, NoSearch: true}

// finds is covers for a fit without warnings.
func finds(t *testing.T, r fit.Result, truth values, mostShare float64) {
	t.Helper()
	if len(r.Warnings) > 0 {
		t.Errorf("there are the warnings %q", r.Warnings)
	}
	covers(t, r, truth, mostShare)
}

// covers requires a converged fit whose parameters lie within four errors, and those within a share.
func covers(t *testing.T, r fit.Result, truth values, mostShare float64) {
	t.Helper()
	if !r.Converged {
		t.Errorf("the fit on %s has not converged: %q", r.Backend, r.Warnings)
	}
	for _, p := range r.Parameters {
		what := fmt.Sprint(p.Name, " on ", r.Backend)
		check.Near(t, what, p.Value, truth[p.Name], 4*p.Error)
		check.AtMost(t, "the error of "+what, p.Error, mostShare*math.Abs(truth[p.Name]))
	}
}
