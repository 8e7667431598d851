package thermal_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/kronsketch/kronsketch/expm"
	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/model/solvable"
	"github.com/kronsketch/kronsketch/internal/random/sketches"
	"github.com/kronsketch/kronsketch/krsketch"
	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/thermal"
	"github.com/kronsketch/kronsketch/tracest"
)

func warns(result thermal.Result, phrase string) bool {
	return slices.ContainsFunc(result.Warnings, func(w string) bool { return strings.Contains(w, phrase) })
}

// everyMethod covers the backends on state vectors, both series, and every estimator.
func everyMethod() []thermal.Options {
	all := []thermal.Options{{}, {Backend: thermal.Exact}, {Backend: thermal.Vector}, {Backend: thermal.Vector, Exponential: expm.Taylor}}
	for _, estimator := range estimators[1:] {
		all = append(all, thermal.Options{Backend: thermal.Vector, Estimator: estimator})
	}
	return all
}

func TestCasesThatTripOtherTools(t *testing.T) {
	for _, c := range []struct {
		name  string
		h     hamiltonian.Sum
		betas []float64
		logZ  []float64
	}{
		{"large constant", parse("-1000 [] + 1 [Z0]"), []float64{1}, []float64{1001.126928011}},
		{"triangle", heisenberg(ring(3), 4), []float64{1000}, []float64{3001.386294361}},
		{"more probes than states", heisenberg(ring(6), 4), []float64{1, 10}, []float64{11.408550019, 112.111025509}},
		{"falling β", heisenberg(ring(2), 4), []float64{100, 10, 100}, []float64{300, 30, 300}},
		{"Lanczos breaks down", check.Must(parse("1e-9 [Z0]").WithQubits(8)), []float64{1e9}, []float64{5.978958275}},
		{"opflow", parse("1.0 * XX\n+ 1.0 * YY\n- 1.0 * ZZ"), []float64{1}, []float64{2.104698940}},
		{"zero", parse("0 Z7"), []float64{0, 1, 1e50}, []float64{8 * math.Ln2, 8 * math.Ln2, 8 * math.Ln2}},
		{"constant on no qubits", parse("2.5"), []float64{2}, []float64{-5}},
		{"one qubit", parse("3 Y0 + 4 Z0"), []float64{0, 0.1}, []float64{math.Ln2, math.Log(2 * math.Cosh(0.5))}},
	} {
		methods := everyMethod()
		if c.h.Qubits() > 0 && c.name != "zero" {
			methods = append(methods, thermal.Options{Backend: thermal.MPO}, thermal.Options{Backend: thermal.MPS})
		}
		for _, opts := range methods {
			for i, p := range compute(t, c.h, opts, c.betas...).Points {
				what := fmt.Sprint(c.name, ", ", opts.Backend, opts.Exponential, opts.Estimator)
				mostError := 1e-10 // An exact sum has only rounding.
				if opts.Backend == thermal.MPO {
					mostError = 0.01
				} else if c.h.Qubits() > 6 && p.Probes > 0 {
					mostError = 0.1
				}
				agreesWithin(t, what, p.LogZ, c.logZ[i], 1e-9, mostError)
				if p.FreeEnergy != nil {
					agreesWithin(t, what+" free energy", *p.FreeEnergy, -c.logZ[i]/p.Beta, 1e-9/p.Beta, mostError/p.Beta)
				}
				if p.Beta != c.betas[i] || p.Entropy.Value < 0 || p.HeatCapacity.Value < 0 || (p.FreeEnergy == nil) != (p.Beta == 0) {
					t.Errorf("%s: %+v", what, p)
				}
				if c.name == "triangle" {
					agreesWithin(t, what+" entropy", p.Entropy, math.Log(4), 0, 10*mostError)
				}
			}
		}
	}
}

// denseAverages returns a function that gives ⟨O⟩ and ⟨O²⟩ from explicit matrices.
func denseAverages(h hamiltonian.Sum) func(o hamiltonian.Sum, beta float64) (first, second float64) {
	values, vectors, err := linalg.EigenHermitian(check.PauliMatrix[complex128](h.Qubits(), h.Terms()))
	if err != nil {
		panic(err)
	}
	return func(o hamiltonian.Sum, beta float64) (first, second float64) {
		applied := check.Must(linalg.Mul(check.PauliMatrix[complex128](h.Qubits(), o.Terms()), vectors))
		var z float64
		for i, value := range values {
			weight, image := math.Exp(-beta*(value-values[0])), applied.ColRange(i, i+1)
			z += weight
			first += weight * real(check.Mul(vectors.ColRange(i, i+1).H(), image).Trace())
			second += weight * image.Norm() * image.Norm()
		}
		return first / z, second / z
	}
}

