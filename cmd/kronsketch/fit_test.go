package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/fit"
	"github.com/kronsketch/kronsketch/internal/check"
)

func fitOf(t *testing.T, args string, more ...string) fit.Document {
	t.Helper()
	return documentOf[fit.Document](t, "", slices.Concat([]string{"fit"}, strings.Fields(args), more)...)
}

// covers requires a converged fit whose parameters lie within four errors, and those within a share.
func covers(t *testing.T, d fit.Document, want map[string]float64, mostShare float64) {
	t.Helper()
	for name, value := range want {
		got := d.Parameters[name]
		if got.Error == nil || !d.Converged {
			t.Fatalf("%s has not been found: %q", name, d.Warnings)
		}
		check.Near(t, name, got.Value, value, 4**got.Error)
		check.AtMost(t, "the error of "+name, *got.Error, mostShare*math.Abs(value))
	}
}

func TestADimerWithAWeissTemperatureAndAConstant(t *testing.T) {
	text := "Probe 7\nTemperatur (K);χT (cm³ K/mol)\n"
	for temperature := 300.0; temperature > 3; temperature /= 1.3 {
		chi := bleaneyBowers(25, 2.15, temperature)*temperature/(temperature+4)/2 + 2e-4
		text += strings.ReplaceAll(fmt.Sprintf("%.4f;%.5f\n", temperature, temperature*chi), ".", ",")
	}
	plot := filepath.Join(t.TempDir(), "fit.svg")
	d := fitOf(t, "--model heisenberg --sites 2 --units K --formula-sites 1 --vary coupling=100 --vary g=2 --vary theta=0 --tip 2e-4",
		"--data", "chiT="+write(t, text), "--plot", plot)
	covers(t, d, map[string]float64{"coupling": 25, "g": 2.15, "theta": -4}, 1e-3)
	if !slices.Equal(d.Varied, []string{"coupling", "g", "theta"}) || d.Units.G != d.Parameters["g"].Value {
		t.Errorf("the document is %+v", d)
	}
	for _, words := range []string{"χT (cm³·K/mol)", "Data − fit", "−2J"} {
		if !strings.Contains(string(check.Must(os.ReadFile(plot))), words) {
			t.Errorf("the plot lacks %q", words)
		}
	}
}

func TestAFitUndoesPartition(t *testing.T) {
	ion := write(t, "Sites = [\"1\"]\nInteractions = [[\"D\", \"Sz Sz\", 0, 0]]")
	for _, c := range []struct{ system, truth, moment, name string }{
		{ion + " --units cm-1 --powder", "--set D=4", "magnetization", "D"},
		{"--model tfim --sites 3", "--coupling 4", "magnetization-x", "coupling"},
		{"--model tfim --sites 3 --units K", "--coupling 4", "magnetization-x", "coupling"},
	} {
		var sweep, heat string
		for _, p := range pointsOf(t, "", fmt.Sprint(c.system, " ", c.truth, " --temperature 3 --field 1:4:4 --observable ", c.moment)) {
			sweep += fmt.Sprintf("%v %.4g\n", *p.Field, p.Observables[c.moment].Value)
		}
		for _, p := range pointsOf(t, "", fmt.Sprint(c.system, " ", c.truth, " --temperature 2:8:4 --field 2")) {
			heat += fmt.Sprintf("%v %.4g\n", *p.Temperature, p.HeatCapacity)
		}
		d := fitOf(t, c.system+" --search=false --field 2 --vary "+c.name+"=3 --data magnetization@3K="+write(t, sweep)+" --data heat-capacity="+write(t, heat))
		covers(t, d, map[string]float64{c.name: 4}, 1e-3)
	}
}

func TestAFitPrintsWhatItCannotKnow(t *testing.T) {
	const ion = "fit --model heisenberg --sites 1 --spin 3/2 --units K --powder --vary single-ion=5 --vary field=0 --data heat-capacity@0=-"
	const heat = "4 1.38\n8 3.65\n16 2.25\n32 0.74"
	_, out, said := invoke(t.Context(), heat, strings.Fields(ion)...)
	for _, phrase := range []string{"0, not determined", "also possible", "do not exclude another minimum"} {
		if !strings.Contains(out+said, phrase) {
			t.Errorf("%q is not in %s%s", phrase, out, said)
		}
	}
	d := documentOf[fit.Document](t, heat, strings.Fields(ion)...)
	if d.Parameters["field"].Error != nil || len(d.Alternatives) == 0 || d.Alternatives[0].Excluded {
		t.Errorf("the document is %+v", d)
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
		"--data magnetization=DATA --vary coupling=1":             "as in magnetization@0.5",
		"--data heat-capacity=DATA --vary theta=0":                "only chi and chiT",
		"--data chi=- --vary coupling=1":                          "add --units",
	} {
		refuses(t, "T (K),chi\n1,0.1\n2,0.2", "fit --model heisenberg --sites 4 "+strings.ReplaceAll(args, "DATA", data), phrase)
	}
	refuses(t, "0.5 Z0 Z1", "fit - --vary J=1 --data chi="+data, "no named couplings")
}
