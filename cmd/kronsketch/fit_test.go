package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/fit"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/partition"
	"github.com/kronsketch/kronsketch/internal/check"
)

func fitOf(t *testing.T, args string, more ...string) fit.Document {
	t.Helper()
	return documentOf[fit.Document](t, "", slices.Concat([]string{"fit"}, strings.Fields(args), more)...)
}

func susceptibilityOf(p partition.Point) float64 { return p.Observables["susceptibility"].Value }

// measure writes a file of some points' values, with a share of noise. It lists the errors if asked.
func measure(t *testing.T, points []partition.Point, of func(partition.Point) float64, noise float64, seed uint64, listsErrors bool) string {
	rng := check.Rand(seed)
	var largest float64
	for _, p := range points {
		largest = max(largest, of(p))
	}
	var text strings.Builder
	for _, at := range rng.Perm(len(points)) {
		p, sigma := points[at], noise*largest
		if listsErrors {
			sigma = noise * max(of(p), 1e-8*largest) // A value far below that is rounding.
		}
		fmt.Fprint(&text, *p.Temperature, of(p)+sigma*rng.NormFloat64())
		if listsErrors {
			fmt.Fprint(&text, " ", sigma)
		}
		text.WriteString("\n")
	}
	return write(t, text.String())
}

// finds requires a fit without warnings whose parameters lie within four errors, and those within a share.
func finds(t *testing.T, d fit.Document, want map[string]float64, mostShare float64) {
	t.Helper()
	if !d.Converged || len(d.Warnings) > 0 {
		t.Errorf("converged %v, warnings %q", d.Converged, d.Warnings)
	}
	covers(t, d, want, mostShare)
}

func covers(t *testing.T, d fit.Document, want map[string]float64, mostShare float64) {
	t.Helper()
	for name, value := range want {
		got := d.Parameters[name]
		if got.Error == nil {
			t.Fatalf("%s is not determined: %q", name, d.Warnings)
		}
		check.Near(t, name+" on "+d.Backend, got.Value, value, 4**got.Error)
		check.AtMost(t, "the error of "+name+" on "+d.Backend, *got.Error, mostShare*math.Abs(value))
	}
}

func alternatingRing(t *testing.T, sites int) string {
	var rows []string
	for i := range sites {
		rows = append(rows, fmt.Sprintf(`["J%d", "SdotS", %d, %d]`, 1+i%2, i, (i+1)%sites))
	}
	return write(t, "Interactions = ["+strings.Join(rows, ", ")+"]")
}

func TestTheErrorsOfAnAlternatingChainCover(t *testing.T) {
	sites, trials := check.Size(6, 12), check.Size(40, 12)
	ring := alternatingRing(t, sites)
	truth := pointsOf(t, "", ring+" --set J1=40 --set J2=22 --units K --g 2.1 --temperature log:4:200:30 --observable susceptibility --backend exact")
	var misses []float64
	for seed := range trials {
		data := measure(t, truth, susceptibilityOf, 0.01, uint64(seed), seed%2 == 0)
		d := fitOf(t, ring+" --units K --vary J1=30 --vary J2=15 --vary g=2 --search=false --data chi="+data)
		for name, want := range map[string]float64{"J1": 40, "J2": 22, "g": 2.1} {
			misses = append(misses, (d.Parameters[name].Value-want) / *d.Parameters[name].Error)
		}
		if !d.Converged || !slices.Equal(d.Varied, []string{"J1", "J2", "g"}) || d.Correlation[0][1] != d.Correlation[1][0] {
			t.Fatalf("seed %d gives %+v", seed, d)
		}
	}
	mean, spread := stat.MeanStdDev(misses, nil)
	t.Logf("%d sites: the misses are %.2f ± %.2f errors", sites, mean, spread)
	check.Between(t, "the misses in errors", math.Hypot(mean, spread), 0.75, 1.3)
}

func TestEqualStartsDoNotHoldTwoCouplingsTogether(t *testing.T) {
	ring := alternatingRing(t, 6)
	truth := pointsOf(t, "", ring+" --set J1=40 --set J2=15 --temperature log:4:200:30 --observable susceptibility")
	d := fitOf(t, ring+" --vary J1=25 --vary J2=25 --data chi="+measure(t, truth, susceptibilityOf, 0.002, 1, true))
	first, second := d.Parameters["J1"].Value, d.Parameters["J2"].Value
	check.Near(t, "the stronger", max(first, second), 40, 0.5)
	check.Near(t, "the weaker", min(first, second), 15, 0.5)
}