func TestObservablesMatchDenseMatrices(t *testing.T) {
	t.Parallel()
	const sites = 8
	mixed := parse("3 + 0.5 X0 Y1 - Z2 + 2 Y3 Y4 + 0.3 X7")
	for _, h := range []hamiltonian.Sum{heisenberg(ring(sites), 1), twisted(sites)} {
		observables := []thermal.Observable{
			{Name: "mixed", Operator: mixed}, {Name: "its variance", Operator: mixed, Fluctuation: true},
			check.Must(thermal.NamedObservable("magnetization", sites)), check.Must(thermal.NamedObservable("fluctuation-y", sites)),
		}
		averages := denseAverages(h)
		for _, beta := range []float64{0, 0.7, 12} {
			energy, square := averages(h, beta)
			var want []float64
			for _, o := range observables {
				value, second := averages(o.Operator, beta)
				if o.Fluctuation {
					value = beta * (second - value*value)
				}
				want = append(want, value)
			}
			for _, opts := range append(everyMethod(), thermal.Options{Base: krsketch.Steinhaus}, thermal.Options{Base: krsketch.RealGaussian}) {
				opts.Observables = observables
				p := compute(t, h, opts, beta).Points[0]
				what := fmt.Sprint(" at β = ", beta, " by ", opts.Backend, opts.Estimator, opts.Base)
				mostError := 1e-10 // An exact sum has only rounding.
				if opts.Estimator == tracest.Hutchinson {
					mostError = 0.3
				} else if p.Probes > 0 {
					mostError = 0.1
				}
				agreesWithin(t, "energy"+what, p.Energy, energy, 1e-13, mostError)
				agreesWithin(t, "heat capacity"+what, p.HeatCapacity, beta*beta*(square-energy*energy), 1e-10, mostError)
				for i, o := range observables {
					agreesWithin(t, o.Name+what, p.Observables[i], want[i], 1e-11, mostError*max(1, math.Abs(want[i])))
				}
			}
		}
	}
}

func TestFreeSpinsFollowCuriesLaw(t *testing.T) {
	opts := thermal.Options{Observables: []thermal.Observable{check.Must(thermal.NamedObservable("susceptibility", 4))}}
	free := compute(t, parse("0 Z3"), opts, 2).Points[0].Observables[0]
	agreesWithin(t, "Curie's law", free, 4*2*0.25, 0, 1e-13)
}

func TestResultsDoNotDependOnThreads(t *testing.T) {
	betas := []float64{0.3, 0.4, check.Size(0.8, 2)}
	for _, h := range []hamiltonian.Sum{ising(14, 2), twisted(10)} {
		for _, opts := range []thermal.Options{{}, {Backend: thermal.Vector, Estimator: tracest.NAHutchPP, Probes: 12}, {Backend: thermal.Vector, Probes: 3}, {Backend: thermal.Vector, Tolerance: 1e-2}} {
			run := func() thermal.Result { return compute(t, h, opts, betas...) }
			if one, many := check.OnThreads(1, run), check.OnThreads(5, run); !reflect.DeepEqual(one, many) {
				t.Errorf("1 thread gives %+v\n5 threads give %+v", one, many)
			}
		}
	}
}

func TestColdHeatCapacityOfTheHeisenbergRing(t *testing.T) {
	var errs []float64
	for seed := range check.Size[uint64](3, 9) {
		p := compute(t, heisenberg(ring(14), 1), thermal.Options{Backend: thermal.Vector, Probes: 64, Seed: seed + 1}, 10).Points[0]
		errs = append(errs, math.Abs(p.HeatCapacity.Value/1.356779980622048-1))
	}
	if t.Logf("relative errors %.1e", errs); median(errs) > 2e-4 {
		t.Error("the median is above 2e-4")
	}
}

func TestTemperaturesShareWork(t *testing.T) {
	betas := make([]float64, 50)
	for i := range betas {
		betas[i] = 0.4 * float64(i+1)
	}
	h := heisenberg(ring(check.Size(12, 16)), 1)
	opts := thermal.Options{Backend: thermal.Vector}
	grid, alone := compute(t, h, opts, betas...), compute(t, h, opts, 20)
	t.Logf("%d matvecs against %d", grid.Matvecs, alone.Matvecs)
	if alone.Matvecs == 0 || grid.Matvecs > 8*alone.Matvecs {
		t.Error("the grid takes over 8 times as many")
	}
	check.Near(t, "ln Z by 50 steps", grid.Points[49].LogZ.Value, alone.Points[0].LogZ.Value, 1e-11)
}

