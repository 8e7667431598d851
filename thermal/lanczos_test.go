package thermal_test

import (
	"errors"
	"fmt"
	"math"
	"os"
	"reflect"
	"slices"
	"testing"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/model/solvable"
	"github.com/kronsketch/kronsketch/internal/system/ranks"
	"github.com/kronsketch/kronsketch/krsketch"
	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/thermal"
	"github.com/kronsketch/kronsketch/tracest"
)

// compareWithExact adds a result's quantities to a tally, and bounds their errors from above.
func compareWithExact(t *testing.T, c *coverage, what string, got, exact thermal.Result, mostError float64) {
	t.Helper()
	requireWhole(t, got, len(exact.Points))
	for i, p := range got.Points {
		for q, quantity := range withoutFreeEnergy(p) {
			want := everyQuantity(exact.Points[i])[q]
			where := fmt.Sprintf("%s at β = %v, quantity %d", what, p.Beta, q)
			check.Near(t, where, quantity.Value, want.Value, 6*math.Hypot(quantity.Error, want.Error))
			check.AtMost(t, where+": the error", quantity.Error, mostError*(1+math.Abs(want.Value)))
			c.add(quantity, want)
		}
	}
}

func TestLanczosMeasuresAnyOperatorInRandomModels(t *testing.T) {
	t.Parallel()
	rng := check.Rand(2)
	var all coverage
	var sampled int64 // A random model may happen to have only small sectors.
	for round := range check.Size(1, 6) {
		for i, c := range []struct {
			names  []string
			totals map[string]float64
		}{
			{[]string{"1", "1.5", "0.5", "2", "2"}, nil},
			{[]string{"fermion", "electron", "1", "boson:2", "electron", "electron"}, nil},
			{[]string{"electron", "electron", "electron", "0.5", "electron", "electron", "electron"}, map[string]float64{"N": 5, "Sz": 0}},
		} {
			kind := check.ModelKind{Hermitian: true, Conserving: c.totals != nil, Real: (i+round)%2 == 1}
			h := modelOn(c.names, check.Interactions[interaction](rng, c.names, 5*len(c.names), kind))
			o := modelOn(c.names, check.Interactions[interaction](rng, c.names, 4, check.ModelKind{Hermitian: true, Conserving: true}))
			opts := thermal.Options{Seed: uint64(round), Backend: thermal.Exact}
			opts.Observables = []thermal.Observable{{Name: "mean", Model: o}, {Name: "fluctuation", Model: o, Fluctuation: true}}
			if c.totals != nil {
				opts.Particles, opts.Sz = new(5), new(0.0)
			}
			betas := []float64{0, 0.05, 0.5, 20}
			exact := computeModel(t, h, opts, betas...)
			opts.Backend = thermal.Lanczos
			got := computeModel(t, h, opts, betas...)
			compareWithExact(t, &all, fmt.Sprint(c.names), got, exact, 0.1)
			sampled += min(1, got.Matvecs)
			check.AtMost(t, "the cold observable's error", got.Points[3].Observables[0].Error, 1e-5)
		}
	}
	t.Log(&all)
	check.Between(t, "the models that were sampled", float64(sampled), check.Size(2.0, 12), 18)
	check.Between(t, "the share within 2 errors", all.within(2), 0.9, 1)
}

