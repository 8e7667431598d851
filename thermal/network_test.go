package thermal_test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"testing"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/model/solvable"
	"github.com/kronsketch/kronsketch/thermal"
)

func openIsing(sites int, field float64) hamiltonian.Sum {
	return check.Must(hamiltonian.TFIM(check.Must(hamiltonian.Chain(sites, hamiltonian.Open)), hamiltonian.Ising{Coupling: 1, Field: field}))
}

func openIsingTruth(sites int, field, beta float64) solvable.Thermodynamics {
	return check.Must(solvable.OpenIsing(sites, field, beta))
}

func quantities(p thermal.Point) []thermal.Quantity {
	return append([]thermal.Quantity{p.LogZ, *p.FreeEnergy, p.Energy, p.HeatCapacity, p.Entropy}, p.Observables...)
}

func TestNetworksMatchDiagonalisation(t *testing.T) {
	t.Parallel()
	sites := check.Size(5, 6)
	mostError := func(opts thermal.Options) float64 {
		switch {
		case opts.Backend == thermal.MPO && opts.MaxBond == 0:
			return 1e-3
		case opts.MaxBond == 0:
			return 1
		}
		return 50
	}
	opts := thermal.Options{Probes: 16, Audit: 8, Observables: []thermal.Observable{
		{Name: "mixed", Operator: parse("3 + 0.5 X0 Y1 - Z2 + 2 Y3 Y4")}, check.Must(thermal.NamedObservable("fluctuation", sites)),
	}}
	longRange := check.Must(hamiltonian.New(sites, check.PauliTerms[complex128, hamiltonian.Term](check.Rand(3), sites, check.Size(12, 25))...))
	for i, h := range []hamiltonian.Sum{twisted(sites), openIsing(sites, 0.7), check.Must(longRange.Scale(0.1))} {
		betas := check.Size([]float64{0.73}, []float64{0.1, 0.73, 2, 7})
		opts.Backend = thermal.Exact
		exact := compute(t, h, opts, betas...)
		for _, opts.Backend = range []thermal.Backend{thermal.MPO, thermal.MPS} {
			for _, opts.MaxBond = range []int{0, check.Size(10, 12)} {
				for b, p := range compute(t, h, opts, betas...).Points {
					what := fmt.Sprintf("model %d on %s with bond %d at β = %v, quantity ", i, opts.Backend, opts.MaxBond, p.Beta)
					for q, want := range quantities(exact.Points[b]) {
						got := quantities(p)[q]
						agreesWithin(t, fmt.Sprint(what, q), got, want.Value, want.Error, mostError(opts)*(1+math.Abs(want.Value)))
					}
					if *p.LogZLowerBound > exact.Points[b].LogZ.Value {
						t.Errorf("%sthe lower bound is %v", what, *p.LogZLowerBound)
					}
					if opts.Backend == thermal.MPO && opts.MaxBond == 0 {
						check.AtMost(t, what+"the error of ln Z", p.LogZ.Error, 1e-3)
					}
				}
			}
		}
	}
}

func TestLongChainsMatchTheClosedForm(t *testing.T) {
	t.Parallel()
	quick := []chainJob{{40, 1, 1}, {22, 1, 6}, {22, 0.3, 1000}}
	long := []chainJob{{100, 1, 1}, {100, 1, 10}, {300, 0.5, 10}, {40, 0.3, 1000}}
	for _, c := range check.Size(quick, long) {
		result, want := compute(t, openIsing(c.sites, c.field), thermal.Options{}, c.beta), openIsingTruth(c.sites, c.field, c.beta)
		p := result.Points[0]
		check.Near(t, "ln Z", p.LogZ.Value, want.LogZ, min(2*p.LogZ.Error, 1e-8*want.LogZ))
		check.Near(t, "energy", p.Energy.Value, want.Energy, min(2*p.Energy.Error, -1e-7*want.Energy))
		check.Near(t, "heat capacity", p.HeatCapacity.Value, want.HeatCapacity, 2*p.HeatCapacity.Error)
		if result.Backend != thermal.MPO || len(result.Warnings) > 0 || !p.Reliable {
			t.Errorf("%+v ran on %s with warnings %q", c, result.Backend, result.Warnings)
		}
	}
}

