package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/internal/check"
)

func TestAListOfFieldsGivesTheRowsOfEach(t *testing.T) {
	t.Parallel()
	for _, system := range []string{
		"--model tfim --sites 5", "--model heisenberg --sites 4 --qubits 5", "--model heisenberg --spin 1 --sites 3",
		"--model hubbard --sites 3 --interaction 2 --particles 3", write(t, trimer),
	} {
		for _, backend := range []string{"exact", "lanczos"} {
			job := system + " --beta 0.7,0 --observable magnetization --backend " + backend + " --field "
			all := partitionOf(t, "", strings.Fields(job+"-0.3:0.6:4")...).Results
			for i, field := range []float64{-0.3, 0, 0.3, 0.6} {
				for b, want := range partitionOf(t, "", strings.Fields(fmt.Sprint(job, field))...).Results {
					got := all[2*i+b]
					if *got.Field != field || *want.Field != field || got.Beta != want.Beta {
						t.Fatalf("%s: row %d has the field %v and β = %v", job, 2*i+b, *got.Field, got.Beta)
					}
					check.Near(t, job+"ln Z", got.LogZ, want.LogZ, 1e-12)
					check.Near(t, job+"the energy", got.Energy, want.Energy, 1e-12)
					check.Near(t, job+"the magnetization", got.Observables["magnetization"].Value, want.Observables["magnetization"].Value, 1e-12)
				}
			}
		}
	}
}

func TestFieldsInEveryOutput(t *testing.T) {
	t.Parallel()
	plot := filepath.Join(t.TempDir(), "m.svg")
	for flags, phrases := range map[string][]string{
		"--field 0:2:9 --temperature 0.1,2 --plot " + plot:        {"Field h", "T = 0.1", "magnetization"},
		"--field 0,1.5 --temperature log:0.1:2:30 --plot " + plot: {"Temperature T", "h = 1.5"},
		"--field 0:1:30 --temperature 1:2:25 --plot " + plot:      {"shows 20 of the 25 curves"},
		"--field 0.25,1 --format csv --observable field=Z0":       {"field,field_error", "applied_field\n", ",0.25\n"},
		"--field 0.25,1":                  {"field  ln Z"},
		"--backend lanczos --format json": {`"sectors": 5`, `"field": 0`},
	} {
		code, out, said := invoke(t.Context(), "", strings.Fields("partition --model heisenberg --sites 4 "+flags)...)
		if strings.Contains(flags, "--plot") {
			out = string(check.Must(os.ReadFile(plot)))
		}
		for _, phrase := range phrases {
			if code != 0 || !strings.Contains(out+said, phrase) {
				t.Errorf("%s: exit %d without %q: %s", flags, code, phrase, said)
			}
		}
	}
	for line, phrase := range map[string]string{
		"partition --model tfim --sites 4 --field 1,x":        "not a finite number",
		"partition --model tfim --sites 4 --field log:-1:1:3": "logarithmic",
		"partition --model tfim --sites 4 --field 1,1e200":    "at most 1e+60",
		"compare trace --model tfim --sites 4 --field 1,2":    "one value",
		"partition " + write(t, "Z0") + " --field 1,2":        "Pauli sum",
	} {
		if code, _, said := invoke(t.Context(), "", strings.Fields(line)...); code != cli.ExitBadInput || !strings.Contains(said, phrase) {
			t.Errorf("%s: exit %d: %s", line, code, said)
		}
	}
}
