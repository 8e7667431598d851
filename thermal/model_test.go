package thermal_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/system/ranks"
	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/thermal"
)

type interaction = hamiltonian.Interaction

func modelOn(names []string, terms []interaction) hamiltonian.Model {
	var sites []hamiltonian.Site
	for _, name := range names {
		sites = append(sites, check.Must(hamiltonian.ParseSite(name)))
	}
	return check.Must(hamiltonian.NewModel(sites, terms...))
}

func openChain(sites int) hamiltonian.Lattice {
	return check.Must(hamiltonian.Chain(sites, hamiltonian.Open))
}

func computeModel(t *testing.T, h hamiltonian.Model, opts thermal.Options, betas ...float64) thermal.Result {
	t.Helper()
	result, err := thermal.ComputeModel(t.Context(), h, betas, opts)
	check.OK(t, err)
	requireWhole(t, result, len(betas))
	return result
}

// randomModel is a Hamiltonian and an observable, and their plain matrices within a sector.
type randomModel struct {
	h, o              hamiltonian.Model
	opts              thermal.Options
	energies          []float64
	diagonal, squares []float64 // They hold the observable and its square in the eigenvectors.
}

func newRandomModel(rng *rand.Rand, names []string, totals map[string]float64, isReal bool) randomModel {
	kind := check.ModelKind{Hermitian: true, Conserving: totals != nil, Real: isReal}
	terms := append(check.Interactions[interaction](rng, names, 3*len(names), kind), interaction{Coefficient: -7})
	observed := check.Interactions[interaction](rng, names, 2, check.ModelKind{Hermitian: true, Conserving: totals != nil})
	observed = append(observed, check.Interactions[interaction](rng, names, 2, check.ModelKind{Hermitian: true})...)
	m := randomModel{h: modelOn(names, terms), o: modelOn(names, observed)}
	m.opts.Observables = []thermal.Observable{{Name: "mean", Model: m.o}, {Name: "fluctuation", Model: m.o, Fluctuation: true}}
	if sz, ok := totals["Sz"]; ok {
		m.opts.Sz = &sz
	}
	if n, ok := totals["N"]; ok {
		m.opts.Particles = new(int(n))
	}

	states, o := check.StatesWith(names, totals), check.ModelMatrix(names, observed)
	energies, vectors, err := linalg.EigenHermitian(check.Submatrix(check.ModelMatrix(names, terms), states))
	if err != nil {
		panic(err)
	}
	inEigenvectors := func(operator linalg.Matrix[complex128]) (diagonal []float64) {
		rotated := check.Mul(vectors.H(), check.Mul(check.Submatrix(operator, states), vectors))
		for i := range states {
			diagonal = append(diagonal, real(rotated.At(i, i)))
		}
		return diagonal
	}
	m.energies, m.diagonal, m.squares = energies, inEigenvectors(o), inEigenvectors(check.Mul(o, o))
	return m
}

// truth returns the quantities in the order of everyQuantity.
func (m randomModel) truth(beta float64) []float64 {
	weights := make([]float64, len(m.energies))
	for i, energy := range m.energies {
		weights[i] = math.Exp(-beta * (energy - m.energies[0]))
	}
	logZ := math.Log(floats.Sum(weights)) - beta*m.energies[0]
	energy, variance := stat.PopMeanVariance(m.energies, weights)
	mean := stat.Mean(m.diagonal, weights)
	fluctuation := beta * (stat.Mean(m.squares, weights) - mean*mean)
	return []float64{logZ, energy, beta * beta * variance, logZ + beta*energy, mean, fluctuation, -logZ / beta}
}