func TestElevenHundredFreeSpins(t *testing.T) {
	t.Parallel()
	magnetization := check.Must(thermal.NamedObservable("magnetization", 1100))
	opts := thermal.Options{Observables: []thermal.Observable{magnetization}}
	p := compute(t, check.Must(magnetization.Operator.Scale(2)), opts, 1).Points[0]
	agreesWithin(t, "ln Z", p.LogZ, 1239.620812147, 5e-10, 1e-8)
	agreesWithin(t, "magnetization", p.Observables[0], -550*math.Tanh(1), 0, 1e-5)
}

func TestMPOToleranceAndBondLimit(t *testing.T) {
	t.Parallel()
	sites := check.Size(12, 30)
	h, want := openIsing(sites, 1), openIsingTruth(sites, 1, 3)
	p := compute(t, h, thermal.Options{Backend: thermal.MPO, Tolerance: 1e-8}, 3).Points[0]
	if agrees(t, "ln Z", p.LogZ, want.LogZ, 0); p.LogZ.Error > 1e-8 {
		t.Errorf("the error is %v", p.LogZ.Error)
	}
	capped := compute(t, h, thermal.Options{Backend: thermal.MPO, Tolerance: 1e-8, MaxBond: 8}, 3)
	if agrees(t, "capped ln Z", capped.Points[0].LogZ, want.LogZ, 0); !warns(capped, "limit of 8 binds") || !warns(capped, "above the tolerance") {
		t.Errorf("warnings %q", capped.Warnings)
	}
	sheet := heisenberg(check.Must(hamiltonian.Grid(hamiltonian.Square, check.Size(3, 5), check.Size(4, 5), hamiltonian.Periodic)), 1)
	if hopeless := compute(t, sheet, thermal.Options{Backend: thermal.MPO, MaxBond: 8}, 5); hopeless.Points[0].Reliable {
		t.Errorf("a bond of 8 was trusted in two dimensions: %q", hopeless.Warnings)
	}
}

func TestMPSMatchesStateVectorsProbeForProbe(t *testing.T) {
	t.Parallel()
	for _, estimator := range estimators {
		opts := thermal.Options{Estimator: estimator, Probes: 18, Audit: thermal.NoAudit, Seed: 5, Backend: thermal.Vector}
		want := compute(t, openIsing(check.Size(7, 12), 1), opts, 0.5, 2)
		opts.Backend = thermal.MPS
		for i, p := range compute(t, openIsing(check.Size(7, 12), 1), opts, 0.5, 2).Points {
			check.Near(t, string(estimator), p.LogZ.Value, want.Points[i].LogZ.Value, 1e-5)
		}
	}
}

func TestMPSKnowsItsReach(t *testing.T) {
	t.Parallel()
	opts := thermal.Options{Backend: thermal.MPS, Probes: 24}
	sites := check.Size(22, 40)
	cold, want := compute(t, openIsing(sites, 10), opts, 1), openIsingTruth(sites, 10, 1)
	p := cold.Points[0]
	if check.Near(t, "ln Z", p.LogZ.Value, want.LogZ, min(1e-5, 4*p.LogZ.Error)); !p.Reliable {
		t.Errorf("warnings %q", cold.Warnings)
	}
	check.Near(t, "the lower bound", *p.LogZLowerBound, want.LogZ-5e-6, 5e-6)
	if warm := compute(t, openIsing(sites, 1), opts, 1); warm.Points[0].Reliable || !warns(warm, "use the mpo backend") {
		t.Errorf("warnings %q", warm.Warnings)
	}
}

