package main

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/partition"
	"github.com/kronsketch/kronsketch/internal/check"
)

// These are N_A·μ_B²/k_B, μ_B/k_B and N_A·k_B, to the digits of a textbook.
const curie, bohr, gas = 0.375148, 0.671714, 8.314463

func pointsOf(t *testing.T, input, args string) []partition.Point {
	t.Helper()
	return partitionOf(t, input, strings.Fields(args)...).Results
}

func agreesToSixDigits(t *testing.T, what string, got, want float64) {
	t.Helper()
	check.Near(t, what, got, want, 5e-6*math.Abs(want))
}

func bleaneyBowers(coupling, g, temperature float64) float64 {
	return 2 * curie * g * g / temperature / (3 + math.Exp(coupling/temperature))
}

func TestOneSpinFollowsCurieAndBrillouin(t *testing.T) {
	const g = 2.1
	for _, spin := range []float64{0.5, 1, 3.5} {
		for _, unit := range []string{"K", "meV", "cm-1"} {
			args := fmt.Sprintf("--model heisenberg --sites 1 --spin %v --units %s --g %v --temperature 2,30 "+
				"--field 0,5,-0.5 --observable magnetization --observable susceptibility", spin, unit, g)
			for _, p := range pointsOf(t, "", args) {
				if *p.Field == 0 {
					agreesToSixDigits(t, args, p.Observables["susceptibility"].Value, curie*g*g*spin*(spin+1)/3 / *p.Temperature)
					continue
				}
				x := g * bohr * *p.Field / *p.Temperature
				agreesToSixDigits(t, args, p.Observables["magnetization"].Value, g*((spin+0.5)/math.Tanh((spin+0.5)*x)-0.5/math.Tanh(x/2)))
			}
		}
	}
}

func TestOneSpinHasTheSchottkyPeak(t *testing.T) {
	const splitting = 2.0023 * bohr * 3
	for _, model := range []string{"--model heisenberg --sites 1", "--model tfim --sites 1", "-"} {
		args := fmt.Sprintf("%s --units meV --field 3 --temperature %v,1e5", model, splitting/2.399357)
		points := pointsOf(t, `Interactions = [[0, "Sz", 0]]`, args)
		agreesToSixDigits(t, model+": the peak", points[0].HeatCapacity, 0.4392288*gas)
		agreesToSixDigits(t, model+": the energy", points[0].Energy, -splitting/2/11.60452*math.Tanh(2.399357/2))
		agreesToSixDigits(t, model+": the entropy", points[1].Entropy, gas*math.Ln2)
	}
}

func TestADimerFollowsBleaneyAndBowersOnEachBackend(t *testing.T) {
	for unit, kelvin := range map[string]float64{"K": 1, "meV": 11.60452, "cm-1": 1.438777} {
		for _, backend := range []string{"exact", "lanczos", "vector", "mpo"} {
			args := fmt.Sprintf("--model heisenberg --sites 2 --boundary open --coupling %v --units %s --backend %s "+
				"--temperature 20,100 --observable susceptibility", 50/kelvin, unit, backend)
			for _, p := range pointsOf(t, "", args) {
				agreesToSixDigits(t, args, p.Observables["susceptibility"].Value, bleaneyBowers(50, 2.0023, *p.Temperature))
			}
		}
	}
}

const rhombicPair = `Sites = ["1", "3/2"]
Interactions = [[2, "SdotS", 0, 1], [3, "Sz Sz", 0, 0], [1.5, "Sx Sx", 1, 1], [0.7, "Sx Sy", 0, 1], [0.4, "Sx Sz", 0, 1]]`

func TestTheSusceptibilityIsTheSlopeOfTheMagnetization(t *testing.T) {
	const step, tesla = 1e-3, 1e4 / 5584.939 // So many μ_B come from 1 cm³/mol in 1 T.
	for _, mode := range []string{"--observable magnetization --observable susceptibility", "--powder"} {
		d := partitionOf(t, rhombicPair, strings.Fields("- --units K --temperature 1.5 --field 1.999,2,2.001 "+mode)...)
		slope := (d.Results[2].Observables["magnetization"].Value - d.Results[0].Observables["magnetization"].Value) / (2 * step)
		agreesToSixDigits(t, mode, tesla*d.Results[1].Observables["susceptibility"].Value, slope)
		if len(d.Warnings) > 0 || !d.Results[1].Reliable {
			t.Errorf("%s warns %q", mode, d.Warnings)
		}
	}
	const flags = "- --units K --temperature 1.5 --field 2 --observable susceptibility --observable fluctuation "
	for _, mode := range []string{"--backend lanczos", "--powder"} {
		p := partitionOf(t, rhombicPair, strings.Fields(flags+mode)...).Results[0]
		check.Between(t, mode+": χ over the fluctuation", susceptibilityOf(p)/p.Observables["fluctuation"].Value, 0.1, 0.999)
	}
}

func TestAPowderOfSpinsOneHasTheKnownSusceptibility(t *testing.T) {
	const d = 8.0
	for _, axis := range []string{"Sz Sz", "Sx Sx", "Sy Sy"} {
		for _, p := range pointsOf(t, fmt.Sprintf("Sites = [\"1\"]\nInteractions = [[%v, %q, 0, 0]]", d, axis), "- --units K --g 2 --powder --temperature 1,5,100") {
			upper := math.Exp(-d / *p.Temperature)
			along, across := 2*upper / *p.Temperature, 2*(1-upper)/d
			agreesToSixDigits(t, axis, p.Observables["susceptibility"].Value, 4*curie*(along+2*across)/3/(1+2*upper))
		}
	}
}

