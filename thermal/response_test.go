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
	"github.com/kronsketch/kronsketch/internal/system/ranks"
	"github.com/kronsketch/kronsketch/thermal"
)

var everyBackend = []thermal.Backend{thermal.Exact, thermal.Lanczos, thermal.Vector, thermal.MPO, thermal.MPS}

func named(name string, sites []hamiltonian.Site) []thermal.Observable {
	return []thermal.Observable{check.Must(thermal.NamedModelObservable(name, sites))}
}

func TestTheResponseIsTheSlopeOfTheAverage(t *testing.T) {
	t.Parallel()
	for seed, isReal := range []bool{true, false} {
		m := newRandomModel(check.Rand(uint64(seed)), []string{"1", "0.5", "electron"}, nil, isReal)
		o := thermal.Observable{Model: m.o}
		response := thermal.Observable{Model: m.o, Fluctuation: true, Response: true}
		opts := thermal.Options{Fields: []float64{-1e-5, 1e-5}, FieldOperator: &o, Observables: []thermal.Observable{o}}
		points := check.Must(thermal.ComputeModel(t.Context(), m.h, []float64{0.7}, opts)).Points
		slope := (points[1].Observables[0].Value - points[0].Observables[0].Value) / 2e-5
		mpo := check.Must(hamiltonian.NewModelMPO[complex128](m.h))
		for _, backend := range everyBackend {
			opts := thermal.Options{Backend: backend, Observables: []thermal.Observable{response, o}}
			got := computeModel(t, m.h, opts, 0, 0.7).Points
			check.Near(t, "the response at β = 0", got[0].Observables[0].Value, 0, 0)
			agreesWithin(t, "the response on "+string(backend), got[1].Observables[0], slope, 1e-8*slope, 1e-3*slope)
			if backend != thermal.Lanczos {
				supplied := check.Must(thermal.ComputeMPO(t.Context(), mpo, []float64{0.7}, opts)).Points[0].Observables[0]
				agreesWithin(t, "that of an MPO on "+string(backend), supplied, slope, 1e-8*slope, 1e-3*slope)
			}
		}
	}
}

func TestTheIsingModelRespondsFarLessThanItFluctuates(t *testing.T) {
	t.Parallel()
	for _, backend := range everyBackend[:check.Size(4, 5)] {
		opts := thermal.Options{Backend: backend, Probes: 24}
		for _, name := range []string{"susceptibility", "fluctuation"} {
			opts.Observables = append(opts.Observables, check.Must(thermal.NamedObservable(name, 8)))
		}
		result := compute(t, ising(8, 2), opts, 10)
		agreesWithin(t, "χ on "+string(backend), result.Points[0].Observables[0], 3.7084586, 1e-7, 0.02)
		agreesWithin(t, "the fluctuation on "+string(backend), result.Points[0].Observables[1], 37.16, 0.01, 0.1)
		if !result.Points[0].Reliable {
			t.Errorf("on %s it is unreliable: %q", backend, result.Warnings)
		}
	}
}

// An isotropic magnet's moment turns with the field, so across a field h its response is M/h.
// That operator commutes with the Hamiltonian that the list starts from.
func TestAResponseAcrossAListOfFields(t *testing.T) {
	t.Parallel()
	h := onBonds("0.5", openChain(6), 1, "SdotS")
	for _, backend := range everyBackend {
		opts := thermal.Options{Backend: backend, Fields: []float64{0.8, 0, -2}}
		opts.Observables = slices.Concat(named("susceptibility-x", h.Sites()), named("magnetization", h.Sites()), named("susceptibility", h.Sites()))
		for _, p := range check.Must(thermal.ComputeModel(t.Context(), h, []float64{3}, opts)).Points {
			want := p.Observables[2].Value
			if p.Field != 0 {
				want = p.Observables[1].Value / p.Field
			}
			agreesWithin(t, fmt.Sprint("χ on ", backend, " in the field ", p.Field), p.Observables[0], want, 1e-5, 2e-3)
		}
	}
}

// A spin ½ across a field Δ has the response 1/2Δ when cold.
func TestAVeryColdResponseKeepsItsDigits(t *testing.T) {
	opts := thermal.Options{Observables: []thermal.Observable{check.Must(thermal.NamedObservable("susceptibility", 1))}}
	agreesWithin(t, "χ", compute(t, parse("0.5 X0"), opts, 1e6).Points[0].Observables[0], 0.5, 0, 1e-5)
}