func TestTolerance(t *testing.T) {
	const sites = 12
	h, betas := ising(sites, 1), []float64{0.3, 0.35, 1, 8}
	for _, estimator := range estimators[:check.Size(2, 4)] {
		result := compute(t, h, thermal.Options{Backend: thermal.Vector, Estimator: estimator, Tolerance: 8e-3}, betas[:3]...)
		for _, p := range result.Points {
			agreesWithin(t, "ln Z", p.LogZ, solvable.IsingRing(sites, 1, p.Beta).LogZ, 0, 8e-3)
		}
		if len(result.Warnings) > 0 {
			t.Errorf("%s: warnings %q", estimator, result.Warnings)
		}
	}
	grown := compute(t, h, thermal.Options{Backend: thermal.Vector, Tolerance: 3e-3}, 1)
	fixed := compute(t, h, thermal.Options{Backend: thermal.Vector, Probes: grown.Probes}, 1)
	check.Near(t, "ln Z from the same probes", grown.Points[0].LogZ.Value, fixed.Points[0].LogZ.Value, 1e-10)
	if grown.Probes <= 64 || float64(grown.Matvecs) > 1.3*float64(fixed.Matvecs) {
		t.Errorf("%d probes took %d matvecs in stages and %d at once", grown.Probes, grown.Matvecs, fixed.Matvecs)
	}
	if mixed := compute(t, h, thermal.Options{Backend: thermal.Vector, Tolerance: 3e-3}, betas...); mixed.Points[3].Probes > mixed.Points[2].Probes {
		t.Errorf("the cold point took %d probes", mixed.Points[3].Probes)
	}
	if small := compute(t, ising(8, 1), thermal.Options{Backend: thermal.Vector, Tolerance: 1e-9}, 0.5); small.Probes != 256 || small.Points[0].LogZ.Error > 1e-9 {
		t.Errorf("a small system did not end in an exact sum: %+v", small)
	}
	for phrase, opts := range map[string]thermal.Options{
		"limit of 100 probes": {Backend: thermal.Vector, Tolerance: 1e-9, MaxProbes: 100},
		"memory holds":        {Backend: thermal.Vector, Tolerance: 1e-9, MemoryLimit: 10 << 20},
	} {
		if result := compute(t, h, opts, 1); !warns(result, phrase) {
			t.Errorf("warnings %q lack %q", result.Warnings, phrase)
		}
	}
	for _, backend := range []thermal.Backend{thermal.Exact, thermal.Vector} {
		if result := compute(t, ising(9, 3), thermal.Options{Backend: backend, Tolerance: 1e-18}, 50); !warns(result, "rounding") || result.Probes > 64 {
			t.Errorf("%d probes, warnings %q", result.Probes, result.Warnings)
		}
	}
}

func TestDoubtfulErrorsAreMarked(t *testing.T) {
	for _, c := range []struct {
		opts     thermal.Options
		phrase   string
		reliable bool
	}{
		{thermal.Options{Audit: thermal.NoAudit}, "run small", false},
		{thermal.Options{Backend: thermal.Vector, Estimator: tracest.Hutchinson, Audit: 8}, "run small", false},
		{thermal.Options{Backend: thermal.Vector, Probes: 8}, "too few", false},
		{thermal.Options{Base: krsketch.RealRademacher}, "Rademacher", true},
		{thermal.Options{Backend: thermal.Vector, Estimator: tracest.Hutchinson, Base: krsketch.Steinhaus}, "not used", true},
		{thermal.Options{Backend: thermal.Exact, Probes: 8}, "ignored", true},
	} {
		if result := compute(t, ising(9, 1), c.opts, 1); !warns(result, c.phrase) || result.Points[0].Reliable != c.reliable {
			t.Errorf("%+v: reliable %v, warnings %q", c.opts, result.Points[0].Reliable, result.Warnings)
		}
	}
	if result := compute(t, ising(9, 1), thermal.Options{Backend: thermal.Vector, Sketch: thermal.Gaussian}, 1); len(result.Warnings) > 0 {
		t.Errorf("dense probes need no audit, but: %q", result.Warnings)
	}
}

func TestRoundingAboveTheTemperatureIsMarked(t *testing.T) {
	result := compute(t, ising(4, 1), thermal.Options{Backend: thermal.Exact}, 1e10, 1e16)
	if !result.Points[0].Reliable || result.Points[1].Reliable || !warns(result, "below the rounding error") {
		t.Errorf("%+v", result)
	}
}