func TestLanczosTakesEveryEstimatorAndSketch(t *testing.T) {
	t.Parallel()
	h, betas := ising(11, 1.2), []float64{0.2, 1}
	exact := compute(t, h, thermal.Options{Backend: thermal.Exact}, betas...)
	variants := []thermal.Options{{Base: krsketch.Steinhaus}, {Probes: 13}, {Probes: 12, Audit: 6, Sketch: thermal.KhatriRao}}
	for _, estimator := range estimators {
		variants = append(variants, thermal.Options{Estimator: estimator}, thermal.Options{Estimator: estimator, Sketch: thermal.KhatriRao, Probes: 32})
	}
	for _, sketch := range []thermal.Sketch{thermal.Gaussian, thermal.SparseStack, thermal.CountSketch, thermal.SparseRTT} {
		variants = append(variants, thermal.Options{Sketch: sketch, Probes: 32})
	}
	var all coverage
	for i, opts := range variants {
		opts.Backend, opts.Seed = thermal.Lanczos, uint64(i)
		got := compute(t, h, opts, betas...)
		compareWithExact(t, &all, fmt.Sprint(opts.Estimator, opts.Sketch, opts.Base), got, exact, 0.5)
		if (opts.Probes != 0 && got.Probes != opts.Probes) || got.Sectors != 2 {
			t.Errorf("%+v used %d probes in %d sectors", opts, got.Probes, got.Sectors)
		}
	}
	check.Between(t, "the share within 2 errors", all.within(2), 0.9, 1)
	unaudited := compute(t, h, thermal.Options{Backend: thermal.Lanczos, Sketch: thermal.KhatriRao, Audit: thermal.NoAudit}, 0.2)
	if unaudited.Points[0].Reliable || unaudited.Warnings == nil {
		t.Errorf("without an audit: %+v", unaudited)
	}
}

func TestLanczosMeetsAToleranceOrSaysWhy(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		field, beta float64
		opts        thermal.Options
		obstacle    string
	}{
		{1, 0.3, thermal.Options{Tolerance: 4e-3}, ""},
		{1, 2.5, thermal.Options{Tolerance: 1e-7}, ""},
		{10, 1, thermal.Options{Tolerance: 1e-11}, ""},
		{1, 0.3, thermal.Options{Tolerance: 1e-5, MaxProbes: 40}, "limit of 40 probes"},
		{10, 5, thermal.Options{Tolerance: 1e-17}, "rounding"},
	} {
		c.opts.Backend = thermal.Lanczos
		result := compute(t, ising(12, c.field), c.opts, c.beta)
		got := result.Points[0].LogZ
		check.Near(t, "ln Z", got.Value, solvable.IsingRing(12, c.field, c.beta).LogZ, 4*got.Error)
		if (got.Error <= c.opts.Tolerance) != (c.obstacle == "") || warns(result, c.obstacle) != (c.obstacle != "") {
			t.Errorf("%+v: the error is %g, with the warnings %q", c, got.Error, result.Warnings)
		}
		check.AtMost(t, "the probes", float64(result.Probes), 400)
	}
}

// An idle site gives each level of a displaced oscillator 12 states.
func TestABlockIsWidenedForALevelThatItCannotCount(t *testing.T) {
	t.Parallel()
	terms := []interaction{{Coefficient: 1, Operator: "N", Sites: []int{1}}, {Coefficient: 0.3, Operator: "Adag", Sites: []int{1}}, {Coefficient: 0.3, Operator: "A", Sites: []int{1}}}
	idle := check.Must(hamiltonian.CustomSite("idle", map[string]linalg.Matrix[complex128]{"One": linalg.Identity[complex128](12)}))
	h := check.Must(hamiltonian.NewModel([]hamiltonian.Site{idle, check.Must(hamiltonian.Boson(49))}, terms...))
	result := computeModel(t, h, thermal.Options{Backend: thermal.Lanczos}, 40)
	agreesWithin(t, "ln Z", result.Points[0].LogZ, math.Log(12)+40*0.09, 0, 1e-10)
	check.Between(t, "the probes", float64(result.Probes), 32, 100)
}

