package thermal_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/thermal"
)

// twoPhases is a model whose cold phase has next to no weight while hot, with ln Z in closed form.
type twoPhases struct {
	h        hamiltonian.Model
	logZ     func(beta float64) float64
	crossing float64 // The phases are about even at this β.
}

func logSum(logs ...float64) float64 { return floats.LogSumExp(logs) }

// termList gathers real terms.
type termList []interaction

func (l *termList) add(coefficient float64, operator string, sites ...int) {
	*l = append(*l, interaction{Coefficient: complex(coefficient, 0), Operator: operator, Sites: sites})
}

// switched has a spin that either earns an energy, or binds two of each three other spins into a singlet.
func switched(cells int, earned float64, axis string) twoPhases {
	var terms termList
	terms.add(-earned/2, "Id", 0)
	terms.add(-earned, axis, 0)
	for cell := range cells {
		i := 1 + 3*cell
		for _, a := range []string{"Sx", "Sy", "Sz"} {
			terms.add(0.5, a+" "+a, i, i+1)
			terms.add(-1, axis+" "+a+" "+a, 0, i, i+1)
		}
	}
	n := float64(cells)
	logZ := func(beta float64) float64 {
		return logSum(3*n*math.Ln2+beta*earned, n*(math.Ln2+logSum(0.75*beta, math.Log(3)-0.25*beta)))
	}
	return twoPhases{modelOn(slices.Repeat([]string{"0.5"}, 1+3*cells), terms), logZ, 2 * n * math.Ln2 / (0.75*n - earned)}
}

// starOfSpins has a central spin in a transverse field. Down, it polarises all others, and up it leaves them free.
func starOfSpins(spins int, gain, across float64) twoPhases {
	n := float64(spins)
	bias := n/2 - gain
	var terms termList
	terms.add(-bias, "Sz", 0)
	terms.add(-2*across, "Sx", 0)
	for i := 1; i <= spins; i++ {
		terms.add(-0.5, "Sz", i)
		terms.add(1, "Sz Sz", 0, i)
	}
	logZ := func(beta float64) float64 {
		var logs []float64
		logWays := 0.0
		for up := 0.0; up <= n; up++ {
			m := up - n/2
			level := math.Hypot((m-bias)/2, across)
			logs = append(logs, logWays+beta*m/2+logSum(beta*level, -beta*level))
			logWays += math.Log((n - up) / (up + 1))
		}
		return logSum(logs...)
	}
	return twoPhases{modelOn(slices.Repeat([]string{"0.5"}, 1+spins), terms), logZ, n * math.Ln2 / gain}
}

// latticeGas returns ln Z of an open chain of cells, each empty or in one of some filled states.
func latticeGas(cells int, filled, cost, attraction float64) func(beta float64) float64 {
	return func(beta float64) float64 {
		fugacity := math.Log(filled) - beta*cost
		empty, full := 0.0, fugacity
		for range cells - 1 {
			empty, full = logSum(empty, full), fugacity+logSum(empty, full+beta*attraction)
		}
		return logSum(empty, full)
	}
}

// firstOrder has spins 1 whose Sᶻ = ±1 cost an energy and attract each other. All at 0 is lower by a gain.
func firstOrder(sites int, gain float64) twoPhases {
	cost := (float64(sites-1) + gain) / float64(sites)
	var terms termList
	for i := range sites {
		terms.add(cost, "Sz Sz", i, i)
		if i > 0 {
			terms.add(-1, "Sz Sz Sz Sz", i-1, i-1, i, i)
		}
	}
	return twoPhases{modelOn(slices.Repeat([]string{"1"}, sites), terms), latticeGas(sites, 2, cost, 1), float64(sites) * math.Ln2 / gain}
}

// rungs is the same for pairs of spins ½, whose triplets attract each other. The cold phase is entangled.
func rungs(pairs int, gain float64) twoPhases {
	cost := (float64(pairs-1) + gain) / float64(pairs)
	names := slices.Repeat([]string{"0.5"}, 2*pairs)
	triplet := func(pair int, factor float64) hamiltonian.Model {
		var terms termList
		terms.add(0.75*factor, "Id", 0)
		terms.add(factor, "SdotS", 2*pair, 2*pair+1)
		return modelOn(names, terms)
	}
	h := triplet(0, cost)
	for pair := 1; pair < pairs; pair++ {
		both := check.Must(triplet(pair-1, -1).Mul(triplet(pair, 1)))
		h = check.Must(check.Must(h.Add(triplet(pair, cost))).Add(both))
	}
	return twoPhases{h, latticeGas(pairs, 3, cost, 1), float64(pairs) * math.Log(3) / gain}
}

