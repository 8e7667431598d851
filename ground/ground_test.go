package ground_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/kronsketch/kronsketch/ground"
	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/mps"
	"github.com/kronsketch/kronsketch/thermal"
)

func TestEveryBackendMatchesPlainKroneckerProducts(t *testing.T) {
	t.Parallel()
	for seed, c := range []struct {
		names  []string
		totals map[string]float64
	}{
		{[]string{"2.5"}, nil},
		{[]string{"1", "0.5", "1.5"}, nil},
		{[]string{"fermion", "1", "boson:2", "electron"}, nil},
		{[]string{"1", "1", "1.5", "1", "1"}, nil},
		{[]string{"0.5", "1", "1", "1", "0.5"}, map[string]float64{"Sz": 1}},
		{[]string{"electron", "boson:2", "fermion", "electron"}, map[string]float64{"N": 3}},
		{[]string{"electron", "electron", "0.5", "electron"}, map[string]float64{}},
	} {
		rng := check.Rand(uint64(seed))
		kind := check.ModelKind{Hermitian: true, Conserving: c.totals != nil, Real: seed%2 == 0}
		terms := append(check.Interactions[interaction](rng, c.names, 6*len(c.names), kind), interaction{Coefficient: -7})
		observed := check.Interactions[interaction](rng, c.names, 3, check.ModelKind{Hermitian: true, Real: kind.Real})
		h, o := check.ModelMatrix(c.names, terms), check.ModelMatrix(c.names, observed)
		want := check.Must(linalg.EigenvaluesHermitian(check.Submatrix(h, check.StatesWith(c.names, c.totals))))

		opts := ground.Options{Levels: 3, Tolerance: 1e-9, Observables: []thermal.Observable{{Model: modelOn(c.names, observed)}}}
		if sz, isFixed := c.totals["Sz"]; isFixed {
			opts.Sz = &sz
		}
		if n, isFixed := c.totals["N"]; isFixed {
			opts.Particles = new(int(n))
		}
		for _, opts.Backend = range backends {
			result := solve(t, modelOn(c.names, terms), opts)
			for i := range opts.Levels {
				what, level := fmt.Sprint(c.names, " on ", opts.Backend, ", level ", i), result.Levels[i]
				check.Near(t, what, level.Energy.Value, want[i], 4*level.Energy.Error+1e-12)
				check.AtMost(t, what+": the error", level.Energy.Error, opts.Tolerance)
				state := check.Must(result.State(i))
				x := linalg.FromVector(check.Must(state.Amplitudes()))
				mean := func(m linalg.Matrix[complex128]) float64 { return real(check.Mul(x.H(), check.Mul(m, x)).At(0, 0)) }
				check.Near(t, what+": the state's energy", mean(h), want[i], 1e-8)
				check.Near(t, what+": the observable", level.Observables[0].Value, mean(o), 1e-5)
				if i > 0 {
					continue
				}
				for bond := range len(c.names) - 1 {
					check.Near(t, what+": an entropy", result.Entanglement[bond], check.Must(state.Entropy(bond+1)), 1e-10)
				}
			}
			if _, err := result.RealState(0); result.Real != kind.Real || (err == nil) != kind.Real {
				t.Errorf("%v: Real is %v, and the real state gives %v", c.names, result.Real, err)
			}
		}
	}
}

func totalsOf(r ground.Result) (totals []float64) {
	for _, level := range r.Levels {
		totals = append(totals, *level.Sz)
	}
	return slices.Sorted(slices.Values(totals))
}

func TestDegenerateStatesAreEachCounted(t *testing.T) {
	t.Parallel()
	// Three spins are free, so each level of the ring has 8 states.
	ring := chain{site: "1/2", sites: 6, isRing: true}.plus("SdotS", 1, 1)
	ring.sites += 3
	// Here nothing is conserved, and 16 states are more than the first block holds.
	tilted := spins(6).plus("SdotS", 1, 1).plus("Sx", 0, 0.3).with("Sz", 0, func(site int) float64 { return float64(site) / 9 })
	tilted.sites += 4
	for _, backend := range backends {
		result := solve(t, ring.model(), ground.Options{Backend: backend, Levels: 8, Tolerance: 1e-6})
		check.Near(t, string(backend)+": the highest", result.Levels[7].Energy.Value, -2.8027756377, 3e-6)
		if got := totalsOf(result); !slices.Equal(got, []float64{-1.5, -0.5, -0.5, -0.5, 0.5, 0.5, 0.5, 1.5}) {
			t.Errorf("%s finds Sz = %v", backend, got)
		}
	}
	levels := solve(t, tilted.model(), ground.Options{Backend: ground.Lanczos, Levels: 17}).Levels
	check.Near(t, "the sixteenth level", levels[15].Energy.Value, levels[0].Energy.Value, 1e-11)
	check.Between(t, "the gap after it", levels[16].Energy.Value-levels[0].Energy.Value, 0.01, 1)
}