// Each probe has one random overlap with the one state that counts, so six of them leave Z uncertain by half.
func TestAVeryUncertainZIsMarked(t *testing.T) {
	marked := 0
	for seed := range uint64(10) {
		result := compute(t, ising(8, 10), thermal.Options{Backend: thermal.Vector, Estimator: tracest.Hutchinson, Probes: 6, Seed: seed}, 1)
		p := result.Points[0]
		uncertain := p.LogZ.Error > 0.4
		if p.Reliable == uncertain || warns(result, "too uncertain") != uncertain {
			t.Errorf("ln Z = %v, reliable %v, warnings %q", p.LogZ, p.Reliable, result.Warnings)
		}
		if uncertain {
			marked++
		}
	}
	if marked == 0 {
		t.Error("no run was uncertain enough for the test to tell")
	}
}

// With few probes, estimates of Z can be negative, or miss the ground state altogether.
func TestPoorEstimatesStayFinite(t *testing.T) {
	betas, standIns := []float64{0.01, 0.1, 500}, 0
	for seed := range check.Size[uint64](10, 40) {
		for _, estimator := range estimators {
			opts := thermal.Options{
				Estimator: estimator, Probes: 6, Audit: thermal.NoAudit, Base: krsketch.RealRademacher, Seed: seed,
			}
			result, err := thermal.Compute(t.Context(), ising(8, 10), betas, opts)
			if err != nil {
				check.Fails(t, err, "miss the lowest states")
				continue
			}
			requireWhole(t, result, len(betas))
			for _, p := range result.Points {
				check.AtMost(t, "the entropy", p.Entropy.Value, 8*math.Ln2+1e-15)
				if p.Reliable {
					t.Errorf("%+v gave %+v", opts, p)
				}
			}
			if warns(result, "Hutchinson's stands in") {
				standIns++
			}
		}
	}
	if standIns == 0 {
		t.Error("no run says that Hutchinson's estimator stood in")
	}
}

func TestFreeEnergyIsLogZOverMinusBeta(t *testing.T) {
	for _, p := range compute(t, ising(9, 1), thermal.Options{Backend: thermal.Vector}, 0.25, 2).Points {
		check.Near(t, "the free energy", p.FreeEnergy.Value, -p.LogZ.Value/p.Beta, 0)
		check.Near(t, "its error", p.FreeEnergy.Error, p.LogZ.Error/p.Beta, 1e-13)
	}
}

func TestAutoChooses(t *testing.T) {
	for _, c := range []struct {
		h    hamiltonian.Sum
		opts thermal.Options
		want thermal.Backend
	}{
		{ising(8, 1), thermal.Options{}, thermal.Exact},
		{heisenberg(ring(12), 1), thermal.Options{}, thermal.Exact},
		{ising(12, 1), thermal.Options{}, thermal.Lanczos},
		{ising(8, 1), thermal.Options{Sketch: thermal.KhatriRao}, thermal.Vector},
	} {
		if got := compute(t, c.h, c.opts, 1).Backend; got != c.want {
			t.Errorf("%d qubits ran on %s, want %s", c.h.Qubits(), got, c.want)
		}
	}
}

// A full matrix has that many Pauli strings. Sampling it is slower than diagonalising, and less accurate.
func TestAutoDiagonalisesASmallSpaceWithVeryManyTerms(t *testing.T) {
	t.Parallel()
	const qubits = 11
	terms := make([]hamiltonian.Term, 50000)
	for i := range terms {
		terms[i].Coefficient = 1
		for qubit, digits := 0, i+1; digits > 0; qubit, digits = qubit+1, digits/3 {
			if digits%3 != 0 {
				terms[i].Paulis += string("IXZ"[digits%3])
				terms[i].Qubits = append(terms[i].Qubits, qubit)
			}
		}
	}
	h := check.Must(hamiltonian.New(qubits, terms...))
	forecast, err := thermal.Predict(t.Context(), h, []float64{1e-4}, thermal.Options{})
	check.OK(t, err)
	if forecast.Backend != thermal.Exact {
		t.Errorf("it takes %s", forecast.Backend)
	}
}