var mixedSites = []struct {
	names  []string
	totals map[string]float64
}{
	{[]string{"2.5"}, nil},
	{[]string{"1", "0.5", "1.5"}, nil},
	{[]string{"electron", "fermion", "electron"}, nil},
	{[]string{"fermion", "1", "boson:2", "electron"}, nil},
	{[]string{"0.5", "1", "1", "1", "0.5"}, map[string]float64{"Sz": 1}},
	{[]string{"electron", "boson:2", "fermion", "electron"}, map[string]float64{"N": 3}},
	{[]string{"electron", "electron", "0.5", "electron"}, map[string]float64{"N": 3, "Sz": 0}},
}

func TestRandomModelsMatchPlainKroneckerProductsOnEveryBackend(t *testing.T) {
	t.Parallel()
	rng := check.Rand(1)
	betas := check.Size([]float64{0, 0.3, 1.5}, []float64{0, 0.02, 0.3, 1.5, 6})
	distances := map[thermal.Backend][]float64{}
	for round := range check.Size(1, 4) {
		for i, c := range mixedSites {
			m := newRandomModel(rng, c.names, c.totals, (i+round)%3 == 0)
			if !check.Long && i%3 != 2 {
				continue
			}
			for backend, mostError := range map[thermal.Backend]float64{thermal.Exact: 1e-10, thermal.Vector: 0.5, thermal.MPO: 0.03, thermal.MPS: 2} {
				opts := m.opts
				opts.Backend, opts.Seed = backend, uint64(round)
				if backend == thermal.Vector || backend == thermal.MPS {
					opts.Probes, opts.Audit = 16, 8
				}
				for _, p := range computeModel(t, m.h, opts, betas...).Points {
					want := m.truth(p.Beta)
					for q, got := range everyQuantity(p) {
						what := fmt.Sprintf("%v on %s at β = %v, quantity %d", c, backend, p.Beta, q)
						slack := 3e-13 * (1 + p.Beta*p.Beta) * (1 + math.Abs(want[q])) // This is the reference's own rounding.
						if p.Reliable || backend != thermal.MPS {
							check.Near(t, what, got.Value, want[q], 5*got.Error+slack)
							check.AtMost(t, what+": the error", got.Error, mostError*(1+math.Abs(want[q])))
							distances[backend] = append(distances[backend], max(0, math.Abs(got.Value-want[q])-slack)/(got.Error+slack))
						}
					}
					if p.LogZLowerBound != nil {
						check.Between(t, fmt.Sprint(c, backend, ": the lower bound"), *p.LogZLowerBound, math.Inf(-1), want[0])
					}
				}
			}
		}
	}
	for backend, all := range distances {
		beyondTwo := float64(len(slices.DeleteFunc(slices.Clone(all), func(d float64) bool { return d <= 2 }))) / float64(len(all))
		t.Logf("%s: %d results, %.1f%% beyond 2 errors, all within %.1f", backend, len(all), 100*beyondTwo, slices.Max(all))
		check.AtMost(t, string(backend)+": the share beyond 2 errors", beyondTwo, 0.1)
		check.Between(t, string(backend)+": the reliable results", float64(len(all)), 0.7*float64(len(distances[thermal.Exact])), math.Inf(1))
	}
}

// freeFermions is an open chain of spinless fermions with the hopping 1, and its one-particle energies.
func freeFermions(sites int, mu float64) (h hamiltonian.Model, energies []float64) {
	terms := []interaction{{Coefficient: complex(-mu, 0), Operator: "TotalN"}}
	for i := range sites {
		energies = append(energies, -2*math.Cos(math.Pi*float64(i+1)/float64(sites+1))-mu)
		if i > 0 {
			terms = append(terms, interaction{Coefficient: 1, Operator: "Hop", Sites: []int{i - 1, i}})
		}
	}
	return modelOn(slices.Repeat([]string{"fermion"}, sites), terms), energies
}

