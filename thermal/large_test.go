package thermal_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/system/ranks"
	"github.com/kronsketch/kronsketch/krsketch"
	"github.com/kronsketch/kronsketch/thermal"
	"github.com/kronsketch/kronsketch/tracest"
)

// same requires every value and error to agree to 1e-9, and the verdicts to be equal.
func same(t *testing.T, what string, got, want thermal.Result) {
	t.Helper()
	requireWhole(t, got, len(want.Points))
	for i, w := range want.Points {
		g := got.Points[i]
		quantities := everyQuantity(g)
		if g.Probes != w.Probes || g.Reliable != w.Reliable || len(quantities) != len(everyQuantity(w)) {
			t.Fatalf("%s: got %+v, want %+v", what, g, w)
		}
		for j, q := range everyQuantity(w) {
			check.Near(t, what, complex(quantities[j].Value, quantities[j].Error), complex(q.Value, q.Error), 1e-9)
		}
	}
}

func watching(h hamiltonian.Sum, opts thermal.Options) thermal.Options {
	opts.Observables = []thermal.Observable{check.Must(thermal.NamedObservable("fluctuation-x", h.Qubits())), {Operator: parse("Y0 Z1 Y3 + X1 Y2")}}
	return opts
}

// interrupted cancels a run once it has come so far.
func interrupted(t *testing.T, h hamiltonian.Sum, opts thermal.Options, fraction float64, betas ...float64) {
	t.Helper()
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	opts.Progress = func(done float64) {
		if done >= fraction {
			cancel()
		}
	}
	if _, err := thermal.Compute(ctx, h, betas, opts); !errors.Is(err, context.Canceled) {
		t.Fatalf("at %v of the way: %v", fraction, err)
	}
}

func TestEveryBackendResumes(t *testing.T) {
	betas := []float64{0.5, 1, 1.1, 2.5}
	for _, opts := range []thermal.Options{
		{Backend: thermal.Vector, Probes: 24}, {Backend: thermal.Vector, Probes: 24, Tolerance: 0.02, Sketch: thermal.SparseStack},
		{Backend: thermal.MPO, MaxBond: 12}, {Backend: thermal.MPS, MaxBond: 8, Probes: 6},
	} {
		h := ising(8, 1.5)
		opts = watching(h, opts)
		want := compute(t, h, opts, betas...)
		opts.WorkDir = t.TempDir()
		for _, fraction := range []float64{0.1, 0.4, 0.7} {
			interrupted(t, h, opts, fraction, betas...)
		}
		got, again := compute(t, h, opts, betas...), compute(t, h, opts, betas...)
		same(t, string(opts.Backend)+" resumed", got, want)
		same(t, string(opts.Backend)+" repeated", again, want)
		if !slices.Equal(got.Warnings, want.Warnings) || 2*got.Matvecs > want.Matvecs || again.Matvecs != 0 {
			t.Errorf("%s: %d matvecs of %d, then %d; warnings %q, not %q", opts.Backend, got.Matvecs, want.Matvecs, again.Matvecs, got.Warnings, want.Warnings)
		}
		pieces := check.Must(filepath.Glob(filepath.Join(opts.WorkDir, "*.piece")))
		for i, name := range pieces {
			if i%3 == 0 || strings.Contains(name, "estimate") || strings.Contains(name, "cooling") {
				check.OK(t, os.Truncate(name, 40))
			}
		}
		mended := compute(t, h, opts, betas...)
		if same(t, string(opts.Backend)+" mended", mended, want); !strings.Contains(fmt.Sprint(mended.Warnings), "damaged") {
			t.Errorf("%s: the warnings are %q", opts.Backend, mended.Warnings)
		}
	}
}

