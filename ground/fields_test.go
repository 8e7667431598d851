package ground_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"
	"testing"

	"github.com/kronsketch/kronsketch/ground"
	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/thermal"
)

// An open XX chain is free fermions. A field fills the mode k as it passes −cos(πk/(N+1)).
func TestTheXXChainCrossesWhereItsModesFill(t *testing.T) {
	t.Parallel()
	for backend, n := range map[ground.Backend]int{ground.Exact: 7, ground.Lanczos: 14, ground.DMRG: check.Size(16, 40)} {
		bond := chain{"1/2", n, false, []interaction{{Coefficient: 1, Operator: "Exchange", Sites: []int{0, 1}}}}.model()
		opts := ground.Options{Backend: backend, Fields: []float64{1.5, -0.3}, Observables: []thermal.Observable{{Model: bond}}}
		crossings := solve(t, spins(n).plus("Exchange", 1, 1).model(), opts).Crossings
		var energy, hop float64
		for k := 1; k <= n; k++ {
			wave := math.Pi * float64(k) / float64(n+1)
			field, sz, before := -math.Cos(wave), float64(k)-float64(n)/2, hop
			energy += field
			hop -= 2 * math.Sin(wave) * math.Sin(2*wave) / float64(n+1)
			if field < -0.3 {
				continue
			}
			if len(crossings) == 0 {
				t.Fatalf("%s misses the crossing at %v", backend, field)
			}
			c, what := crossings[0], fmt.Sprint(backend, " at ", field)
			crossings = crossings[1:]
			check.Near(t, what, c.Field.Value, field, min(1e-5, 3*c.Field.Error+1e-15))
			check.Near(t, what+": the energy", c.Above.Energy.Value, energy-field*sz, 1e-5)
			check.Near(t, what+": the bond below", c.Below.Observables[0].Value, before, 4*c.Below.Observables[0].Error+1e-14)
			check.Near(t, what+": the bond above", c.Above.Observables[0].Value, hop, 4*c.Above.Observables[0].Error+1e-14)
			if *c.Below.Sz != sz-1 || *c.Above.Sz != sz || !c.Above.Reliable {
				t.Errorf("%s: from Sz %v to %v, %+v", what, *c.Below.Sz, *c.Above.Sz, c)
			}
		}
		if len(crossings) > 0 {
			t.Errorf("%s has further crossings: %+v", backend, crossings)
		}
	}
}

func TestAListOfFieldsMatchesSeparateRuns(t *testing.T) {
	t.Parallel()
	electrons := chain{site: "electron", sites: 4}.plus("Hop", 1, 1).plus("Nupdn", 0, 3).plus("Ntot", 0, -0.4)
	ring := chain{site: "1/2", sites: 13, isRing: true}.plus("SdotS", 1, 1)
	for name, c := range map[string]struct {
		chain
		opts     ground.Options
		backends []ground.Backend
	}{
		"ring":          {ring, ground.Options{Levels: 3}, []ground.Backend{ground.Lanczos}},
		"chain":         {spins(8).plus("SdotS", 1, 1).plus("SzSz", 1, 0.3), ground.Options{Levels: 5}, backends},
		"one Sz":        {spins(8).plus("SdotS", 1, 1), ground.Options{Levels: 2, Sz: new(1.0)}, backends},
		"electrons":     {electrons, ground.Options{Levels: 2}, backends},
		"one filling":   {electrons, ground.Options{Particles: new(3)}, backends},
		"Sz not kept":   {spins(6).plus("SdotS", 1, 1).plus("Sx", 0, 0.4), ground.Options{Levels: 2}, backends},
		"free spin one": {chain{site: "1", sites: 3}, ground.Options{Levels: 4}, vectorBackends},
	} {
		fields := check.Size([]float64{0.9, -0.2, 0.9}, []float64{0.9, -0.2, 0, 2, 0.9, 3})
		opts := c.opts
		opts.Correlations = true
		var want []ground.Level
		for _, field := range fields {
			want = append(want, solve(t, c.plus("Sz", 0, -field).model(), opts).Levels...)
		}
		opts.Fields = fields
		for _, opts.Backend = range c.backends {
			result := solve(t, c.model(), opts)
			if len(result.Levels) != len(want) {
				t.Fatalf("%s on %s has %d levels", name, opts.Backend, len(result.Levels))
			}
			for i, got := range result.Levels {
				what := fmt.Sprintf("%s on %s, entry %d", name, opts.Backend, i)
				check.Near(t, what, got.Energy.Value, want[i].Energy.Value, 3*got.Energy.Error+want[i].Energy.Error)
				pair, wantPair := got.Correlations.At(0, 2), want[i].Correlations.At(0, 2)
				check.Near(t, what+": a pair", pair.Value, wantPair.Value, 4*pair.Error+wantPair.Error)
				isCounted := got.Degeneracy == want[i].Degeneracy || (opts.Backend == ground.DMRG && got.Degeneracy == 0)
				hasTotals := reflect.DeepEqual(got.Sz, want[i].Sz) && reflect.DeepEqual(got.Particles, want[i].Particles)
				if !isCounted || !got.Reliable || !hasTotals || got.Field != fields[i*len(fields)/len(want)] {
					t.Errorf("%s: %+v at Sz %v, not %+v at %v", what, got, valueOr(got.Sz), want[i], valueOr(want[i].Sz))
				}
			}
			check.Must(result.State(0))
		}
	}
}

