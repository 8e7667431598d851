package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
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

func TestADimerFollowsBleaneyAndBowersInEachUnit(t *testing.T) {
	for unit, kelvin := range map[string]float64{"k": 1, "meV": 11.60452, "1/cm": 1.438777} {
		args := fmt.Sprintf("--model heisenberg --sites 2 --boundary open --coupling %v --units %s --g 2.1 "+
			"--temperature 20 --observable susceptibility", 50/kelvin, unit)
		agreesToSixDigits(t, args, pointsOf(t, "", args)[0].Observables["susceptibility"].Value, bleaneyBowers(50, 2.1, 20))
	}
}

// Each of two separate spins 1 has the powder's χ of van Vleck, and the fluctuation of a free spin.
func TestAPowderTakesUnitsAndIsPerSite(t *testing.T) {
	const d, temperature = 8.0, 5.0
	p := pointsOf(t, "", "--model heisenberg --sites 2 --spin 1 --coupling 0 --single-ion 8 --units K --g 2 --temperature 5 "+
		"--powder --per-site --observable fluctuation")[0]
	upper := math.Exp(-d / temperature)
	along, across := 2*upper/temperature, 2*(1-upper)/d
	agreesToSixDigits(t, "χ", p.Observables["susceptibility"].Value, 4*curie*(along+2*across)/3/(1+2*upper))
	agreesToSixDigits(t, "the fluctuation", p.Observables["fluctuation"].Value, 4*curie*2/3/temperature)
	agreesToSixDigits(t, "ln Z", p.LogZ, math.Log(1+2*upper))
}

func TestPerSiteDividesValuesAndErrors(t *testing.T) {
	const args = "--model heisenberg --sites 4 --field 0.3 --backend mps --probes 8 --observable magnetization --observable particles=Z0"
	list := func(p partition.Point) []float64 {
		return []float64{
			p.LogZ, p.LogZError, *p.LogZLowerBound, *p.FreeEnergy, *p.FreeEnergyError, p.Energy, p.EnergyError, p.HeatCapacity,
			p.HeatCapacityError, p.Entropy, p.EntropyError, p.Observables["magnetization"].Value, p.Observables["magnetization"].Error,
		}
	}
	whole, each := partitionOf(t, "", strings.Fields(args)...), partitionOf(t, "", strings.Fields(args+" --per-site")...)
	for i, total := range list(whole.Results[0]) {
		check.Near(t, fmt.Sprint("number ", i), list(each.Results[0])[i], total/4, 0)
	}
	if whole.PerSite || !each.PerSite || each.Results[0].Observables["particles"] != whole.Results[0].Observables["particles"] {
		t.Errorf("the totals are %+v, and per site %+v", whole, each)
	}
}

func TestPerSiteLeavesGapsTotalsAndCrossings(t *testing.T) {
	d := groundOf(t, strings.Fields("--model heisenberg --sites 2 --boundary open --field 0.25,3 --levels 2 --observable magnetization --per-site")...)
	upper := d.Levels[1]
	got := fmt.Sprintf("%v %.6f", d.PerSite, []float64{upper.Energy, upper.Observables["magnetization"].Value, upper.Gap, *upper.Sz, d.Crossings[0].Field, d.Levels[2].Energy})
	if want := fmt.Sprintf("true %.6f", []float64{0, 0.5, 0.75, 1, 1, -1.375}); strings.ReplaceAll(got, "-0.0", "0.0") != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestPerSiteInEveryOutput(t *testing.T) {
	plot := filepath.Join(t.TempDir(), "p.svg")
	for args, phrases := range map[string][]string{
		"partition --units K --beta 1,2 --observable z=Z0": {"  energy per site (K)", "Entropy S per site [J/(K·mol)]", "  z\n"},
		"partition --beta 0,1 --format csv":                {"\n0,,0.693147"},
		"ground --units K --levels 2 --field 1,2":          {"energy per site (K) ", " gap (K) ", "Energy E₀ per site (K)", "Gap E₁ − E₀ (K)"},
		"ground --format csv":                              {"\n0,-0.37"},
	} {
		_, out, said := invoke(t.Context(), "", strings.Fields(args+" --model heisenberg --sites 2 --per-site --plot "+plot)...)
		for _, phrase := range phrases {
			if !strings.Contains(out+string(check.Must(os.ReadFile(plot))), phrase) {
				t.Errorf("%s lacks %q: %s%s", args, phrase, out, said)
			}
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
		"--powder --observable a=0":                "is 0",
		"--powder --correlations":                  "does not go with",
		"--powder --observable susceptibility-x":   "does not go with",
		"--correlations --backend vector":          "exact, lanczos or mpo",
		"--correlations --sites 9000 --beta 1:2:9": "correlations",
	} {
		refuses(t, "", "partition --model heisenberg --sites 4 "+args, phrase)
	}
	spinless := "Sites = [\"fermion\"]\nInteractions = [[1, \"Hop\", 0, 1]]"
	refuses(t, spinless, "partition - --correlations", "no site has a spin")
	refuses(t, "", "partition --model tfim --sites 4 --powder", "transverse")
}
