package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/fit"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/partition"
	"github.com/kronsketch/kronsketch/internal/check"
)

const linearTetramer = `Interactions = [["J1", "SdotS", 0, 1], ["J2", "SdotS", 1, 2], ["J1", "SdotS", 2, 3]]`

func TestAFitLeavesTheNearestMinimum(t *testing.T) {
	tetramer := write(t, linearTetramer) + " --units K "
	truth := pointsOf(t, "", tetramer+"--set J1=-25 --set J2=60 --g 2.1 --temperature log:2:300:40 --observable susceptibility")
	args := tetramer + "--vary J1=10 --vary J2=10 --vary g=2 --data chi=" + measure(t, truth, susceptibilityOf, 0.005, 1, true)
	nearest, best := fitOf(t, args, "--search=false"), fitOf(t, args)
	finds(t, best, map[string]float64{"J1": -25, "J2": 60, "g": 2.1}, 0.05)
	if nearest.Parameters["J1"].Value < 0 || len(nearest.Alternatives) > 0 {
		t.Errorf("the nearest minimum is %v, with the alternatives %v", nearest.Parameters, nearest.Alternatives)
	}
	if len(best.Alternatives) == 0 || !best.Alternatives[0].Excluded || best.Alternatives[0].Residual < 2*best.Residual {
		t.Errorf("the alternatives are %+v", best.Alternatives)
	}
}

// While it is hot, a powder's susceptibility shows only the square of the anisotropy.
func TestAFitListsWhatTheDataCannotExclude(t *testing.T) {
	const ion = "--model heisenberg --sites 1 --spin 3/2 --units K --powder "
	truth := pointsOf(t, "", ion+"--single-ion -10 --temperature log:4:100:20")
	args := ion + "--vary single-ion=5 --data chi=" + measure(t, truth, susceptibilityOf, 0.003, 1, true)
	d := fitOf(t, args)
	if len(d.Alternatives) != 1 || d.Alternatives[0].Excluded || !strings.Contains(fmt.Sprint(d.Warnings), "do not exclude") {
		t.Fatalf("the alternatives are %+v, and the warnings %q", d.Alternatives, d.Warnings)
	}
	covers(t, d, map[string]float64{"single-ion": 10}, 0.05)
	check.Near(t, "the rival", d.Alternatives[0].Parameters["single-ion"].Value, -d.Parameters["single-ion"].Value, 1e-3)
}

func TestADearFitIsSearchedOnFragments(t *testing.T) {
	ring := alternatingRing(t, check.Size(12, 16)) + " --units K "
	truth := pointsOf(t, "", ring+"--set J1=40 --set J2=-25 --temperature log:20:200:12 --observable susceptibility")
	d := fitOf(t, ring+"--backend lanczos --probes 8 --vary J1=-25 --vary J2=-25 --data chi="+measure(t, truth, susceptibilityOf, 0.01, 1, true))
	found := slices.Sorted(slices.Values([]float64{d.Parameters["J1"].Value, d.Parameters["J2"].Value}))
	check.Near(t, "the ferromagnetic coupling", found[0], -25, 8)
	check.Near(t, "the other", found[1], 40, 2)
}

// magnet is a model file's text with the true values of its parameters.
type magnet struct {
	text     string
	names    []string
	values   []float64
	isPowder bool
}

// drawMagnet returns a dimer to a hexamer, or an ion or a dimer with a zero-field splitting.
func drawMagnet(rng *rand.Rand, family int) (m magnet) {
	pick := func(choices ...string) string { return choices[rng.IntN(len(choices))] }
	var spins, rows []string
	couple := func(bonds ...[3]int) {
		for _, b := range bonds {
			rows = append(rows, fmt.Sprintf(`["J%d", "SdotS", %d, %d]`, b[0], b[1], b[2]))
			m.names = append(m.names, fmt.Sprint("J", b[0]))
		}
	}
	third := 2 + rng.IntN(2)
	switch family {
	case 0:
		spins = []string{pick("1/2", "1", "3/2", "5/2"), pick("1/2", "1", "5/2")}
		couple([3]int{1, 0, 1})
	case 1:
		outer := pick("1/2", "1", "3/2")
		spins = []string{outer, pick("1/2", "1", "5/2"), outer}
		couple([3]int{1, 0, 1}, [3]int{2*third - 3, 1, 2}, [3]int{2, 0, 2})
	case 2:
		spins = slices.Repeat([]string{pick("1/2", "1/2", "1")}, 4)
		couple([3]int{1, 0, 1}, [3]int{2, 1, 2}, [3]int{1, 2, 3}, [3]int{third, 0, 2}, [3]int{third, 1, 3})
	case 3:
		spins = []string{pick("1/2", "1", "3/2"), "1/2", "1/2", "1/2", "1/2"}
		couple([3]int{1, 0, 1}, [3]int{1, 0, 2}, [3]int{2, 0, 3}, [3]int{2, 0, 4}, [3]int{third, 1, 2}, [3]int{third, 3, 4})
	case 4:
		spins = slices.Repeat([]string{"1/2"}, 6)
		for i := range 6 {
			couple([3]int{1 + i%third, i, (i + 1) % 6})
		}
	case 5:
		spins, m.isPowder = []string{pick("1", "3/2", "2", "5/2")}, true
		rows, m.names = []string{`["D", "Sz Sz", 0, 0]`}, []string{"D"}
		if third == 3 {
			rows, m.names = append(rows, `["E", "S+ S+", 0, 0]`, `["E", "S- S-", 0, 0]`), append(m.names, "E")
		}
	case 6:
		spins, m.isPowder = []string{"1", pick("1/2", "1")}, true
		rows, m.names = []string{`["D", "Sz Sz", 0, 0]`}, []string{"D"}
		couple([3]int{1, 0, 1})
	}
	m.text = fmt.Sprintf("Sites = [\"%s\"]\nInteractions = [%s]", strings.Join(spins, `", "`), strings.Join(rows, ", "))
	m.names = slices.Compact(slices.Sorted(slices.Values(m.names)))
	for _, name := range m.names {
		size := map[byte]float64{'J': 20, 'D': 8, 'E': 0.6}[name[0]] * math.Exp(0.8*rng.NormFloat64())
		m.values = append(m.values, math.Copysign(size, rng.Float64()-0.4))
	}
	return m
}