func TestFieldsGiveWhatSeparateRunsDo(t *testing.T) {
	t.Parallel()
	fields, betas := []float64{0.8, -1.3, 0}, []float64{2, 0, 0.4}
	for _, c := range []struct {
		sites     int
		backend   thermal.Backend
		axis      string
		mostError float64
	}{
		{6, thermal.Exact, "z", 1e-11}, {6, thermal.Auto, "x", 1e-11}, {12, thermal.Lanczos, "z", 0.05},
		{6, thermal.Lanczos, "x", 1e-11}, {7, thermal.Vector, "z", 0.1}, {4, thermal.MPO, "z", 1e-4},
	} {
		h := check.Must(hamiltonian.Heisenberg(ring(c.sites), hamiltonian.Exchange{Coupling: 1, Anisotropy: 0.5, Field: 0.2}))
		magnetization := check.Must(thermal.NamedObservable("magnetization-"+c.axis, c.sites))
		opts := thermal.Options{Backend: thermal.Exact, Observables: []thermal.Observable{magnetization}}
		var exact thermal.Result
		for _, field := range fields {
			inField := check.Must(h.Add(check.Must(magnetization.Operator.Scale(complex(-field, 0)))))
			exact.Points = append(exact.Points, compute(t, inField, opts, betas...).Points...)
		}
		opts.Backend, opts.Fields, opts.WorkDir = c.backend, fields, t.TempDir()
		if c.axis != "z" {
			opts.FieldOperator = &magnetization
		}
		got := check.Must(thermal.Compute(t.Context(), h, betas, opts))
		compareWithExact(t, new(coverage), fmt.Sprint(c), got, exact, c.mostError)
		for i, p := range got.Points {
			if p.Field != fields[i/3] || p.Beta != betas[i%3] {
				t.Errorf("point %d has the field %v and β = %v", i, p.Field, p.Beta)
			}
		}
		if forecast := check.Must(thermal.Predict(t.Context(), h, betas, opts)); forecast.Backend != got.Backend {
			t.Errorf("the forecast names %s, and the run %s", forecast.Backend, got.Backend)
		}
	}
}

func TestOneRunServesAllFields(t *testing.T) {
	t.Parallel()
	h, fields := heisenberg(ring(13), 1), make([]float64, 200)
	for i := range fields {
		fields[i] = 0.01 * float64(i)
	}
	opts := thermal.Options{Backend: thermal.Lanczos, Probes: 8}
	one := compute(t, h, opts, 0.5)
	opts.Fields = fields
	many := check.Must(thermal.Compute(t.Context(), h, []float64{0.5}, opts))
	check.AtMost(t, "the products", float64(many.Matvecs), 1.2*float64(one.Matvecs))
	if many.Sectors != 14 || len(many.Points) != len(fields) {
		t.Errorf("%d sectors, %d points", many.Sectors, len(many.Points))
	}
}

func TestBadFieldsAndSectorsThatDoNotFitAreRefused(t *testing.T) {
	fermions, _ := freeFermions(4, 0)
	spins, large := spinOneChain(3), check.Must(heisenberg(ring(20), 1).Model())
	alongX := check.Must(thermal.NamedModelObservable("magnetization-x", spins.Sites()))
	for phrase, c := range map[string]struct {
		h    hamiltonian.Model
		opts thermal.Options
	}{
		"must be finite":                      {spins, thermal.Options{Fields: []float64{1, math.NaN()}}},
		"no site has the operator Sz":         {fermions, thermal.Options{Fields: []float64{1}}},
		"has no terms":                        {spins, thermal.Options{Fields: []float64{1}, FieldOperator: &thermal.Observable{}}},
		"does not conserve Sz":                {spins, thermal.Options{Fields: []float64{1}, FieldOperator: &alongX, Sz: new(0.0)}},
		"which has 184756 states, would take": {large, thermal.Options{Backend: thermal.Lanczos, MemoryLimit: 50 << 20}},
		"too many states":                     {spinOneChain(100), thermal.Options{Backend: thermal.Lanczos}},
	} {
		_, err := thermal.ComputeModel(t.Context(), c.h, []float64{1}, c.opts)
		if check.Fails(t, err, phrase); !errors.Is(err, thermal.ErrInvalidInput) {
			t.Errorf("%v is not invalid input", err)
		}
	}
}

func TestLittleMemoryNarrowsTheBlocks(t *testing.T) {
	t.Parallel()
	h, betas := ising(14, 1), []float64{0.5, 20}
	wide := check.Must(thermal.Predict(t.Context(), h, betas, thermal.Options{}))
	for _, spared := range []float64{1, 0.6 * 2 * 8 * 8 * 8192} {
		result := compute(t, h, thermal.Options{MemoryLimit: int64(wide.Memory - spared)}, betas...)
		if result.Backend != thermal.Lanczos || !warns(result, "narrowed") {
			t.Errorf("the %s backend warns %q", result.Backend, result.Warnings)
		}
		for _, p := range result.Points {
			agreesWithin(t, "ln Z", p.LogZ, solvable.IsingRing(14, 1, p.Beta).LogZ, 0, 0.05/p.Beta/p.Beta)
		}
	}
}

