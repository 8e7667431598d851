package thermal_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/model/solvable"
	"github.com/kronsketch/kronsketch/thermal"
)

// chainJob is an open Ising chain at one temperature.
type chainJob struct {
	sites       int
	field, beta float64
}

var sweptNames = []string{
	"ln Z", "free energy", "energy", "heat capacity", "entropy",
	"magnetization", "fluctuation", "magnetization-x", "fluctuation-x",
}

func spinObservables(sites int) (observables []thermal.Observable) {
	for _, name := range sweptNames[5:] {
		observables = append(observables, check.Must(thermal.NamedObservable(name, sites)))
	}
	return observables
}

// closedForm returns the quantities in the order of sweptNames.
func (c chainJob) closedForm() []float64 {
	truth := openIsingTruth(c.sites, c.field, c.beta)
	spin := check.Must(solvable.OpenIsingSpin(c.sites, c.field, c.beta))
	return []float64{
		truth.LogZ, -truth.LogZ / c.beta, truth.Energy, truth.HeatCapacity, truth.Entropy,
		0, c.beta * spin.VarianceZ, spin.MeanX, c.beta * spin.VarianceX,
	}
}

// logSpread returns count values from low to high in random order, one in each equal part of the logarithm.
func logSpread(rng *rand.Rand, count int, low, high float64) (values []float64) {
	for _, part := range rng.Perm(count) {
		values = append(values, low*math.Pow(high/low, (float64(part)+rng.Float64())/float64(count)))
	}
	return values
}

func randomChains(seed uint64, count, mostSites int) (jobs []chainJob) {
	rng := check.Rand(seed)
	sites := logSpread(rng, count, 4, float64(mostSites+1))
	fields := logSpread(rng, count, 0.01, 1000)
	betas := logSpread(rng, count, 0.01, 1e4)
	for i := range count {
		jobs = append(jobs, chainJob{int(sites[i]), fields[i], betas[i]})
	}
	return jobs
}

// sweep gathers how the reliable results of many jobs compare with the right answers.
type sweep struct {
	jobs, reliable int
	distances      []float64   // In reported errors.
	errors         [][]float64 // For each quantity, relative to 1 + its size.
	cautions       [][]float64 // For each quantity, the reported over the true error where that is above rounding.
}

func (s *sweep) add(t *testing.T, what string, p thermal.Point, want []float64) {
	t.Helper()
	s.jobs++
	if !p.Reliable {
		t.Logf("%s is unreliable", what)
		return
	}
	s.reliable++
	if s.errors == nil {
		s.errors, s.cautions = make([][]float64, len(want)), make([][]float64, len(want))
	}
	for i, got := range quantities(p) {
		check.Near(t, what+": "+sweptNames[i], got.Value, want[i], 5*got.Error)
		s.distances = append(s.distances, math.Abs(got.Value-want[i])/got.Error)
		s.errors[i] = append(s.errors[i], got.Error/(1+math.Abs(want[i])))
		if missed := math.Abs(got.Value - want[i]); missed > 1e-11*(1+math.Abs(want[i])) {
			s.cautions[i] = append(s.cautions[i], got.Error/missed)
		}
	}
}

// require bounds the errors from above, and the share of results that dodge the check as unreliable.
func (s *sweep) require(t *testing.T, leastReliable, mostMedianError float64) {
	t.Helper()
	withinTwo, furthest := 0, 0.0
	for _, distance := range s.distances {
		furthest = max(furthest, distance)
		if distance <= 2 {
			withinTwo++
		}
	}
	coverage := float64(withinTwo) / float64(len(s.distances))
	t.Logf("%d of %d jobs are reliable; %.1f%% of their results lie within 2 errors, and all within %.1f",
		s.reliable, s.jobs, 100*coverage, furthest)
	if !(coverage >= 0.95) || float64(s.reliable) < leastReliable*float64(s.jobs) {
		t.Fatal("those are too few")
	}
	for i, errors := range s.errors {
		t.Logf("%s: median error %.0e", sweptNames[i], median(errors))
		check.AtMost(t, "the median error of "+sweptNames[i], median(errors), mostMedianError)
	}
}

// requireTight bounds the median of the reported over the true errors, for all quantities but the observables.
func (s *sweep) requireTight(t *testing.T, most float64) {
	t.Helper()
	for i, cautions := range s.cautions {
		if len(cautions) > 0 {
			t.Logf("%s: the median of %d errors is %.1f times the true one", sweptNames[i], len(cautions), median(cautions))
		}
	}
	together := median(slices.Concat(s.cautions[:5]...))
	t.Logf("all but the observables: %.1f times", together)
	check.AtMost(t, "the median of the reported over the true errors", together, most)
}

func sweepChains(t *testing.T, jobs []chainJob, opts thermal.Options) *sweep {
	t.Helper()
	var s sweep
	for i, job := range jobs {
		opts.Seed, opts.Observables = uint64(i), spinObservables(job.sites)
		result := compute(t, openIsing(job.sites, job.field), opts, job.beta)
		s.add(t, fmt.Sprintf("%+v", job), result.Points[0], job.closedForm())
	}
	return &s
}