// canonical returns ln Z, the energy and the heat capacity of so many free fermions. It adds one level at a time.
func canonical(energies []float64, particles int, beta float64) (logZ, energy, heatCapacity float64) {
	moments := make([][3]float64, particles+1) // These are the sums of the weights times 1, E and E².
	moments[0][0] = 1
	for _, e := range energies {
		weight := math.Exp(-beta * e)
		for n := particles; n > 0; n-- {
			less := moments[n-1]
			moments[n][0] += weight * less[0]
			moments[n][1] += weight * (less[1] + e*less[0])
			moments[n][2] += weight * (less[2] + 2*e*less[1] + e*e*less[0])
		}
	}
	m := moments[particles]
	energy = m[1] / m[0]
	return math.Log(m[0]), energy, beta * beta * (m[2]/m[0] - energy*energy)
}

func TestFortyFreeFermionsMatchTheirClosedForm(t *testing.T) {
	t.Parallel()
	h, energies := freeFermions(40, 0.3)
	opts := thermal.Options{Observables: []thermal.Observable{check.Must(thermal.NamedModelObservable("particles", h.Sites()))}}
	result := computeModel(t, h, opts, check.Size([]float64{0.5, 1}, []float64{0.1, 1, 4})...)
	for _, p := range result.Points {
		var logZ, energy, heatCapacity, particles float64
		for _, e := range energies {
			filling := 1 / (1 + math.Exp(p.Beta*e))
			logZ += math.Log1p(math.Exp(-p.Beta * e))
			energy += e * filling
			heatCapacity += p.Beta * p.Beta * e * e * filling * (1 - filling)
			particles += filling
		}
		agreesWithin(t, "ln Z", p.LogZ, logZ, 0, 1e-4)
		agreesWithin(t, "the energy", p.Energy, energy, 0, 1e-4)
		agreesWithin(t, "the heat capacity", p.HeatCapacity, heatCapacity, 0, 1e-2)
		agreesWithin(t, "the particles", p.Observables[0], particles, 0, 1e-4)
	}
	if isDoubtful := func(p thermal.Point) bool { return !p.Reliable }; result.Backend != thermal.MPO || slices.ContainsFunc(result.Points, isDoubtful) {
		t.Errorf("the backend is %s, with the warnings %q", result.Backend, result.Warnings)
	}
}

// Without a chemical potential of its own, a network would hold next to nothing of the dilute sectors.
func TestFreeFermionsInASectorOnANetwork(t *testing.T) {
	t.Parallel()
	sites := check.Size(14, 40)
	h, energies := freeFermions(sites, 3)
	for _, particles := range []int{0, 2, sites / 2} {
		for _, p := range computeModel(t, h, thermal.Options{Backend: thermal.MPO, Particles: &particles}, 0.05, 1.5).Points {
			logZ, energy, heatCapacity := canonical(energies, particles, p.Beta)
			what := fmt.Sprintf("%d particles at β = %v: ", particles, p.Beta)
			agreesWithin(t, what+"ln Z", p.LogZ, logZ, 1e-12, 2e-3)
			agreesWithin(t, what+"the energy", p.Energy, energy, 1e-12, 2e-2)
			agreesWithin(t, what+"the heat capacity", p.HeatCapacity, heatCapacity, 1e-11, 2e-2)
			if !p.Reliable {
				t.Error(what, "unreliable")
			}
		}
	}
}

func TestTheLimitIsTheSectorAndNotTheSites(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		sites, particles int
		backend          thermal.Backend
		mostError        float64
	}{{300, 1, thermal.Exact, 1e-9}, {30, 28, thermal.Exact, 1e-9}, {70, 2, thermal.Lanczos, 0.1}} {
		h, energies := freeFermions(c.sites, 0.2)
		result := computeModel(t, h, thermal.Options{Particles: &c.particles}, 2)
		logZ, energy, heatCapacity := canonical(energies, c.particles, 2)
		agreesWithin(t, "ln Z", result.Points[0].LogZ, logZ, 1e-12, c.mostError)
		agreesWithin(t, "the energy", result.Points[0].Energy, energy, 1e-12, c.mostError)
		agreesWithin(t, "the heat capacity", result.Points[0].HeatCapacity, heatCapacity, 1e-11, c.mostError)
		if result.Backend != c.backend {
			t.Errorf("%+v took the %s backend", c, result.Backend)
		}
	}
}