// watchedRing has large and small sectors, and an operator that is no number in them.
func watchedRing() (hamiltonian.Sum, thermal.Options) {
	return heisenberg(ring(13), 1), thermal.Options{Backend: thermal.Lanczos, Tolerance: 4e-3, Observables: []thermal.Observable{{Operator: parse("X0 X2")}}}
}

func TestLanczosIsTheSameOnAnyThreadsAndRanks(t *testing.T) {
	h, opts := watchedRing()
	run := func() thermal.Result { return compute(t, h, opts, 0.5, 3) }
	want := check.OnThreads(1, run)
	results := check.OnRanks(3, func(w ranks.World) thermal.Result {
		return check.Must(thermal.Compute(ranks.With(t.Context(), w), h, []float64{0.5, 3}, opts))
	})
	for _, got := range append(results, check.OnThreads(16, run)) {
		if !reflect.DeepEqual(got, want) {
			t.Errorf("got %+v, want %+v", got, want)
		}
	}
}

func TestLanczosResumesAndExtends(t *testing.T) {
	t.Parallel()
	h, opts := watchedRing()
	want := compute(t, h, opts, 0.5, 3)
	opts.WorkDir = t.TempDir()
	for _, fraction := range []float64{0.2, 0.7} {
		interrupted(t, h, opts, fraction, 0.5, 3)
	}
	got, again := compute(t, h, opts, 0.5, 3), compute(t, h, opts, 0.5, 3)
	same(t, "resumed", got, want)
	same(t, "repeated", again, want)
	opts.Observables, opts.Tolerance = nil, 0
	opts.Probes = 16
	fewer := compute(t, h, opts, 0.5)
	opts.Probes = 24
	more := compute(t, h, opts, 0.5)
	if got.Matvecs >= want.Matvecs || again.Matvecs != 0 || more.Matvecs >= fewer.Matvecs {
		t.Errorf("the products are %d of %d, then %d; %d for more probes after %d", got.Matvecs, want.Matvecs, again.Matvecs, more.Matvecs, fewer.Matvecs)
	}
}

// The folder was written in format version 1. Its pieces must keep their names.
func TestWorkFolderOfLanczos(t *testing.T) {
	opts := thermal.Options{Backend: thermal.Lanczos, Probes: 4, Seed: 1}
	want := compute(t, ising(11, 1), opts, 0.01)
	opts.WorkDir = t.TempDir()
	check.OK(t, os.CopyFS(opts.WorkDir, os.DirFS("testdata/work-v1-lanczos")))
	got := compute(t, ising(11, 1), opts, 0.01)
	if same(t, "the stored run", got, want); got.Matvecs != 0 {
		t.Errorf("it took %d products", got.Matvecs)
	}
}

func TestAutoTakesTheBackendThatSuitsTheLattice(t *testing.T) {
	t.Parallel()
	kagome := func(width, height int) hamiltonian.Sum {
		return heisenberg(lattice(hamiltonian.Kagome, width, height), 1)
	}
	for name, c := range map[string]struct {
		h    hamiltonian.Sum
		beta float64
		opts thermal.Options
		want thermal.Backend
	}{
		"kagome 24":         {kagome(4, 2), 10, thermal.Options{}, thermal.Lanczos},
		"a cold ring":       {heisenberg(ring(22), 1), 10, thermal.Options{}, thermal.Lanczos},
		"a hot ring":        {heisenberg(ring(22), 1), 1, thermal.Options{}, thermal.MPO},
		"an open chain":     {heisenberg(openChain(22), 1), 10, thermal.Options{}, thermal.MPO},
		"a hot plane":       {kagome(4, 4), 0.05, thermal.Options{}, thermal.MPO},
		"a cold plane":      {kagome(4, 4), 10, thermal.Options{}, ""},
		"a series":          {ising(14, 1), 1, thermal.Options{Exponential: "taylor"}, thermal.Vector},
		"a probe count":     {ising(14, 1), 1, thermal.Options{Probes: 8}, thermal.Lanczos},
		"probes on a chain": {heisenberg(openChain(22), 1), 10, thermal.Options{Probes: 8, Estimator: tracest.Hutchinson}, thermal.MPO},
		"a dense sketch":    {ising(14, 1), 1, thermal.Options{Sketch: thermal.Gaussian}, thermal.Lanczos},
		"a base":            {ising(14, 1), 1, thermal.Options{Base: krsketch.Steinhaus}, thermal.Vector},
		"an audit":          {ising(14, 1), 1, thermal.Options{Audit: 8}, thermal.Vector},
		"only a tolerance":  {ising(14, 1), 1, thermal.Options{Tolerance: 0.1}, thermal.Lanczos},
	} {
		chosen, err := thermal.Chosen(t.Context(), c.h, c.beta, c.opts)
		if chosen != c.want {
			t.Errorf("%s takes %q, with the error %v", name, chosen, err)
		}
		if c.want == "" {
			check.Fails(t, err, "too wide for a tensor network", "largest sector")
		}
	}
}