// A spin ½ in a fixed field b and a turning one h has the level splitting |b + h|, whose average is a plain integral.
func TestAPowderAverageIsAnIntegralOverTheSphere(t *testing.T) {
	const b, h, beta, steps = 1.0, 1.3, 4.0, 4000
	var logZ, magnetization float64
	for i := range steps {
		cos := 2*(float64(i)+0.5)/steps - 1
		size := math.Sqrt(b*b + h*h + 2*b*h*cos)
		logZ += math.Log(2*math.Cosh(beta*size/2)) / steps
		magnetization += math.Tanh(beta*size/2) / 2 * (h + b*cos) / size / steps
	}
	for _, terms := range []string{`[-1, "Sz", 0]`, `[-0.6, "Sx", 0], [0.8, "Sy", 0]`} {
		p := pointsOf(t, "Interactions = ["+terms+"]", "- --powder --field 1.3 --beta 4")[0]
		got := p.Observables["magnetization"]
		check.Near(t, "ln Z", p.LogZ, logZ, p.LogZError+1e-7)
		check.Near(t, "the magnetization", got.Value, magnetization, got.Error+1e-7)
		check.AtMost(t, "its error", got.Error, 1e-5)
	}
}

// Far below its barrier, an easy-axis spin has the two levels ±h·S·cos θ, which differ only in a narrow band.
func TestAColdPowderWithAnEasyAxis(t *testing.T) {
	const x, steps = 400.0, 200_000 // The first is β·h·S.
	var entropy float64
	for i := range steps {
		y := x * (float64(i) + 0.5) / steps
		entropy += (math.Log1p(math.Exp(-2*y)) + 2*y/(1+math.Exp(2*y))) / steps
	}
	p := pointsOf(t, "", "--model heisenberg --sites 1 --spin 5/2 --single-ion -1e4 --powder --field 1 --beta 160")[0]
	check.Near(t, "the entropy", p.Entropy, entropy, p.EntropyError+1e-4*entropy)
	check.AtMost(t, "its error", p.EntropyError, 1e-3*entropy)
}

// An observable of the user's needs the backend, where a small system otherwise has its own matrices.
func TestBothWaysToAPowderAgree(t *testing.T) {
	const args = "--model heisenberg --sites 1 --spin 1 --single-ion 1 --powder --field 0.4 --beta 0,1"
	direct, general := pointsOf(t, "", args), partitionOf(t, "", append(strings.Fields(args), "--observable", "z=Sz Sz 0 0")...)
	for i, p := range general.Results {
		got := []float64{direct[i].LogZ, direct[i].Energy, direct[i].HeatCapacity, direct[i].Entropy, susceptibilityOf(direct[i])}
		for k, want := range []float64{p.LogZ, p.Energy, p.HeatCapacity, p.Entropy, susceptibilityOf(p)} {
			check.Near(t, fmt.Sprint("quantity ", k), got[k], want, 1e-6)
		}
	}
}

func TestTheLowestLevelsTakeUnits(t *testing.T) {
	d := groundOf(t, strings.Fields("--model heisenberg --sites 2 --boundary open --units K --g 2 --field 0.5,10 --observable magnetization")...)
	check.Near(t, "the singlet", d.Levels[0].Energy, -0.75, 1e-12)
	agreesToSixDigits(t, "the triplet", d.Levels[1].Energy, 0.25-20*bohr)
	check.Near(t, "its moment", d.Levels[1].Observables["magnetization"].Value, 2, 1e-12)
}

func refuses(t *testing.T, input, args, phrase string) {
	t.Helper()
	code, stdout, stderr := invoke(t.Context(), input, strings.Fields(args)...)
	if code != cli.ExitBadInput || stdout != "" || !strings.Contains(stderr, phrase) {
		t.Errorf("%s gave exit %d and %q, want %q", args, code, stderr, phrase)
	}
}

func TestBadUnitsAndPowdersAreRefused(t *testing.T) {
	for args, phrase := range map[string]string{
		"--units MeV":                              "use K, meV or cm-1",
		"--g 2":                                    "needs --units",
		"--units K --g 0":                          "positive",
		"--units K --g NaN":                        "positive",
		"--powder --backend lanczos":               "exact backend",
		"--powder --sz 0":                          "Sz cannot be fixed",
		"--powder --correlations":                  "does not go with",
		"--powder --observable susceptibility-x":   "does not go with",
		"--correlations --backend vector":          "exact, lanczos or mpo",
		"--correlations --sites 9000 --beta 1:2:9": "correlations",
	} {
		refuses(t, "", "partition --model heisenberg --sites 4 "+args, phrase)
	}
	refuses(t, "", "partition --model heisenberg --sites 8 --spin 3/2 --single-ion 1 --field 1 --powder", "use fewer sites")
	spinless := "Sites = [\"fermion\"]\nInteractions = [[1, \"Hop\", 0, 1]]"
	refuses(t, spinless, "partition - --powder", "sites with spins")
	refuses(t, spinless, "partition - --correlations", "no site has a spin")
	refuses(t, "", "partition --model tfim --sites 4 --powder", "transverse")
}