func TestAResponseThatWouldLeaveTheSectorIsRefused(t *testing.T) {
	h := onBonds("0.5", openChain(4), 1, "SdotS")
	_, err := thermal.ComputeModel(t.Context(), h, []float64{1}, thermal.Options{Sz: new(0.0), Observables: named("susceptibility-x", h.Sites())})
	check.Fails(t, err, "would change the fixed total")
}

func TestAResponseOnSeveralRanks(t *testing.T) {
	t.Parallel()
	for _, backend := range []thermal.Backend{thermal.Lanczos, thermal.Vector, thermal.MPO} {
		opts := thermal.Options{Backend: backend, Fields: []float64{0, 0.1}}
		opts.Observables = []thermal.Observable{check.Must(thermal.NamedObservable("susceptibility", 8))}
		results := check.OnRanks(2, func(world ranks.World) thermal.Result {
			return check.Must(thermal.Compute(ranks.With(t.Context(), world), openIsing(8, 2), []float64{1}, opts))
		})
		opts.Backend = thermal.Exact
		want := check.Must(thermal.Compute(t.Context(), openIsing(8, 2), []float64{1}, opts)).Points[1].Observables[0]
		agrees(t, "χ on "+string(backend), results[0].Points[1].Observables[0], want.Value, want.Error)
	}
}

func TestAResponseResumesFromItsWorkFolder(t *testing.T) {
	t.Parallel()
	for _, backend := range []thermal.Backend{thermal.Lanczos, thermal.Vector} {
		opts := thermal.Options{Backend: backend, WorkDir: t.TempDir(), Tolerance: 0.02}
		opts.Observables = []thermal.Observable{check.Must(thermal.NamedObservable("susceptibility", 10))}
		first, again := compute(t, twisted(10), opts, 1), compute(t, twisted(10), opts, 1)
		if again.Matvecs != 0 || first.Points[0].Observables[0] != again.Points[0].Observables[0] {
			t.Errorf("%s found %v, and then %v in %d products", backend, first.Points[0].Observables, again.Points[0].Observables, again.Matvecs)
		}
	}
}

// The transverse response of a long Ising chain is the curvature of its ln Z in the field, which couples to 2Mₓ.
func TestTheResponseOfALongChain(t *testing.T) {
	t.Parallel()
	const step = 1e-3
	sites := check.Size(24, 100)
	for _, field := range check.Size([]float64{1}, []float64{0.3, 1, 2.5}) {
		opts := thermal.Options{Backend: thermal.MPO}
		opts.Observables = []thermal.Observable{check.Must(thermal.NamedObservable("susceptibility-x", sites))}
		for _, p := range compute(t, openIsing(sites, field), opts, check.Size([]float64{0.2, 3}, []float64{0.2, 3, 30})...).Points {
			logZ := func(h float64) float64 { return check.Must(solvable.OpenIsing(sites, h, p.Beta)).LogZ }
			want := (logZ(field+step) - 2*logZ(field) + logZ(field-step)) / (4 * step * step * p.Beta)
			agreesWithin(t, fmt.Sprint("χ at h = ", field, ", β = ", p.Beta), p.Observables[0], want, 3e-5*want, 0.01*want)
		}
	}
}