func TestAWorkFolderKeepsItsBackend(t *testing.T) {
	t.Parallel()
	for _, backend := range []thermal.Backend{thermal.Vector, thermal.MPO, thermal.Lanczos} {
		opts := thermal.Options{Backend: backend, WorkDir: t.TempDir()}
		want := compute(t, openIsing(13, 1), opts, 0.1)
		opts.Backend = thermal.Auto
		if got := compute(t, openIsing(13, 1), opts, 0.1); got.Backend != backend || got.Matvecs != 0 || !slices.Equal(got.Warnings, want.Warnings) {
			t.Errorf("the folder of %s went to %s, which took %d products", backend, got.Backend, got.Matvecs)
		}
	}
}

// Each sector of a ferromagnet holds one ground state. A sector whose level is a little too high must not vanish.
func TestAVeryColdFerromagnetKeepsAllItsSectors(t *testing.T) {
	t.Parallel()
	for _, beta := range []float64{3e6, 1e8, 1e11, 1e13, 1e30} {
		result := compute(t, heisenberg(ring(14), -1), thermal.Options{Backend: thermal.Lanczos}, beta)
		p := result.Points[0]
		if p.Reliable != (beta < 1e12) && beta != 1e13 {
			t.Errorf("at β = %v the warnings are %q", beta, result.Warnings)
		}
		if p.Reliable {
			agreesWithin(t, fmt.Sprint("the entropy at β = ", beta), p.Entropy, math.Log(15), 0, 1e-13*beta)
		}
	}
}

// The low levels lie so close, beside the width of the spectrum, that rounding's copies of them look like new states.
func TestCopiesOfLevelsAreNotCountedAtWidelySeparatedScales(t *testing.T) {
	t.Parallel()
	magnet := hamiltonian.Magnet{Spins: []float64{1}, Exchange: hamiltonian.Exchange{Coupling: 1, Anisotropy: 1}, SingleIon: -1e7}
	stiffer := magnet
	stiffer.SingleIon = -1e9
	for _, c := range []struct {
		h     hamiltonian.Model
		opts  thermal.Options
		betas []float64
	}{
		{check.Must(hamiltonian.NewMagnet(ring(8), magnet)), thermal.Options{Sz: new(0.0)}, []float64{0.1, 1, 10, 100}},
		{check.Must(hamiltonian.NewMagnet(ring(8), stiffer)), thermal.Options{Sz: new(0.0)}, []float64{0.1, 1, 10}},
		{check.Must(hamiltonian.NewHubbard(ring(7), hamiltonian.Hubbard{Hopping: 1, Interaction: 1e5})), thermal.Options{Sz: new(0.5), Particles: new(7)}, []float64{1e4, 1e6}},
	} {
		c.opts.Backend = thermal.Exact
		exact := computeModel(t, c.h, c.opts, c.betas...)
		c.opts.Backend = thermal.Lanczos
		for _, c.opts.Estimator = range estimators[:2] {
			for c.opts.Seed = range check.Size(uint64(1), 5) {
				compareWithExact(t, new(coverage), fmt.Sprint(c.opts.Estimator), computeModel(t, c.h, c.opts, c.betas...), exact, 0.2)
			}
		}
	}
}
