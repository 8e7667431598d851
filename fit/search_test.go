package fit_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/kronsketch/kronsketch/fit"
	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/laboratory"
	"github.com/kronsketch/kronsketch/thermal"
)

var tetramer = modelOf(halves(4), bond("J1", 0, 1), bond("J2", 1, 2), bond("J1", 2, 3))

func TestAFitLeavesTheNearestMinimum(t *testing.T) {
	truth, starts := values{"J1": -25, "J2": 60, "g": 2.1}, vary("J1 J2 g", 10, 10, 2)
	data := noisy(exactCurve(t, tetramer, truth, inKelvin, fit.Susceptibility, between(2, 300, 40)), 0.005, 1, true)
	near, best := solve(t, nearest, tetramer, inKelvin, starts, data), solve(t, search, tetramer, inKelvin, starts, data)
	finds(t, best, truth, 0.05)
	if near.Parameters[0].Value < 0 || len(near.Alternatives) > 0 {
		t.Errorf("the nearest minimum is %v, with the alternatives %v", near.Parameters, near.Alternatives)
	}
	if len(best.Alternatives) == 0 || !best.Alternatives[0].Excluded || best.Alternatives[0].Residual < 2*best.Residual {
		t.Errorf("the alternatives are %+v", best.Alternatives)
	}
}

// Neither parameter enters linearly, and the model refuses most values of one.
func TestTheSearchKeepsToWhatAModelAllows(t *testing.T) {
	model := func(c values) (hamiltonian.Model, error) {
		if c["ratio"] < 0 || c["ratio"] > 1 {
			return hamiltonian.Model{}, errors.New("the ratio is out of range")
		}
		return tetramer(values{"J1": c["J"], "J2": c["J"] * math.Sqrt(c["ratio"])})
	}
	truth := values{"J": 30, "ratio": 0.5}
	data := noisy(exactCurve(t, model, truth, inKelvin, fit.Susceptibility, between(5, 300, 12)), 0.005, 1, true)
	finds(t, solve(t, search, model, inKelvin, vary("J ratio", -10, 1), data), truth, 0.05)
}

// While it is hot, a powder's susceptibility shows only the square of the anisotropy.
func TestAFitListsWhatTheDataCannotExcludeOnAnyThreads(t *testing.T) {
	ion, sample := modelOf([]float64{1.5}, term{"D", "Sz Sz", 0, 0}), laboratory.Sample{Unit: laboratory.Kelvin, Powder: true}
	data := noisy(exactCurve(t, ion, values{"D": -10}, sample, fit.Susceptibility, between(4, 100, 20)), 0.003, 1, true)
	run := func() fit.Result { return solve(t, search, ion, sample, vary("D", 5), data) }
	r, again := check.OnThreads(1, run), check.OnThreads(3, run)
	if len(r.Alternatives) != 1 || r.Alternatives[0].Excluded || !strings.Contains(fmt.Sprint(r.Warnings), "do not exclude") {
		t.Fatalf("the alternatives are %+v, and the warnings %q", r.Alternatives, r.Warnings)
	}
	covers(t, r, values{"D": 10}, 0.05)
	check.Near(t, "the rival", r.Alternatives[0].Parameters[0].Value, -r.Parameters[0].Value, 1e-3)
	if !reflect.DeepEqual(r.Alternatives, again.Alternatives) {
		t.Errorf("one thread gives %v, and three give %v", r.Alternatives, again.Alternatives)
	}
}

func TestADearFitIsSearchedOnFragments(t *testing.T) {
	model, truth, starts := ring(12, "J1"), values{"J1": 40}, vary("J1", -25)
	if check.Long {
		model, truth, starts = ring(16, "J1", "J2"), values{"J1": 40, "J2": -25}, vary("J1 J2", -25, -25)
	}
	data := noisy(exactCurve(t, model, truth, inKelvin, fit.Susceptibility, between(20, 200, 12)), 0.01, 1, true)
	found := solve(t, fit.Options{Seed: 1, Backend: thermal.Lanczos, Probes: 8}, model, inKelvin, starts, data).Parameters
	first, last := found[0].Value, found[len(found)-1].Value
	check.Near(t, "the antiferromagnetic coupling", max(first, last), 40, 2)
	if check.Long {
		check.Near(t, "the other", min(first, last), -25, 8)
	}
}