func TestEveryBackendFitsARescaledHamiltonianFromFewRuns(t *testing.T) {
	const chain = "--model heisenberg --sites 10 --boundary open --units meV "
	truth := pointsOf(t, "", chain+"--coupling 2 --g 2.2 --temperature log:12:100:25 --observable susceptibility")
	data := measure(t, truth, susceptibilityOf, 0.003, 2, true)
	for _, backend := range []string{"exact", "lanczos", "vector", "mpo"} {
		d := fitOf(t, chain+"--vary coupling=1.8 --vary g=2 --data chi="+data+" --backend "+backend)
		covers(t, d, map[string]float64{"coupling": 2, "g": 2.2}, 0.08)
		warns := strings.Contains(fmt.Sprint(d.Warnings), "the backend's error")
		if !d.Converged || d.Solved != 1 || warns != (backend == "vector") {
			t.Errorf("%s: converged %v after %d Hamiltonians, warnings %q", backend, d.Converged, d.Solved, d.Warnings)
		}
	}
}

func TestEveryBackendFitsTwoCouplings(t *testing.T) {
	chain := fmt.Sprintf("--model heisenberg --sites %d --boundary open ", check.Size(4, 10))
	truth := pointsOf(t, "", chain+"--anisotropy 1.5 --temperature log:0.7:4:20 --observable susceptibility")
	chi := measure(t, truth, susceptibilityOf, 0.003, 3, true)
	heat := measure(t, truth, func(p partition.Point) float64 { return p.HeatCapacity }, 0.003, 4, false)
	for _, backend := range []string{"lanczos", "vector", "mpo"} {
		d := fitOf(t, "--search=false "+chain+"--vary coupling=1.1 --vary anisotropy=1.3 --data chi="+chi+" --data heat-capacity="+heat+" --backend "+backend)
		covers(t, d, map[string]float64{"coupling": 1, "anisotropy": 1.5}, 0.15)
		if !d.Converged {
			t.Errorf("%s has not converged: %q", backend, d.Warnings)
		}
	}
}

func TestADimerWithAWeissTemperatureAndAConstant(t *testing.T) {
	rng := check.Rand(5)
	text := "Probe 7\nTemperatur (K);χT (cm³ K/mol)\n"
	for temperature := 300.0; temperature > 3; temperature /= 1.06 {
		chi := bleaneyBowers(25, 2.15, temperature)*temperature/(temperature+4)/2 + 2e-4
		text += strings.ReplaceAll(fmt.Sprintf("%.4f;%.7f\n", temperature, temperature*chi+1e-5*rng.NormFloat64()), ".", ",")
	}
	plot := filepath.Join(t.TempDir(), "fit.svg")
	d := fitOf(t, "--model heisenberg --sites 2 --units K --formula-sites 1 --vary coupling=100 --vary g=2 --vary theta=0 --vary tip=0",
		"--data", "chiT="+write(t, text), "--plot", plot)
	covers(t, d, map[string]float64{"coupling": 25, "g": 2.15, "theta": -4, "tip": 2e-4}, 0.01)
	check.Between(t, "the residual", d.Residual, 0.7e-5, 1.3e-5)
	for _, words := range []string{"χT (cm³·K/mol)", "Data − fit", "−2J"} {
		if !strings.Contains(string(check.Must(os.ReadFile(plot))), words) {
			t.Errorf("the plot lacks %q", words)
		}
	}
}

func TestAPowderGivesItsAnisotropyFromFieldsAndTemperatures(t *testing.T) {
	const ion = "--model heisenberg --sites 1 --spin 1 --units cm-1 --powder "
	sweep := "Field (Oe)\tM (emu/mol)\n"
	for _, p := range pointsOf(t, "", ion+"--single-ion 4 --g 2.2 --temperature 2 --field 1:7:4") {
		sweep += fmt.Sprintf("%v\t%.3g\n", 1e4**p.Field, 5584.939*p.Observables["magnetization"].Value)
	}
	chi := measure(t, pointsOf(t, "", ion+"--single-ion 4 --g 2.2 --temperature log:2:100:20"), susceptibilityOf, 0.002, 6, false)
	d := fitOf(t, ion+"--vary single-ion=2 --vary g=2 --data magnetization@2K="+write(t, sweep)+" --data chi="+chi)
	finds(t, d, map[string]float64{"single-ion": 4, "g": 2.2}, 0.01)
}