func TestTheSectorsOfAPauliSumAddUp(t *testing.T) {
	h := check.Must(heisenberg(ring(7), 1).Add(parse("0.3 Z0 + 0.2 X1 Y3 - 0.2 Y1 X3")))
	var bySz, byParticles []float64
	for down := range 8 {
		bySz = append(bySz, compute(t, h, thermal.Options{Sz: new(3.5 - float64(down))}, 2).Points[0].LogZ.Value)
		opts := thermal.Options{Particles: &down, Observables: []thermal.Observable{check.Must(thermal.NamedObservable("particles", 7))}}
		p := compute(t, h, opts, 2).Points[0]
		byParticles = append(byParticles, p.LogZ.Value)
		check.Near(t, "the particles", p.Observables[0].Value, float64(down), 1e-13)
	}
	check.Near(t, "ln Z", floats.LogSumExp(bySz), compute(t, h, thermal.Options{}, 2).Points[0].LogZ.Value, 1e-13)
	if !floats.EqualApprox(bySz, byParticles, 1e-13) {
		t.Errorf("%v and %v differ", bySz, byParticles)
	}
}

// Attraction pairs the electrons, so that an odd number is rare at every chemical potential.
func TestASectorThatIsNeverLikelyIsRightOrFlagged(t *testing.T) {
	if !check.Long {
		t.Skip("it runs with -tags long")
	}
	t.Parallel()
	h := check.Must(hamiltonian.NewHubbard(openChain(3), hamiltonian.Hubbard{Hopping: 1, Interaction: -12}))
	flagged := 0
	for _, beta := range []float64{0.3, 1, 2, 4, 8, 30} {
		want := computeModel(t, h, thermal.Options{Particles: new(3)}, beta).Points[0]
		for _, opts := range []thermal.Options{{Backend: thermal.MPO}, {Backend: thermal.MPS, Probes: 14, Audit: 7}} {
			opts.Particles = new(3)
			result, err := thermal.ComputeModel(t.Context(), h, []float64{beta}, opts)
			if err != nil || !result.Points[0].Reliable {
				flagged++
				check.Fails(t, errors.Join(err, errors.New(fmt.Sprint(result.Warnings))), "use the")
				continue
			}
			for q, got := range everyQuantity(result.Points[0]) {
				check.Near(t, fmt.Sprint(opts.Backend, " at β = ", beta), got.Value, everyQuantity(want)[q].Value, 5*got.Error+1e-9)
			}
		}
	}
	check.Between(t, "the flagged runs", float64(flagged), 2, 8)
}

func TestErrorsHoldOnStateVectorsOfAnySites(t *testing.T) {
	t.Parallel()
	magnet := hamiltonian.Magnet{Spins: []float64{1, 1.5}, Exchange: hamiltonian.Exchange{Coupling: 1, Anisotropy: 1}, SingleIon: 0.2}
	dilute, _ := freeFermions(30, 0)
	var distances []float64
	for _, c := range []struct {
		h    hamiltonian.Model
		opts thermal.Options
	}{
		{check.Must(hamiltonian.NewMagnet(ring(5), magnet)), thermal.Options{}},
		{check.Must(hamiltonian.NewHubbard(ring(6), hamiltonian.Hubbard{Hopping: 1, Interaction: 1000})), thermal.Options{Particles: new(6), Sz: new(0.0)}},
		{dilute, thermal.Options{Particles: new(2)}},
	} {
		betas := check.Size([]float64{0.001, 0.1, 1, 10}, []float64{0.001, 0.1, 1, 10, 1000})
		exact := computeModel(t, c.h, c.opts, betas...)
		for seed := range check.Size(uint64(4), 16) {
			c.opts.Backend, c.opts.Seed = thermal.Vector, seed
			for b, p := range computeModel(t, c.h, c.opts, betas...).Points {
				for q, want := range everyQuantity(exact.Points[b])[:4] {
					got := everyQuantity(p)[q]
					distances = append(distances, math.Abs(got.Value-want.Value)/math.Hypot(got.Error, want.Error))
				}
			}
		}
	}
	slices.Sort(distances)
	t.Logf("%d results: the median is %.2f errors off, 95%% are within %.2f, and all within %.2f",
		len(distances), median(distances), distances[len(distances)*95/100], slices.Max(distances))
	check.Between(t, "the median distance", median(distances), 0.15, 0.8)
	check.AtMost(t, "the distance of 93%", distances[len(distances)*93/100], 2)
	check.AtMost(t, "the largest distance", slices.Max(distances), 5)
}