func TestMoreProbesAndTemperaturesExtendARun(t *testing.T) {
	h, folder := twisted(9), t.TempDir()
	foreign := []string{"notes.txt", "kronsketch-0-r0-image.part", "run.piece"}
	for _, name := range foreign {
		check.OK(t, os.WriteFile(filepath.Join(folder, name), []byte(name), 0o600))
	}
	compute(t, h, thermal.Options{Backend: thermal.Vector, Probes: 32, WorkDir: folder}, 3, 20)
	for _, betas := range [][]float64{{3, 20}, {21}} {
		want, got := compute(t, h, thermal.Options{Backend: thermal.Vector, Probes: 40}, betas...), compute(t, h, thermal.Options{Backend: thermal.Vector, Probes: 40, WorkDir: folder}, betas...)
		if same(t, "extended", got, want); 2*got.Matvecs > want.Matvecs {
			t.Errorf("at %v it took %d matvecs, and a new run %d", betas, got.Matvecs, want.Matvecs)
		}
	}
	for phrase, c := range map[string]struct {
		h    hamiltonian.Sum
		seed uint64
	}{"another Hamiltonian": {ising(9, 1), 0}, "seed 0, not 5": {h, 5}} {
		_, err := thermal.Compute(t.Context(), c.h, []float64{1}, thermal.Options{Backend: thermal.Vector, Probes: 32, Seed: c.seed, WorkDir: folder})
		if check.Fails(t, err, phrase); !errors.Is(err, thermal.ErrInvalidInput) {
			t.Errorf("%v is not invalid input", err)
		}
	}
	for _, name := range foreign {
		if string(check.Must(os.ReadFile(filepath.Join(folder, name)))) != name {
			t.Errorf("%s has changed", name)
		}
	}
}

// Each job differs from those before it in something that an estimate depends on.
func TestAWorkFolderNeverAnswersForAnotherJob(t *testing.T) {
	h, folder := ising(6, 1), t.TempDir()
	for i, opts := range []thermal.Options{
		{},
		{Audit: 8},
		{Audit: thermal.NoAudit},
		{Backend: thermal.Vector, Estimator: tracest.NystromPP},
		{Base: krsketch.RealGaussian},
		{Backend: thermal.Vector, Sketch: thermal.SparseStack},
		{Observables: []thermal.Observable{{Operator: parse("X0")}}},
		{Observables: []thermal.Observable{{Operator: parse("Z0 Z1")}}},
		{Observables: []thermal.Observable{{Operator: parse("Z0 Z1"), Fluctuation: true}}},
	} {
		opts.Probes = 24
		want := compute(t, h, opts, 1)
		opts.WorkDir = folder
		same(t, fmt.Sprint("job ", i), compute(t, h, opts, 1), want)
		same(t, fmt.Sprint("job ", i, " recalled"), compute(t, h, opts, 1), want)
	}
}

// With two sketching probes NA-Hutch++ often gives a negative Z. The audit is large enough to be trusted otherwise.
func TestAStandInStaysUnreliableWhenRecalled(t *testing.T) {
	for seed := range uint64(50) {
		opts := thermal.Options{Backend: thermal.Vector, Estimator: tracest.NAHutchPP, Probes: 8, Audit: 6, Seed: seed, WorkDir: t.TempDir()}
		first := compute(t, ising(6, 10), opts, 0.1)
		if !warns(first, "stands in") {
			continue
		}
		recalled := compute(t, ising(6, 10), opts, 0.1)
		if first.Points[0].Reliable || recalled.Points[0].Reliable || !warns(recalled, "stands in") {
			t.Errorf("the first run gives %+v, and the second %+v", first, recalled)
		}
		return
	}
	t.Error("no seed needed a stand-in")
}

func TestSpilledProbesGiveTheSameResult(t *testing.T) {
	for _, h := range []hamiltonian.Sum{twisted(16), ising(17, 1)}[:check.Size(1, 2)] {
		opts := watching(h, thermal.Options{Backend: thermal.Vector, Probes: 36, Audit: 4})
		want := compute(t, h, opts, 0.05, 0.1)
		opts.MemoryLimit = 46 << 20
		_, err := thermal.Compute(t.Context(), h, []float64{0.1}, opts)
		check.Fails(t, err, "would take", "--workdir")
		opts.WorkDir = filepath.Join(t.TempDir(), "work")
		f := check.Must(thermal.Predict(t.Context(), h, []float64{0.05, 0.1}, opts))
		if _, err := os.Stat(opts.WorkDir); err == nil || !f.Spills || f.Memory > 46<<20 || f.Disk != 72<<20 || !(f.Seconds > 0) {
			t.Errorf("the forecast is %+v", f)
		}
		same(t, "spilled", compute(t, h, opts, 0.05, 0.1), want)
	}
}