// respondingModel draws a chain of one of several families, none of which conserves Sᶻ.
func respondingModel(rng *rand.Rand, family, qubits int) hamiltonian.Model {
	names := slices.Repeat([]string{"0.5"}, qubits)
	if family == 5 {
		names = slices.Repeat([]string{"1"}, qubits*5/8)
	}
	var terms termList
	disorder := float64(rng.IntN(2)) * rng.Float64()
	around := func(value float64) float64 { return value * math.Exp(disorder*rng.NormFloat64()) }
	strength := math.Exp(rng.NormFloat64())
	for i := range names {
		next := (i + 1) % len(names)
		isBond := next > 0 && (family != 4 || i%4 != 3)
		bond := func(coefficient float64, operator string) {
			if isBond {
				terms.add(coefficient, operator, i, next)
			}
		}
		switch family {
		case 0: // An Ising chain, ordered or not.
			bond(around(-2), "Sz Sz")
			terms.add(around(strength), "Sx", i)
		case 1: // An easy plane or axis.
			bond(around(1), "SdotS")
			bond(strength-1, "Sx Sx")
		case 2: // A magnet of either sign, across its field.
			bond(around(math.Copysign(1, strength-0.7)), "SdotS")
			terms.add(strength/2, "Sx", i)
		case 3: // No symmetry, and complex.
			bond(rng.NormFloat64(), "Sx Sy")
			bond(around(1), "SdotS")
			terms.add(strength*rng.NormFloat64()/3, "Sx", i)
			terms.add(strength*rng.NormFloat64()/3, "Sz", i)
		case 4: // Clusters apart, with degenerate levels.
			bond(around(-1), "SdotS")
			bond(-strength/10, "Sx Sx")
		case 5: // Spins 1 with a rhombic term.
			bond(around(1), "SdotS")
			terms.add(strength, "Sx Sx", i, i)
			terms.add(-0.3, "Sy Sy", i, i)
		}
	}
	return modelOn(names, terms)
}

func TestTheErrorsOfResponsesCover(t *testing.T) {
	t.Parallel()
	const families = 6
	seed := check.SweepSeed(t)
	type byBackend = map[thermal.Backend][]float64
	distances, notable, shares := byBackend{}, byBackend{}, byBackend{}
	for _, c := range check.SweepCases(t, check.Size(1, 10*families)) {
		rng := rand.New(rand.NewPCG(seed, uint64(c)))
		h := respondingModel(rng, c%families, check.Size(10, 11))
		coldest := check.Size(2, math.Exp(5*rng.Float64()))
		betas := []float64{coldest / 100, coldest / 30, coldest / 10, coldest / 3, coldest}[rng.IntN(5):]
		opts := thermal.Options{Backend: thermal.Exact, Observables: named("susceptibility", h.Sites()), Seed: rng.Uint64()}
		truth := computeModel(t, h, opts, betas...).Points
		for _, opts.Backend = range everyBackend[1:check.Size(4, 5)] {
			if opts.Backend == thermal.MPS && (c%25 != 0 || coldest > 10) {
				continue
			}
			for i, p := range computeModel(t, h, opts, betas...).Points {
				got, want := p.Observables[0], truth[i].Observables[0]
				distance := math.Abs(got.Value-want.Value) / (got.Error + want.Error)
				what := fmt.Sprintf("case %d on %s at β = %.3g: %.8g ± %.2g for %.8g", c, opts.Backend, p.Beta, got.Value, got.Error, want.Value)
				if !p.Reliable || distance > 3 || got.Error > 0.03*want.Value {
					t.Logf("%s, reliable: %t", what, p.Reliable)
				}
				if p.Reliable {
					check.AtMost(t, what+": the distance", distance, 5)
					distances[opts.Backend] = append(distances[opts.Backend], distance)
					if got.Error > 1e-5*want.Value { // Below that, the bound on the finite field's own error leads.
						notable[opts.Backend] = append(notable[opts.Backend], distance)
					}
					shares[opts.Backend] = append(shares[opts.Backend], got.Error/want.Value)
				}
			}
		}
	}
	for backend, all := range distances {
		beyond := slices.DeleteFunc(slices.Clone(all), func(d float64) bool { return d <= 2 })
		t.Logf("%s: %d of %d beyond 2 errors, the worst at %.2g, the median at %.2g; the median error is %.2g of the value, the largest %.2g",
			backend, len(beyond), len(all), slices.Max(all), median(all), median(shares[backend]), slices.Max(shares[backend]))
		check.AtMost(t, string(backend)+": the points beyond 2 errors", float64(len(beyond)), 1+0.08*float64(len(all)))
		check.AtMost(t, string(backend)+": the median error", median(shares[backend]), map[bool]float64{false: 0.03, true: 0.1}[backend == thermal.MPS])
		if len(notable[backend]) >= 5 {
			t.Logf("%s: the median distance is %.2g where the error is above 1e-5", backend, median(notable[backend]))
			check.Between(t, string(backend)+": that distance", median(notable[backend]), 0.02, 1.5)
		}
	}
}