func TestBadInput(t *testing.T) {
	small := ising(8, 1)
	for _, c := range []struct {
		h      hamiltonian.Sum
		beta   float64
		opts   thermal.Options
		phrase string
	}{
		{parse("0.25j [X0 Y1]"), 1, thermal.Options{}, "X0 Y1"},
		{parse("1e200 X0"), 1, thermal.Options{}, "units"},
		{small, -1, thermal.Options{}, "at least 0"},
		{small, math.NaN(), thermal.Options{}, "finite"},
		{small, math.Inf(1), thermal.Options{}, "finite"},
		{small, 1e-300, thermal.Options{}, "units"},
		{small, 1e12, thermal.Options{Backend: thermal.Vector}, "use a β below"},
		{small, 1, thermal.Options{Probes: 1}, "at least 2 probes"},
		{small, 1, thermal.Options{Probes: 5, Estimator: tracest.NAHutchPP}, "at least 6 probes"},
		{small, 1, thermal.Options{Probes: 1 << 30}, "limit"},
		{small, 1, thermal.Options{Audit: 65}, "from 2 to 64"},
		{small, 1e70, thermal.Options{}, "units"},
		{small, 1, thermal.Options{Estimator: tracest.XTrace}, "not positive"},
		{small, 1, thermal.Options{Estimator: tracest.HutchPP}, "not positive"},
		{small, 1, thermal.Options{Probes: 32, MaxProbes: 31}, "from the starting 32"},
		{small, 1, thermal.Options{MemoryLimit: -1}, "must be positive"},
		{small, 1, thermal.Options{Backend: thermal.Exact, MemoryLimit: 1 << 10}, "listing the states would take"},
		{small, 1, thermal.Options{Backend: thermal.Exact, MemoryLimit: 1 << 15}, "diagonalising would take"},
		{small, 1, thermal.Options{Backend: "gpu"}, "backend"},
		{small, 1, thermal.Options{Estimator: "guess"}, "estimator"},
		{small, 1, thermal.Options{Exponential: "pade"}, "pade"},
		{small, 1, thermal.Options{Sketch: thermal.Gaussian, Base: krsketch.Steinhaus}, "base"},
		{small, 1, thermal.Options{Tolerance: math.NaN()}, "tolerance"},
		{small, 1, thermal.Options{Observables: []thermal.Observable{{Name: "far", Operator: parse("Z8")}}}, "qubit 8"},
		{small, 1, thermal.Options{Observables: []thermal.Observable{{Name: "odd", Operator: parse("X0 Y0")}}}, "Hermitian"},
		{ising(60, 1), 1, thermal.Options{Backend: thermal.Vector}, "memory"},
		{ising(2000, 1), 1, thermal.Options{Backend: thermal.Vector}, "memory"},
		{ising(20, 1), 1, thermal.Options{Backend: thermal.Vector, MemoryLimit: 300 << 20}, "use at most"},
		{ising(16, 1), 1, thermal.Options{Backend: thermal.Exact}, "lanczos backend"},
		{ising(60, 1), 1, thermal.Options{Backend: thermal.Exact}, "mpo or lanczos backend"},
	} {
		_, err := thermal.Compute(t.Context(), c.h, []float64{c.beta}, c.opts)
		if check.Fails(t, err, c.phrase); !errors.Is(err, thermal.ErrInvalidInput) {
			t.Errorf("%v is not ErrInvalidInput", err)
		}
	}
}

func TestProgressAndCancellation(t *testing.T) {
	var seen []float64
	compute(t, ising(12, 1), thermal.Options{Progress: func(f float64) { seen = append(seen, f) }}, 1, 2)
	if len(seen) < 64 || !slices.IsSorted(seen) || seen[len(seen)-1] != 1 {
		t.Errorf("progress %v", seen)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	if _, err := thermal.Compute(ctx, ising(12, 1), []float64{1}, thermal.Options{Progress: func(float64) { cancel() }}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

// A structured sketch is drawn anew when its width changes, so no image may be reused then.
func TestEverySketchGivesSoundErrors(t *testing.T) {
	h, betas := ising(9, 1), []float64{0.3, 1, 4}
	exact := compute(t, h, thermal.Options{Backend: thermal.Exact}, betas...)
	for _, name := range sketches.Names() {
		grown := compute(t, h, thermal.Options{Backend: thermal.Vector, Sketch: thermal.Sketch(name), Probes: 32, Tolerance: 1e-2, MaxProbes: 100}, betas...)
		for i, point := range grown.Points {
			agreesWithin(t, name+": ln Z", point.LogZ, exact.Points[i].LogZ.Value, 0, 0.05)
			fresh := compute(t, h, thermal.Options{Backend: thermal.Vector, Sketch: thermal.Sketch(name), Probes: point.Probes}, point.Beta).Points[0]
			if check.Near(t, name+": ln Z after growing", point.LogZ.Value, fresh.LogZ.Value, 1e-8); !point.Reliable || grown.Probes == 32 {
				t.Errorf("%s: %+v", name, grown)
			}
		}
	}
	if bare := compute(t, h, thermal.Options{Backend: thermal.Vector, Sketch: thermal.SparseStack, Audit: thermal.NoAudit}, 1); bare.Points[0].Reliable {
		t.Error("sparse probes without an audit count as reliable")
	}
}