// drawMagnet returns a dimer to a hexamer, or an ion or a dimer with a zero-field splitting.
func drawMagnet(rng *rand.Rand, family int) (spins []float64, terms []term, isPowder bool) {
	pick := func(choices ...float64) float64 { return choices[rng.IntN(len(choices))] }
	couple := func(bonds ...[3]int) {
		for _, b := range bonds {
			terms = append(terms, bond(fmt.Sprint("J", b[0]), b[1], b[2]))
		}
	}
	third := 2 + rng.IntN(2)
	switch family {
	case 0:
		spins = []float64{pick(0.5, 1, 1.5, 2.5), pick(0.5, 1, 2.5)}
		couple([3]int{1, 0, 1})
	case 1:
		outer := pick(0.5, 1, 1.5)
		spins = []float64{outer, pick(0.5, 1, 2.5), outer}
		couple([3]int{1, 0, 1}, [3]int{2*third - 3, 1, 2}, [3]int{2, 0, 2})
	case 2:
		spins = slices.Repeat([]float64{pick(0.5, 0.5, 1)}, 4)
		couple([3]int{1, 0, 1}, [3]int{2, 1, 2}, [3]int{1, 2, 3}, [3]int{third, 0, 2}, [3]int{third, 1, 3})
	case 3:
		spins = append([]float64{pick(0.5, 1, 1.5)}, halves(4)...)
		couple([3]int{1, 0, 1}, [3]int{1, 0, 2}, [3]int{2, 0, 3}, [3]int{2, 0, 4}, [3]int{third, 1, 2}, [3]int{third, 3, 4})
	case 4:
		spins = halves(6)
		for i := range 6 {
			couple([3]int{1 + i%third, i, (i + 1) % 6})
		}
	case 5:
		spins, terms = []float64{pick(1, 1.5, 2, 2.5)}, []term{{"D", "Sz Sz", 0, 0}}
		if third == 3 {
			terms = append(terms, term{"E", "S+ S+", 0, 0}, term{"E", "S- S-", 0, 0})
		}
	case 6:
		spins, terms = []float64{1, pick(0.5, 1)}, []term{{"D", "Sz Sz", 0, 0}}
		couple([3]int{1, 0, 1})
	}
	return spins, terms, family >= 5
}

// The best minimum is taken to be the one that the true values lie in, unless the search finds a better one.
func TestFitsEndAtTheBestMinimumFromPoorStarts(t *testing.T) {
	const families = 7
	seed := check.SweepSeed(t)
	cases := check.SweepCases(t, check.Size(2, 200))
	var misses, nearMisses float64
	for _, c := range cases {
		rng := rand.New(rand.NewPCG(seed, uint64(c)))
		spins, terms, isPowder := drawMagnet(rng, c%families)
		model, truth := modelOf(spins, terms...), values{}
		var names []string
		for _, t := range terms {
			names = append(names, t.coupling)
		}
		names = slices.Compact(slices.Sorted(slices.Values(names)))
		for _, name := range names {
			size := map[byte]float64{'J': 20, 'D': 8, 'E': 0.6}[name[0]] * math.Exp(0.8*rng.NormFloat64())
			truth[name] = math.Copysign(size, rng.Float64()-0.4)
		}
		truth["g"] = 1.9 + 0.4*rng.Float64()
		var fromTruth, fromAfar []fit.Parameter
		for _, name := range names {
			fromTruth = append(fromTruth, vary(name, truth[name])...)
			fromAfar = append(fromAfar, vary(name, truth[name]*[]float64{-1, 10, 0.1, -10, -0.1}[rng.IntN(5)])...)
		}
		sample := laboratory.Sample{Unit: laboratory.Kelvin, G: truth["g"], Powder: isPowder}
		if rng.IntN(4) > 0 {
			sample.G, fromTruth, fromAfar = 0, append(fromTruth, vary("g", truth["g"])...), append(fromAfar, vary("g", 2)...)
		}
		noise, hasErrors := 0.002*math.Pow(10, rng.Float64()), rng.IntN(2) == 0
		curves := []fit.Curve{noisy(exactCurve(t, model, truth, sample, fit.SusceptibilityT, between(2, 300, 30)), noise, rng.Uint64(), hasErrors)}
		for _, field := range []float64{1, 5}[:min(2, rng.IntN(4))] {
			curves = append(curves, noisy(exactCurve(t, model, truth, sample, fit.Magnetization, between(2, 10, 5), field), noise, rng.Uint64(), hasErrors))
		}
		want := misfitOf(solve(t, nearest, model, sample, fromTruth, curves...), hasErrors)
		if check.Long && misfitOf(solve(t, nearest, model, sample, fromAfar, curves...), hasErrors) > want+0.1 {
			nearMisses++
		}
		r := solve(t, fit.Options{Seed: uint64(rng.Uint32())}, model, sample, fromAfar, curves...)
		if got := misfitOf(r, hasErrors); got > want+0.1 {
			misses++
			t.Logf("case %d is worse by %.3g in χ²: %v for %.4v, with the spins %v", c, got-want, r.Parameters, truth, spins)
		}
	}
	t.Logf("%v of %d fits miss the best minimum, and in a long run %v without the search", misses, len(cases), nearMisses)
	check.AtMost(t, "the share of misses", misses/float64(len(cases)), 0.02)
}

// misfitOf returns −2 ln of a fit's likelihood, up to a constant.
func misfitOf(r fit.Result, hasErrors bool) (misfit float64) {
	for _, curve := range r.Curves {
		if !hasErrors {
			misfit += 2 * float64(len(curve.Points)) * math.Log(curve.Residual)
			continue
		}
		for i, p := range curve.Points {
			residual := (p.Value - curve.Fit[i].Value) / p.Error
			misfit += residual * residual
		}
	}
	return misfit
}