func TestNetworksDoNotDependOnThreads(t *testing.T) {
	for _, opts := range []thermal.Options{{Backend: thermal.MPO}, {Backend: thermal.MPS, Probes: 8, Tolerance: 0.2, MaxProbes: 12}} {
		run := func() thermal.Result { return compute(t, openIsing(check.Size(9, 14), 1), opts, 0.3, 1) }
		if one, many := check.OnThreads(1, run), check.OnThreads(5, run); !reflect.DeepEqual(one, many) {
			t.Errorf("1 thread gives %+v\n5 threads give %+v", one, many)
		}
	}
}

func TestColdHeatCapacityUnderABondLimit(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		field, beta float64
		maxBond     int
		reliable    bool
		mostError   float64
	}{
		{0.3, 3000, 4, false, 2e5},
		{0.3, 100, 4, true, 1},
		{0.3, 100, 12, true, 0.1},
		{0.1, 1000, 6, true, 0.02},
	} {
		opts := thermal.Options{Backend: thermal.MPO, MaxBond: c.maxBond}
		result := compute(t, openIsing(8, c.field), opts, 100, c.beta)
		p := result.Points[1]
		if p.Reliable != c.reliable || !warns(result, "bond limit") {
			t.Errorf("%+v: reliable %v, warnings %q", c, p.Reliable, result.Warnings)
		}
		want := openIsingTruth(8, c.field, c.beta).HeatCapacity
		agreesWithin(t, fmt.Sprintf("%+v", c), p.HeatCapacity, want, 0, c.mostError)
	}
}

// The folder's two runs cut the same, and it stores a heat capacity of 0.1875048(34) where the truth is 0.
func TestUnrefinedOperatorsInAWorkFolderAreComputedAgain(t *testing.T) {
	t.Parallel()
	job := chainJob{4, 100, 100}
	for _, finished := range []bool{true, false} {
		opts := thermal.Options{Backend: thermal.MPO, Seed: 1, WorkDir: t.TempDir()}
		check.OK(t, os.CopyFS(opts.WorkDir, os.DirFS("testdata/work-v1-cold")))
		if !finished {
			for _, piece := range check.Must(filepath.Glob(filepath.Join(opts.WorkDir, "*-cooling-*"))) {
				check.OK(t, os.Remove(piece))
			}
		}
		result := compute(t, openIsing(job.sites, job.field), opts, job.beta)
		p := result.Points[0]
		for i, want := range job.closedForm()[:5] {
			agreesWithin(t, sweptNames[i], quantities(p)[i], want, 0, 1)
		}
		check.AtMost(t, "the heat capacity", p.HeatCapacity.Value, 1e-6)
		if finished && !warns(result, "computed again") {
			t.Errorf("warnings %q", result.Warnings)
		}
	}
}

func TestMPOErrorsHoldOverAGrid(t *testing.T) {
	t.Parallel()
	var betas []float64
	for beta := 0.01; beta < 6; beta *= 1.7 {
		betas = append(betas, beta)
	}
	sites := check.Size(11, 40)
	for _, field := range check.Size([]float64{0.4, 3}, []float64{0.4, 1, 3}) {
		for _, p := range compute(t, openIsing(sites, field), thermal.Options{Backend: thermal.MPO}, betas...).Points {
			want, what := openIsingTruth(sites, field, p.Beta), fmt.Sprintf(" at h = %v, β = %.3g", field, p.Beta)
			check.Near(t, "ln Z"+what, p.LogZ.Value, want.LogZ, 2*p.LogZ.Error)
			check.Near(t, "energy"+what, p.Energy.Value, want.Energy, 2*p.Energy.Error)
			check.Near(t, "heat capacity"+what, p.HeatCapacity.Value, want.HeatCapacity, 2*p.HeatCapacity.Error)
			check.AtMost(t, "the error of the heat capacity"+what, p.HeatCapacity.Error, 1e-4*(want.HeatCapacity+p.Beta*p.Beta))
		}
	}
}