// So strong a repulsion leaves a Heisenberg chain with J = 4t²/U, whose levels lie within 1e-7 of the norm.
func TestLanczosTellsApartTheLevelsOfANarrowBand(t *testing.T) {
	t.Parallel()
	const interaction, heisenberg = 1e4, -3.374932598687
	h := chain{site: "electron", sites: 8}.plus("Hop", 1, 1).plus("Nupdn", 0, interaction).model()
	level := solve(t, h, ground.Options{Backend: ground.Lanczos, Particles: new(8)}).Levels[0]
	check.Near(t, "the energy", level.Energy.Value, 4/interaction*(heisenberg-7.0/4), 2*level.Energy.Error)
	check.AtMost(t, "its error", level.Energy.Error, 1e-6)
}

// One magnon on a ring has the energies 1 − cos k above the ferromagnet, twice each.
func TestDMRGFindsTheSlowWavesOfOneParticle(t *testing.T) {
	t.Parallel()
	n := check.Size(20, 40)
	h := chain{site: "1/2", sites: n, isRing: true}.plus("SdotS", 1, -1).model()
	for i, level := range solve(t, h, ground.Options{Backend: ground.DMRG, Levels: 3, Sz: new(float64(n/2 - 1))}).Levels {
		want := 1 - math.Cos(2*math.Pi*float64((i+1)/2)/float64(n)) - float64(n)/4
		check.Near(t, "a level", level.Energy.Value, want, min(1e-4, 3*level.Energy.Error+1e-12))
	}
}

func TestTooManyLevelsGiveAllThereAre(t *testing.T) {
	t.Parallel()
	for _, backend := range backends {
		result := solve(t, spins(2).plus("SdotS", 1, 1).model(), ground.Options{Backend: backend, Levels: 6})
		if len(result.Levels) != 4 || !warns(result, "only 4 states") {
			t.Fatalf("%s: %+v", backend, result)
		}
		check.Near(t, "the gap", result.Levels[3].Energy.Value-result.Levels[0].Energy.Value, 1, 1e-10)
		constant := solve(t, modelOn([]string{"1", "1"}, []interaction{{Coefficient: 5}}), ground.Options{Backend: backend})
		check.Near(t, "a constant", constant.Levels[0].Energy.Value, 5, 1e-14)
	}
}

func TestLongChainsFindTheirSectorsAndTwins(t *testing.T) {
	t.Parallel()
	n := check.Size(24, 60)
	ferromagnet := solve(t, spins(n).plus("SdotS", 1, -1).plus("SzSz", 1, -0.1).plus("Sz", 0, 1e-3).model(), ground.Options{})
	check.Near(t, "the ferromagnet", ferromagnet.Levels[0].Energy.Value, -1.1*float64(n-1)/4-1e-3*float64(n)/2, 1e-9)
	if *ferromagnet.Levels[0].Sz != -float64(n)/2 || ferromagnet.Backend != ground.DMRG {
		t.Errorf("Sz is %v on %s", *ferromagnet.Levels[0].Sz, ferromagnet.Backend)
	}
	dimers := chain{site: "1/2", sites: n, isRing: true}.plus("SdotS", 1, 1).plus("SdotS", 2, 0.5)
	for _, level := range solve(t, dimers.model(), ground.Options{Backend: ground.DMRG, Levels: 2, Sz: new(0.0), Tolerance: 1e-4}).Levels {
		check.Near(t, "a dimer pattern", level.Energy.Value, -0.375*float64(n), 1e-4)
	}
}

func TestAnyMPOHasAGroundState(t *testing.T) {
	t.Parallel()
	dims := []int{2, 3, 1, 4, 2}
	half := check.Operator[complex128](check.Rand(1), dims, dims, 2, 1)
	h := check.Must(half.Add(half.H()))
	result, err := ground.ComputeMPO(t.Context(), h, ground.Options{Levels: 2})
	check.OK(t, err)
	for i, want := range check.Must(linalg.EigenvaluesHermitian(check.Must(h.Dense())))[:2] {
		check.Near(t, "a level", result.Levels[i].Energy.Value, want, 1e-7*math.Abs(want))
	}
	for phrase, given := range map[string]mps.Operator[complex128]{"not Hermitian": half, "at least one site": {}} {
		_, err := ground.ComputeMPO(t.Context(), given, ground.Options{})
		check.Fails(t, err, phrase)
	}
	_, err = ground.ComputeMPO(t.Context(), h, ground.Options{Sz: new(0.0)})
	check.Fails(t, err, "with terms")
}