// require holds a reliable point to the closed form and its derivatives.
func (m twoPhases) require(t *testing.T, what string, p thermal.Point) {
	t.Helper()
	logZ := m.logZ(p.Beta)
	if *p.LogZLowerBound > logZ+1e-13*(1+math.Abs(logZ)) {
		t.Errorf("%s: the lower bound %v exceeds ln Z = %v", what, *p.LogZLowerBound, logZ)
	}
	if !p.Reliable {
		return
	}
	// The closed form sums terms of up to β times the sites, and has their rounding.
	const step = 1e-3
	rounding := 1e-15 * (1 + p.Beta) * float64(len(m.h.Sites()))
	at := func(steps float64) float64 { return m.logZ(p.Beta*(1+steps*step)) - logZ }
	energy := (8*(at(-1)-at(1)) - (at(-2) - at(2))) / (12 * step)
	heatCapacity := (16*(at(-1)+at(1)) - (at(-2) + at(2))) / (12 * step * step)
	agreesWithin(t, what+": ln Z", p.LogZ, logZ, rounding, 0.4)
	check.Near(t, what+": β·E", p.Beta*p.Energy.Value, energy, 5*p.Beta*p.Energy.Error+2*rounding/step+1e-6*heatCapacity)
	check.Near(t, what+": C", p.HeatCapacity.Value, heatCapacity, 5*p.HeatCapacity.Error+6*rounding/step/step+1e-4*heatCapacity)
}

// The quick sizes keep their phases at the first attempt. Package mpo has quick cases that lose them.
func TestLostPhasesAreRecovered(t *testing.T) {
	t.Parallel()
	for name, m := range map[string]twoPhases{
		"a switch":    switched(check.Size(12, 64), 0.69*check.Size(12.0, 64), "Sz"),
		"first order": firstOrder(check.Size(24, 40), 0.2),
		"rungs":       rungs(check.Size(16, 30), 0.5),
	} {
		opts := thermal.Options{Backend: thermal.MPO, Correlations: true}
		opts.Observables = slices.Concat(named("magnetization", m.h.Sites()), named("fluctuation", m.h.Sites()))
		result := computeModel(t, m.h, opts, []float64{m.crossing, 0.95 * m.crossing, 1.3 * m.crossing, 1}[:check.Size(1, 4)]...)
		for _, p := range result.Points {
			what := fmt.Sprint(name, " at β = ", p.Beta)
			if !p.Reliable {
				t.Errorf("%s is unreliable: %q", what, result.Warnings)
			}
			m.require(t, what, p)
			sites := len(m.h.Sites())
			uniform := check.Must(p.Correlations.StructureFactor(make([][]float64, sites), nil))
			mean, fluctuation := p.Observables[0], p.Observables[1]
			check.Near(t, what+": ⟨M²⟩", fluctuation.Value/p.Beta+mean.Value*mean.Value, float64(sites)*uniform.Value, 1e-3)
		}
	}
}

func TestAPhaseThatCannotBeRecoveredIsNoticed(t *testing.T) {
	if !check.Long {
		t.Skip("package mpo has a quick case")
	}
	t.Parallel()
	m := starOfSpins(110, 0.05, 0)
	mpo := check.Must(hamiltonian.NewModelMPO[float64](m.h)) // In this form it has no site to branch at.
	result := check.Must(thermal.ComputeMPO(t.Context(), mpo, []float64{0.01, 0.97 * m.crossing, 2 * m.crossing}, thermal.Options{}))
	for i, p := range result.Points {
		m.require(t, fmt.Sprint("β = ", p.Beta), p)
		if p.Reliable != (i == 0) || !warns(result, "has lost a phase") {
			t.Errorf("at β = %v, reliable is %t, with the warnings %q", p.Beta, p.Reliable, result.Warnings)
		}
	}
}

func TestNoLostPhaseIsReliable(t *testing.T) {
	t.Parallel()
	seed := check.SweepSeed(t)
	var points, reliable float64
	for _, c := range check.SweepCases(t, check.Size(4, 80)) {
		rng := rand.New(rand.NewPCG(seed, uint64(c)))
		size, gain := 16+rng.IntN(check.Size(20, 90)), math.Exp(rng.NormFloat64()/2-0.5)
		var m twoPhases
		switch c % 4 {
		case 0:
			m = switched(size/2, float64(size/2)*(0.75-gain/10), []string{"Sx", "Sy", "Sz"}[rng.IntN(3)])
		case 1:
			m = starOfSpins(size, gain, float64(rng.IntN(2))*rng.Float64()/3)
		case 2:
			m = firstOrder(size, gain)
		case 3:
			m = rungs(size/2, gain)
		}
		var betas []float64
		for range 1 + rng.IntN(4) {
			betas = append(betas, m.crossing*math.Exp(0.3*rng.NormFloat64()))
		}
		result := computeModel(t, m.h, thermal.Options{Backend: thermal.MPO, Seed: rng.Uint64()}, betas...)
		for _, p := range result.Points {
			what := fmt.Sprintf("case %d of size %d at %.3g times the crossing", c, size, p.Beta/m.crossing)
			m.require(t, what, p)
			points++
			if p.Reliable {
				reliable++
			} else {
				t.Logf("%s is unreliable, and off by %.2g", what, p.LogZ.Value-m.logZ(p.Beta))
			}
		}
	}
	t.Logf("%v of %v points are reliable", reliable, points)
	check.Between(t, "the share of reliable points", reliable/points, 0.7, 1)
}