func TestRanksAgreeWithOneProcess(t *testing.T) {
	for _, c := range []struct {
		h    hamiltonian.Sum
		opts thermal.Options
	}{
		{ising(9, 1), thermal.Options{Backend: thermal.Vector, Probes: 24}},
		{twisted(12), thermal.Options{Backend: thermal.Vector, Probes: 12, Exponential: "taylor"}},
		{twisted(4), thermal.Options{Backend: thermal.Vector, Probes: 16}},
		{heisenberg(ring(8), 1), thermal.Options{Backend: thermal.Vector, Probes: 24, Base: krsketch.Steinhaus, Estimator: tracest.NAHutchPP}},
		{ising(8, 1), thermal.Options{Backend: thermal.Vector, Probes: 24, Sketch: thermal.Spherical, Tolerance: 0.02}},
	} {
		opts := watching(c.h, c.opts)
		want := compute(t, c.h, opts, 0.5, 0.6, 2)
		for _, size := range []int{2, 8} {
			split := func() []thermal.Result {
				return check.OnRanks(size, func(w ranks.World) thermal.Result {
					return check.Must(thermal.Compute(ranks.With(t.Context(), w), c.h, []float64{0.5, 0.6, 2}, opts))
				})
			}
			if size == 2 { // One rank loses its estimates and some images, so both must go back to those.
				opts.WorkDir = t.TempDir()
				split()
				for i, name := range check.Must(filepath.Glob(filepath.Join(opts.WorkDir, "*-r1-*.piece"))) {
					if i%2 == 0 || strings.Contains(name, "estimate") {
						check.OK(t, os.Remove(name))
					}
				}
			}
			for _, got := range split() {
				same(t, fmt.Sprint(size, " ranks, ", c.opts), got, want)
			}
			opts.WorkDir = ""
		}
	}
}

func TestOtherRanksRestUnderAnUnsplitBackend(t *testing.T) {
	results := check.OnRanks(2, func(w ranks.World) thermal.Result {
		return check.Must(thermal.Compute(ranks.With(t.Context(), w), ising(4, 1), []float64{1}, thermal.Options{}))
	})
	same(t, "rank 0", results[0], compute(t, ising(4, 1), thermal.Options{}, 1))
	if !warns(results[0], "leaves the others idle") || len(results[1].Points) > 0 {
		t.Errorf("the ranks give %+v", results)
	}
}

func TestRanksThatCannotShareAreRefused(t *testing.T) {
	for phrase, c := range map[string]struct {
		size  int
		field func(rank int) float64
		opts  thermal.Options
	}{
		"such as 2 or 4":         {3, nil, thermal.Options{Backend: thermal.Vector}},
		"at most 8":              {16, nil, thermal.Options{Backend: thermal.Vector, Probes: 8}},
		"different Hamiltonians": {2, func(rank int) float64 { return float64(rank) }, thermal.Options{}},
		"cannot be split":        {2, nil, thermal.Options{Backend: thermal.Vector, Sketch: thermal.SparseRTT}},
	} {
		for _, err := range check.OnRanks(c.size, func(w ranks.World) error {
			field := 1.0
			if c.field != nil {
				field = c.field(w.Rank())
			}
			_, err := thermal.Compute(ranks.With(t.Context(), w), ising(4, field), []float64{1}, c.opts)
			return err
		}) {
			check.Fails(t, err, phrase)
		}
	}
}

// The folder was written in format version 1, which must always resume. Its vector run lacks the estimate.
func TestWorkFolderOfVersion1(t *testing.T) {
	h, folder := ising(4, 1), t.TempDir()
	check.OK(t, os.CopyFS(folder, os.DirFS("testdata/work-v1")))
	before := len(check.Must(os.ReadDir(folder)))
	for _, opts := range []thermal.Options{{Backend: thermal.Vector, Probes: 4}, {Backend: thermal.MPS, Probes: 4}} {
		opts.Seed = 1
		want := compute(t, h, opts, 0.01)
		opts.WorkDir = folder
		got := compute(t, h, opts, 0.01)
		if same(t, string(opts.Backend), got, want); !slices.Equal(got.Warnings, want.Warnings) || got.Matvecs > 16 {
			t.Errorf("%s: %d matvecs, warnings %q", opts.Backend, got.Matvecs, got.Warnings)
		}
	}
	if added := len(check.Must(os.ReadDir(folder))) - before; added != 2 { // That estimate, and the lock.
		t.Errorf("%d files were added", added)
	}
}