func TestAFieldAndGOnlyShiftTheLevels(t *testing.T) {
	const ring = "--model heisenberg --sites 5 --units K "
	truth := pointsOf(t, "", ring+"--coupling 6 --g 2.3 --field 4 --temperature log:1:30:20 --observable magnetization")
	moment := measure(t, truth, func(p partition.Point) float64 { return p.Observables["magnetization"].Value }, 0.002, 7, true)
	heat := measure(t, truth, func(p partition.Point) float64 { return p.HeatCapacity }, 0.002, 8, true)
	d := fitOf(t, ring+"--vary coupling=4 --vary g=2 --data magnetization@4="+moment+" --data heat-capacity@4T="+heat)
	finds(t, d, map[string]float64{"coupling": 6, "g": 2.3}, 0.005)
	check.Near(t, "the Hamiltonians that were solved", float64(d.Solved), 1, 0)
	finds(t, fitOf(t, ring+"--coupling 6 --g 2.3 --vary field=3 --data heat-capacity="+heat), map[string]float64{"field": 4}, 0.005)
}

func TestAFitSaysWhatItCannotKnow(t *testing.T) {
	const dimer = "--model heisenberg --sites 2 --boundary open --units K "
	truth := pointsOf(t, "", dimer+"--coupling 30 --temperature log:5:100:20 --observable susceptibility")
	chi, heat := measure(t, truth, susceptibilityOf, 0.01, 9, true), measure(t, truth, func(p partition.Point) float64 { return p.HeatCapacity }, 0.01, 9, false)
	twice := write(t, `Interactions = [["A", "SdotS", 0, 1], ["B", "SdotS", 0, 1]]`)
	for _, c := range []struct {
		args, warning string
		free          []string
	}{
		{twice + " --units K --vary A=10 --vary B=5 --vary g=2 --data chi=" + chi, "cannot tell A from B", []string{"A", "B"}},
		{dimer + "--vary coupling=20 --vary g=2 --data heat-capacity=" + heat, "do not determine g", []string{"g"}},
		{dimer + "--search=false --vary coupling=1e6 --data chi=" + chi, "do not determine coupling", []string{"coupling"}},
		{dimer + "--g 2.5 --vary coupling=20 --data chi=" + chi, "times the data's errors", nil},
		{dimer + "--formula-sites 1 --vary coupling=20 --data heat-capacity=" + heat, "misses the data", nil},
		{dimer + "--vary coupling=20 --data chi@7=" + chi, "M/B differs", nil},
	} {
		d := fitOf(t, c.args)
		if !strings.Contains(fmt.Sprint(d.Warnings), c.warning) {
			t.Errorf("%s warns %q, want %q", c.args, d.Warnings, c.warning)
		}
		for name, p := range d.Parameters {
			if (p.Error == nil) != slices.Contains(c.free, name) {
				t.Errorf("%s gives %s the error %v", c.args, name, p.Error)
			}
		}
	}
}

func TestBadFitsAreRefused(t *testing.T) {
	data := write(t, "2 0.1\n4 0.2\n8 0.1\n")
	for args, phrase := range map[string]string{
		"--vary coupling=1":                                       "no data",
		"--data chi=DATA":                                         "nothing to fit",
		"--data chi=DATA --vary coupling":                         "a real start",
		"--data chi=DATA --vary J=1":                              `no coupling "J"`,
		"--data chi=DATA --vary g=2":                              "needs --units",
		"--data chi=DATA --vary tip=0 --vary tip=1":               "twice",
		"--data chi=DATA --vary theta=2":                          "below the lowest temperature",
		"--data chi=DATA --vary tip=0 --vary theta=0 --vary j2=0": "has 3 for 3",
		"--data chi=DATA --vary tip=0 --sz 0":                     "Sz is fixed",
		"--data chi=DATA --vary tip=0 --field 0,1":                "one value",
		"--data chi=DATA --vary tip=0 --plot DATA":                "--plot",
		"--data volume=DATA --vary tip=0":                         "the kinds are",
		"--data chi@hot=DATA --vary tip=0":                        "after the @",
		"--data magnetization=DATA --vary coupling=1":             "needs its field",
		"--data heat-capacity=DATA --vary theta=0":                "only chi and chiT",
		"--data chi=- --vary coupling=1":                          "add --units",
	} {
		refuses(t, "T (K),chi\n1,0.1\n2,0.2", "fit --model heisenberg --sites 4 "+strings.ReplaceAll(args, "DATA", data), phrase)
	}
	refuses(t, "0.5 Z0 Z1", "fit - --vary J=1 --data chi="+data, "no named couplings")
}