// Sectors come by size, so here some Sᶻ is solved after both its neighbours, and is the lowest in neither field.
func TestCrossingsBetweenTheFieldsAreNotMissed(t *testing.T) {
	t.Parallel()
	h := chain{site: "electron", sites: 8}.plus("Hop", 1, 1).plus("Nupdn", 0, 2).plus("Ntot", 0, 0.55).model()
	crossings := solve(t, h, ground.Options{Backend: ground.Lanczos, Fields: []float64{0, 8}}).Crossings
	for sz := 0.0; sz <= 4; sz += 0.5 {
		energy := solve(t, h, ground.Options{Backend: ground.Lanczos, Sz: &sz}).Levels[0].Energy.Value
		for _, c := range crossings {
			check.Between(t, "the lowest energy at a crossing", c.Below.Energy.Value, math.Inf(-1), energy-c.Field.Value*sz+1e-12)
		}
	}
}

func TestAFieldOnACrossingHasADegenerateLevel(t *testing.T) {
	t.Parallel()
	for _, backend := range backends {
		result := solve(t, spins(12).plus("SdotS", 1, -1).model(), ground.Options{Backend: backend, Fields: []float64{-1, 0, 1}})
		if level := result.Levels[1]; level.Degeneracy != 13 || *level.Sz != 0 || len(result.Crossings) != 1 {
			t.Fatalf("%s: %+v", backend, result)
		}
		if c := result.Crossings[0]; *c.Below.Sz != -6 || *c.Above.Sz != 6 || math.Abs(c.Field.Value) > c.Field.Error {
			t.Errorf("%s: %+v", backend, c)
		}
	}
}

func TestParticlesFixTheSzOfQubits(t *testing.T) {
	t.Parallel()
	h := check.Must(spins(5).plus("Exchange", 1, 1).model().Sum())
	for _, backend := range backends {
		result := check.Must(ground.Compute(t.Context(), h, ground.Options{Backend: backend, Particles: new(1), Fields: []float64{0, 2}}))
		check.Near(t, string(backend), result.Levels[1].Energy.Value, -math.Cos(math.Pi/6)-2*1.5, 1e-7)
	}
}

func TestOtherFieldsAreSolvedOneByOne(t *testing.T) {
	t.Parallel()
	x := check.Must(hamiltonian.New(1, hamiltonian.Term{Coefficient: 1, Paulis: "X", Qubits: []int{0}}))
	opts := ground.Options{Fields: []float64{4, 0}, FieldOperator: &thermal.Observable{Operator: x}}
	result := solve(t, spins(2).plus("Sz", 0, 6).model(), opts)
	check.Near(t, "in the field", result.Levels[0].Energy.Value, -5-3, 1e-13)
	check.Near(t, "without it", result.Levels[1].Energy.Value, -3-3, 1e-13)
	if result.Crossings != nil || result.Levels[0].Field != 4 {
		t.Errorf("%+v", result)
	}
	for phrase, opts := range map[string]ground.Options{
		"finite": {Fields: []float64{math.NaN()}}, "out of range": {Fields: []float64{0, 1e80}},
		"names": {Fields: []float64{1}, FieldNames: []string{}}, "slash": {Fields: []float64{1}, FieldNames: []string{"a/b"}},
	} {
		_, err := ground.ComputeModel(t.Context(), spins(2).model(), opts)
		if check.Fails(t, err, phrase); !errors.Is(err, thermal.ErrInvalidInput) {
			t.Errorf("%q is not marked as bad input", err)
		}
	}
}

func TestAListOfFieldsResumes(t *testing.T) {
	t.Parallel()
	h := spins(13).plus("SdotS", 1, 1).model()
	for _, backend := range []ground.Backend{ground.Lanczos, ground.DMRG} {
		opts := ground.Options{Backend: backend, Tolerance: 1e-6, Fields: []float64{0.1, 1.4}}
		want := solve(t, h, opts)
		opts.WorkDir = t.TempDir()
		ctx, cancel := context.WithCancel(t.Context())
		stopping := opts
		stopping.Progress = func(fraction float64) {
			if fraction > 0.25 {
				cancel()
			}
		}
		if _, err := ground.ComputeModel(ctx, h, stopping); !errors.Is(err, context.Canceled) {
			t.Fatalf("%s was not interrupted: %v", backend, err)
		}
		if got := solve(t, h, opts); !reflect.DeepEqual(got.Levels, want.Levels) || !reflect.DeepEqual(got.Crossings, want.Crossings) {
			t.Errorf("%s resumes to %+v, not %+v", backend, got, want)
		}
		_, err := ground.ComputeModel(t.Context(), spins(13).plus("SdotS", 1, 2).model(), opts)
		check.Fails(t, err, "another Hamiltonian")
	}
}
