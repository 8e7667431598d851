package thermal_test

import (
	"fmt"
	"math"
	"path/filepath"
	"reflect"
	"slices"
	"testing"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/thermal"
)

// xyChain is an open chain of free fermions, whose bonds alternate.
type xyChain struct {
	sites               int
	dimerization, field float64
}

func (c xyChain) coupling(site int) float64 { return 1 + c.dimerization*float64(1-2*(site%2)) }

func (c xyChain) sum() hamiltonian.Sum {
	text := ""
	for site := range c.sites {
		text += fmt.Sprintf("%v Z%d\n", -c.field/2, site)
		if site+1 < c.sites {
			text += fmt.Sprintf("%v X%d X%d + %[1]v Y%[2]d Y%[3]d\n", c.coupling(site)/4, site, site+1)
		}
	}
	return parse(text)
}

// closedForm returns the first seven of sweptNames.
func (c xyChain) closedForm(beta float64) []float64 {
	matrix := check.Diagonal[float64](slices.Repeat([]float64{-c.field}, c.sites))
	for site := range c.sites - 1 {
		matrix.Set(site, site+1, c.coupling(site)/2)
		matrix.Set(site+1, site, c.coupling(site)/2)
	}
	var logZ, energy, heatCapacity, magnetization, susceptibility float64
	for _, mode := range check.Must(linalg.EigenvaluesHermitian(matrix)) {
		x := beta * mode / 2
		logZ += math.Abs(x) + math.Log1p(math.Exp(-2*math.Abs(x)))
		energy -= mode / 2 * math.Tanh(x)
		heatCapacity += math.Pow(x/math.Cosh(x), 2)
		magnetization -= math.Tanh(x) / 2
		susceptibility += beta / 4 / math.Pow(math.Cosh(x), 2)
	}
	return []float64{logZ, -logZ / beta, energy, heatCapacity, logZ + beta*energy, magnetization, susceptibility}
}

// tookTDVP reports whether a work folder shows that TDVP has run.
func tookTDVP(folder string) bool {
	return check.Must(filepath.Glob(filepath.Join(folder, "*-flow-*"))) != nil
}

func TestCoolingByTDVPHasErrorsThatHoldAndAreTight(t *testing.T) {
	t.Parallel()
	var s sweep
	rng := check.Rand(8)
	for seed := range uint64(check.Size(2, 24)) {
		c := xyChain{check.Size(11, 16) + rng.IntN(check.Size(3, 30)), 0.3 * rng.NormFloat64(), rng.Float64()}
		opts := []thermal.Options{{MaxBond: 20}, {Tolerance: 0.02}, {MaxBond: 40}, {}}[seed%4]
		opts.Backend, opts.Seed, opts.Observables = thermal.MPO, seed, spinObservables(c.sites)[:2]
		for _, p := range compute(t, c.sum(), opts, logSpread(rng, 3, 8, check.Size(30.0, 100.0))...).Points {
			s.add(t, fmt.Sprintf("%+v with seed %d at β = %.3g", c, seed, p.Beta), p, c.closedForm(p.Beta))
		}
	}
	s.require(t, 0.9, 1e-2)
	s.requireTight(t, 5)
}

func TestCoolingByTDVPMatchesDiagonalisation(t *testing.T) {
	t.Parallel()
	n := check.Size(6, 10)
	ladder := check.Must(hamiltonian.Grid(hamiltonian.Square, n/2, 2, hamiltonian.Open))
	var s sweep
	for name, c := range map[string]struct {
		h  hamiltonian.Sum
		sz *float64
	}{
		"complex ring": {twisted(check.Size(5, 8)), nil},
		"Ising ring":   {ising(n, 1.1), nil},
		"ladder":       {heisenberg(ladder, 1), nil},
		"sector":       {heisenberg(openChain(n), 1), new(1.0)},
	} {
		opts := thermal.Options{Backend: thermal.Exact, Sz: c.sz, Observables: spinObservables(c.h.Qubits())}
		betas := check.Size([]float64{1.5, 4}, []float64{0.2, 1.5, 4, 12, 40})
		exact := compute(t, c.h, opts, betas...).Points
		opts.Backend, opts.WorkDir, opts.MaxBond = thermal.MPO, t.TempDir(), check.Size(32, 0)
		for i, p := range compute(t, c.h, opts, betas...).Points {
			var want []float64
			for _, q := range quantities(exact[i]) {
				want = append(want, q.Value)
			}
			s.add(t, fmt.Sprint(name, " at β = ", p.Beta), p, want)
			check.AtMost(t, name+": the lower bound", *p.LogZLowerBound, want[0])
		}
		if !tookTDVP(opts.WorkDir) {
			t.Errorf("%s has only squared", name)
		}
	}
	s.require(t, 1, 1e-2)
}

func TestAVeryColdGappedChainHasNoHeatCapacity(t *testing.T) {
	if !check.Long {
		t.Skip("package mpo has a quick case")
	}
	t.Parallel()
	c := xyChain{100, 0.2, 0}
	p := compute(t, c.sum(), thermal.Options{Backend: thermal.MPO}, 500).Points[0]
	want := c.closedForm(500)
	agreesWithin(t, "the heat capacity", p.HeatCapacity, 0, 0, 1e-3)
	check.AtMost(t, "the heat capacity", p.HeatCapacity.Value, 1e-3)
	agreesWithin(t, "the energy", p.Energy, want[2], 0, 1e-4)
	check.Between(t, "the bound from the ground state", *p.LogZLowerBound, want[0]*(1-1e-4), want[0])
}

func TestTDVPMeetsAToleranceOrTheMemory(t *testing.T) {
	t.Parallel()
	c := xyChain{check.Size(12, 30), 0, 0.2}
	want := c.closedForm(20)[0]
	opts := thermal.Options{Backend: thermal.MPO, Tolerance: 2e-6}
	result := compute(t, c.sum(), opts, 20)
	if agreesWithin(t, "ln Z", result.Points[0].LogZ, want, 0, opts.Tolerance); len(result.Warnings) > 0 || result.MaxBond <= 112 {
		t.Errorf("a bond of %d, and the warnings %q", result.MaxBond, result.Warnings)
	}
	opts.MemoryLimit = int64(c.sites) << 18
	result = compute(t, c.sum(), opts, 20)
	if agreesWithin(t, "ln Z in little memory", result.Points[0].LogZ, want, 0, 0.1); !warns(result, "more memory") {
		t.Errorf("a bond of %d, and the warnings %q", result.MaxBond, result.Warnings)
	}
}

func TestTDVPResumesOnAnyThreads(t *testing.T) {
	h, betas := heisenberg(openChain(7), 1), []float64{0.01, 3, 9}
	opts := thermal.Options{Backend: thermal.MPO, MaxBond: 16}
	want := check.OnThreads(1, func() thermal.Result { return compute(t, h, opts, betas...) })
	opts.WorkDir = t.TempDir()
	for _, fraction := range []float64{0.5, 0.8} {
		interrupted(t, h, opts, fraction, betas...)
	}
	if !tookTDVP(opts.WorkDir) {
		t.Error("the folder holds nothing of TDVP")
	}
	for range 2 {
		if got := check.OnThreads(3, func() thermal.Result { return compute(t, h, opts, betas...) }); !reflect.DeepEqual(got, want) {
			t.Errorf("it resumes to %+v, not %+v", got, want)
		}
	}
}