func spinOneChain(sites int) hamiltonian.Model {
	magnet := hamiltonian.Magnet{Spins: []float64{1}, Exchange: hamiltonian.Exchange{Coupling: 1, Anisotropy: 1}}
	return check.Must(hamiltonian.NewMagnet(openChain(sites), magnet))
}

// The folder was written in format version 1, for a model in a sector. Its pieces must keep their names.
func TestWorkFolderOfAModel(t *testing.T) {
	h, folder := spinOneChain(3), t.TempDir()
	check.OK(t, os.CopyFS(folder, os.DirFS("testdata/work-v1-model")))
	before := len(check.Must(os.ReadDir(folder)))
	for _, opts := range []thermal.Options{{Backend: thermal.Vector, Probes: 4}, {Backend: thermal.MPO}} {
		opts.Seed, opts.Sz = 1, new(1.0)
		want := computeModel(t, h, opts, 0.01)
		opts.WorkDir = folder
		same(t, string(opts.Backend), computeModel(t, h, opts, 0.01), want)
	}
	if added := len(check.Must(os.ReadDir(folder))) - before; added != 1 { // That is the lock.
		t.Errorf("%d files were added", added)
	}
}

func TestModelsResumeMeetAToleranceAndAreForecast(t *testing.T) {
	t.Parallel()
	h := spinOneChain(4)
	for _, sz := range []*float64{nil, new(1.0)} {
		want := computeModel(t, h, thermal.Options{Sz: sz}, 3, 4)
		for _, opts := range []thermal.Options{
			{Backend: thermal.Vector, Probes: 24, Tolerance: 0.02},
			{Backend: thermal.MPO, Tolerance: 1e-5, MaxBond: 192},
			{Backend: thermal.MPS, Probes: 12, Audit: 6, Tolerance: 0.3},
		} {
			opts.Sz, opts.WorkDir = sz, t.TempDir()
			forecast := check.Must(thermal.PredictModel(t.Context(), h, []float64{3, 4}, opts))
			if forecast.Backend != opts.Backend || forecast.Memory <= 0 || !(forecast.Seconds > 0) {
				t.Errorf("the forecast is %+v", forecast)
			}
			first := computeModel(t, h, opts, 3, 4)
			pieces := check.Must(filepath.Glob(filepath.Join(opts.WorkDir, "*.piece")))
			same(t, string(opts.Backend)+" repeated", computeModel(t, h, opts, 3, 4), first)
			if again := check.Must(filepath.Glob(filepath.Join(opts.WorkDir, "*.piece"))); len(pieces) == 0 || !slices.Equal(again, pieces) {
				t.Errorf("%s stored %d pieces, and then %d", opts.Backend, len(pieces), len(again))
			}
			for i, p := range first.Points {
				agreesWithin(t, string(opts.Backend), p.LogZ, want.Points[i].LogZ.Value, 1e-13, opts.Tolerance)
			}
			opts.Sz = new(2.0)
			_, err := thermal.ComputeModel(t.Context(), h, []float64{1}, opts)
			check.Fails(t, err, "another Hamiltonian")
		}
	}
}