func TestABondLimitIsReportedAndTooSmallAOneIsNotTrusted(t *testing.T) {
	t.Parallel()
	sheet := check.Must(hamiltonian.Grid(hamiltonian.Square, 4, 4, hamiltonian.Periodic))
	h := check.Must(hamiltonian.Heisenberg(sheet, hamiltonian.Exchange{Coupling: 1, Anisotropy: 1}))
	for bond, isReliable := range map[int]bool{8: false, 160: true} {
		result := check.Must(ground.Compute(t.Context(), h, ground.Options{Backend: ground.DMRG, MaxBond: bond, Sz: new(0.0)}))
		level := result.Levels[0]
		if level.Reliable != isReliable || result.MaxBond != bond || !warns(result, "max-bond") || level.Particles != nil {
			t.Errorf("with a bond of %d: %+v", bond, result)
		}
		if isReliable {
			check.Between(t, "the excess over the error", (level.Energy.Value+11.2284832084)/level.Energy.Error, 0.1, 2)
		}
	}
}

func TestResultsDoNotDependOnThreads(t *testing.T) {
	for _, backend := range []ground.Backend{ground.Lanczos, ground.DMRG} {
		run := func() []ground.Level {
			return solve(t, spins(13).plus("SdotS", 1, 1).model(), ground.Options{Backend: backend, Levels: 2, Tolerance: 1e-5}).Levels
		}
		if one, many := check.OnThreads(1, run), check.OnThreads(5, run); !reflect.DeepEqual(one, many) {
			t.Errorf("%s: 1 thread gives %+v\n5 threads give %+v", backend, one, many)
		}
	}
}

func TestAWorkFolderResumesAndExtends(t *testing.T) {
	t.Parallel()
	h := spins(13).plus("SdotS", 1, 1).plus("Sz", 0, 0.1).model()
	for _, backend := range []ground.Backend{ground.Lanczos, ground.DMRG} {
		opts := ground.Options{Backend: backend, Tolerance: 1e-6}
		want := solve(t, h, opts)
		opts.WorkDir = t.TempDir()
		ctx, cancel := context.WithCancel(t.Context())
		stopping := opts
		stopping.Progress = func(float64) { cancel() }
		if _, err := ground.ComputeModel(ctx, h, stopping); !errors.Is(err, context.Canceled) {
			t.Fatalf("%s was not interrupted: %v", backend, err)
		}
		for range 2 {
			if got := solve(t, h, opts); !reflect.DeepEqual(got.Levels, want.Levels) {
				t.Errorf("%s resumes to %+v, not %+v", backend, got.Levels, want.Levels)
			}
		}
		opts.Levels, opts.Tolerance = 2, 1e-9
		more := solve(t, h, opts).Levels
		check.Near(t, "the Zeeman splitting", more[1].Energy.Value-more[0].Energy.Value, 0.1, 2e-9)
		_, err := ground.ComputeModel(t.Context(), spins(13).plus("SdotS", 1, 2).model(), opts)
		check.Fails(t, err, "another Hamiltonian")
	}
}

func TestBadInputIsRefused(t *testing.T) {
	t.Parallel()
	small, large := spins(4).plus("SdotS", 1, 1).plus("Sx", 0, 1).model(), spins(60).plus("SdotS", 1, 1).model()
	susceptibility := check.Must(thermal.NamedObservable("susceptibility", 4))
	for phrase, c := range map[string]struct {
		h    hamiltonian.Model
		opts ground.Options
	}{
		"unknown backend":     {small, ground.Options{Backend: "vector"}},
		"levels":              {small, ground.Options{Levels: 1001}},
		"tolerance":           {small, ground.Options{Tolerance: math.NaN()}},
		"max-bond":            {small, ground.Options{MaxBond: 1}},
		"does not conserve":   {small, ground.Options{Sz: new(0.0)}},
		"needs a temperature": {small, ground.Options{Observables: []thermal.Observable{susceptibility}}},
		"too many states":     {large, ground.Options{Backend: ground.Lanczos}},
		"multiple of 1/2":     {large, ground.Options{Sz: new(0.3)}},
		"memory":              {spins(24).plus("SdotS", 1, 1).model(), ground.Options{Backend: ground.Lanczos, MemoryLimit: 1 << 20}},
		"at least one site":   {hamiltonian.Model{}, ground.Options{}},
		"Hermitian":           {spins(2).plus("S+", 0, 1).model(), ground.Options{}},
	} {
		_, err := ground.ComputeModel(t.Context(), c.h, c.opts)
		if check.Fails(t, err, phrase); !errors.Is(err, thermal.ErrInvalidInput) {
			t.Errorf("%q is not marked as bad input", err)
		}
	}
	_, err := solve(t, small, ground.Options{}).State(1)
	check.Fails(t, err, "no level 1")
}