func TestTheClosedFormMatchesDiagonalisation(t *testing.T) {
	t.Parallel()
	for _, job := range []chainJob{{1, 0.7, 2}, {2, 3, 0.4}, {5, 0.3, 40}, {6, 1, 1}, {7, 20, 5}} {
		opts := thermal.Options{Backend: thermal.Exact, Observables: spinObservables(job.sites)}
		got := quantities(compute(t, openIsing(job.sites, job.field), opts, job.beta).Points[0])
		for i, want := range job.closedForm() {
			check.Near(t, fmt.Sprintf("%+v: %s", job, sweptNames[i]), got[i].Value, want, 1e-10*(1+math.Abs(want)))
		}
	}
}

// Here the singular values have gaps wider than the ratio of the two runs' tolerances.
func TestHeatCapacityWhereTheSingularValuesHaveGaps(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		chainJob
		want, mostError float64
	}{
		{chainJob{24, 100, 100}, 0, 1e-4},
		{chainJob{24, 100, 1000}, 0, 1e-2},
		{chainJob{6, 0.2, 1e4}, 0.2644502, 1e-3},
		{chainJob{24, 0.1, 1}, 9.6124204766, 1e-7},
	} {
		p := compute(t, openIsing(c.sites, c.field), thermal.Options{Backend: thermal.MPO}, c.beta).Points[0]
		agreesWithin(t, fmt.Sprintf("%+v", c), p.HeatCapacity, c.want, 0, c.mostError)
		for i, want := range c.closedForm()[:5] {
			agreesWithin(t, fmt.Sprintf("%+v: %s", c, sweptNames[i]), quantities(p)[i], want, 0, max(c.mostError, 1e-4))
		}
		if !p.Reliable {
			t.Errorf("%+v is unreliable", c)
		}
	}
}

func TestMPOErrorsHoldFromHotToCold(t *testing.T) {
	t.Parallel()
	jobs := randomChains(1, 40, 9)
	if check.Long {
		jobs = randomChains(1, 150, 100)
		for _, field := range []float64{0.01, 1000} {
			jobs = append(jobs, chainJob{4, field, 0.01}, chainJob{4, field, 1e4})
			jobs = append(jobs, chainJob{100, field, 0.01}, chainJob{99, field, 1e4}) // 100 is past a limit.
		}
	}
	s := sweepChains(t, jobs, thermal.Options{Backend: thermal.MPO})
	s.require(t, 1, 1e-5)
	s.requireTight(t, 20)
}

// In these fields, both runs of squaring drop the fourth order of the ground state's energy.
func TestMPOErrorsHoldInAStrongField(t *testing.T) {
	t.Parallel()
	jobs := []chainJob{{26, 199, 20}, {26, 199.02, 78.48}, {26, 100, 78}, {26, 150, 78}}
	sweepChains(t, jobs, thermal.Options{Backend: thermal.MPO}).require(t, 1, 1e-4)
}

func TestMPSErrorsHoldFromHotToCold(t *testing.T) {
	t.Parallel()
	// The time grows as the sites times β times the field, so that product bounds the jobs.
	candidates, mostWork := randomChains(2, 24, 8), 300.0
	if check.Long {
		candidates, mostWork = randomChains(2, 100, 100), 4000
	}
	var jobs []chainJob
	for _, job := range candidates {
		if float64(job.sites)*job.beta*(job.field+2) <= mostWork {
			jobs = append(jobs, job)
		}
	}
	if check.Long {
		jobs = append(jobs, chainJob{5, 0.01, 1e4}, chainJob{5, 1000, 5}, chainJob{100, 1000, 0.02})
	}
	opts := thermal.Options{Backend: thermal.MPS, Probes: 15, Audit: 12}
	sweepChains(t, jobs, opts).require(t, 0.6, 0.1)
}

// disorderedChain has random exchange along each axis, second neighbours and fields, each of its own scale.
// A field along y makes it complex.
func disorderedChain(rng *rand.Rand, sites int) hamiltonian.Sum {
	var terms []hamiltonian.Term
	for _, kind := range []struct {
		paulis   string
		distance int
	}{{"XX", 1}, {"YY", 1}, {"ZZ", 1}, {"ZZ", 2}, {"X", 0}, {"Y", 0}, {"Z", 0}} {
		if len(terms) > 0 && rng.IntN(3) == 0 {
			continue
		}
		scale := logSpread(rng, 1, 0.01, 10)[0]
		for i := range sites - kind.distance {
			qubits := []int{i, i + kind.distance}[:len(kind.paulis)]
			coefficient := complex(scale*(1+0.3*rng.NormFloat64()), 0)
			terms = append(terms, hamiltonian.Term{Coefficient: coefficient, Paulis: kind.paulis, Qubits: qubits})
		}
	}
	return check.Must(hamiltonian.New(sites, terms...))
}

func TestMPOErrorsHoldOnOtherChains(t *testing.T) {
	t.Parallel()
	count, sites := 8, 5
	if check.Long {
		count, sites = 60, 7
	}
	rng := check.Rand(3)
	var s sweep
	for i, beta := range logSpread(rng, count, 0.01, 1e4) {
		h := disorderedChain(rng, sites)
		opts := thermal.Options{Backend: thermal.Exact, Observables: spinObservables(sites), Seed: uint64(i)}
		var want []float64
		for _, q := range quantities(compute(t, h, opts, beta).Points[0]) {
			want = append(want, q.Value)
		}
		opts.Backend = thermal.MPO
		s.add(t, fmt.Sprintf("chain %d at β = %v", i, beta), compute(t, h, opts, beta).Points[0], want)
	}
	s.require(t, 1, 1e-4)
	if check.Long { // The quick jobs are mostly right to rounding.
		s.requireTight(t, 20)
	}
}