func TestRanksSplitElectronsAndRefuseOtherSpaces(t *testing.T) {
	h := check.Must(hamiltonian.NewHubbard(ring(4), hamiltonian.Hubbard{Hopping: 1, Interaction: 4}))
	opts := thermal.Options{Backend: thermal.Vector, Probes: 24, Observables: []thermal.Observable{check.Must(thermal.NamedModelObservable("double-occupancy", h.Sites()))}}
	want := computeModel(t, h, opts, 1)
	for _, size := range []int{2, 8} {
		got := check.OnRanks(size, func(w ranks.World) thermal.Result {
			return check.Must(thermal.ComputeModel(ranks.With(t.Context(), w), h, []float64{1}, opts))
		})
		same(t, fmt.Sprint(size, " ranks"), got[0], want)
	}
	opts.Particles = new(4)
	failures := check.OnRanks(2, func(w ranks.World) error {
		_, err := thermal.ComputeModel(ranks.With(t.Context(), w), h, []float64{1}, opts)
		return err
	})
	check.Fails(t, failures[0], "4 sites with N = 4", "use one rank")
}

func TestBadSectorsAndObservablesAreRefused(t *testing.T) {
	tilted := modelOn([]string{"1", "0.5"}, []interaction{{Coefficient: 1, Operator: "SdotS", Sites: []int{0, 1}}, {Coefficient: 0.1, Operator: "Sx", Sites: []int{1}}})
	dimer := modelOn([]string{"1", "0.5"}, []interaction{{Coefficient: 1, Operator: "SdotS", Sites: []int{0, 1}}})
	raise := modelOn([]string{"1", "0.5"}, []interaction{{Coefficient: 1, Operator: "S+", Sites: []int{0}}})
	for phrase, c := range map[string]struct {
		h    hamiltonian.Model
		opts thermal.Options
	}{
		"does not conserve Sz, because of interaction 1, Sx on [1]": {tilted, thermal.Options{Sz: new(0.5)}},
		"the sector is empty":                      {dimer, thermal.Options{Sz: new(1.0)}},
		"multiple of 1/2":                          {dimer, thermal.Options{Sz: new(math.NaN())}},
		"no site carries the number of particles":  {dimer, thermal.Options{Particles: new(1)}},
		"not Hermitian":                            {raise, thermal.Options{}},
		`observable "o": the sum is not Hermitian`: {dimer, thermal.Options{Observables: []thermal.Observable{{Name: "o", Model: raise}}}},
		"takes site 0 for spin 1/2":                {dimer, thermal.Options{Observables: []thermal.Observable{{Operator: parse("Z0")}}}},
		"it acts on site 2":                        {dimer, thermal.Options{Observables: []thermal.Observable{{Operator: parse("Z2")}}}},
		"set only one":                             {dimer, thermal.Options{Observables: []thermal.Observable{{Operator: parse("Z1"), Model: dimer}}}},
	} {
		_, err := thermal.ComputeModel(t.Context(), c.h, []float64{1}, c.opts)
		check.Fails(t, err, phrase)
		if !errors.Is(err, thermal.ErrInvalidInput) {
			t.Errorf("%v is not invalid input", err)
		}
	}
	_, err := thermal.NamedModelObservable("double-occupancy", dimer.Sites())
	check.Fails(t, err, "does not apply")
}

// Two spins 1 have the levels −2, −1 and 1, with 1, 3 and 5 states.
func ExampleComputeModel() {
	pair, err := hamiltonian.Chain(2, hamiltonian.Open)
	if err != nil {
		log.Fatal(err)
	}
	h, err := hamiltonian.NewMagnet(pair, hamiltonian.Magnet{Spins: []float64{1}, Exchange: hamiltonian.Exchange{Coupling: 1, Anisotropy: 1}})
	if err != nil {
		log.Fatal(err)
	}
	result, err := thermal.ComputeModel(context.Background(), h, []float64{1}, thermal.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("Z = %.6f\n", math.Exp(result.Points[0].LogZ.Value))
	// Output: Z = 17.383299
}