// The best minimum is taken to be the one that the true values lie in, unless the search finds a better one.
func TestFitsEndAtTheBestMinimumFromPoorStarts(t *testing.T) {
	const families = 7
	seed := check.SweepSeed(t)
	cases := check.SweepCases(t, check.Size(4, 200))
	var misses, nearMisses float64
	for _, c := range cases {
		rng := rand.New(rand.NewPCG(seed, uint64(c)))
		m := drawMagnet(rng, c%families)
		system := write(t, m.text) + fmt.Sprintf(" --units K --powder=%t", m.isPowder)
		g := 1.9 + 0.4*rng.Float64()
		truth, fromTruth, fromAfar := fmt.Sprint(" --g ", g), "", ""
		for i, name := range m.names {
			truth += fmt.Sprintf(" --set %s=%v", name, m.values[i])
			fromTruth += fmt.Sprintf(" --vary %s=%v", name, m.values[i])
			fromAfar += fmt.Sprintf(" --vary %s=%v", name, m.values[i]*[]float64{-1, 10, 0.1, -10, -0.1}[rng.IntN(5)])
		}
		if rng.IntN(4) > 0 {
			fromTruth, fromAfar = fromTruth+fmt.Sprint(" --vary g=", g), fromAfar+" --vary g=2"
		} else {
			fromTruth, fromAfar = fromTruth+fmt.Sprint(" --g ", g), fromAfar+fmt.Sprint(" --g ", g)
		}
		noise, hasErrors := 0.002*math.Pow(10, rng.Float64()), rng.IntN(2) == 0
		points := pointsOf(t, "", system+truth+" --temperature log:2:300:30 --observable susceptibility")
		chiT := func(p partition.Point) float64 { return susceptibilityOf(p) * *p.Temperature }
		data := " --data chiT=" + measure(t, points, chiT, noise, rng.Uint64(), hasErrors)
		for _, field := range []string{"1", "5"}[:min(2, rng.IntN(4))] {
			points := pointsOf(t, "", system+truth+" --temperature log:2:10:5 --observable magnetization --field "+field)
			moment := func(p partition.Point) float64 { return p.Observables["magnetization"].Value }
			data += " --data magnetization@" + field + "=" + measure(t, points, moment, noise, rng.Uint64(), hasErrors)
		}
		want := misfitOf(fitOf(t, system+data+fromTruth, "--search=false"), hasErrors)
		if near := misfitOf(fitOf(t, system+data+fromAfar, "--search=false"), hasErrors); near > want+0.1 {
			nearMisses++
		}
		d := fitOf(t, system+data+fromAfar, fmt.Sprint("--seed=", rng.Uint32()))
		if got := misfitOf(d, hasErrors); got > want+0.1 {
			misses++
			var found []float64
			for _, name := range d.Varied {
				found = append(found, d.Parameters[name].Value)
			}
			t.Logf("case %d is worse by %.3g in χ²: %.4g for %.4g of %q", c, got-want, found, m.values, m.text)
		}
	}
	t.Logf("%v of %d fits miss the best minimum, and %v without the search", misses, len(cases), nearMisses)
	check.AtMost(t, "the share of misses", misses/float64(len(cases)), 0.02)
}

// misfitOf returns −2 ln of a fit's likelihood, up to a constant.
func misfitOf(d fit.Document, hasErrors bool) (misfit float64) {
	for _, set := range d.Data {
		count := float64(len(set.Value))
		if !hasErrors {
			misfit += 2 * count * math.Log(set.Residual)
			continue
		}
		for i, value := range set.Value {
			residual := (value - set.Fit[i]) / set.Error[i]
			misfit += residual * residual
		}
	}
	return misfit
}
