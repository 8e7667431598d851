package main

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"strconv"
	"strings"
	"testing"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/partition"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/study"
	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/thermal"
)

// csvOf returns the rows of a command's CSV output, with each cell under its heading.
func csvOf(t *testing.T, input string, args ...string) (rows []map[string]string) {
	t.Helper()
	code, stdout, stderr := invoke(t.Context(), input, append(args, "--format", "csv")...)
	if code != cli.ExitDone {
		t.Fatalf("%q: exit %d: %s", args, code, stderr)
	}
	table := check.Must(csv.NewReader(strings.NewReader(stdout)).ReadAll())
	for _, cells := range table[1:] {
		row := map[string]string{}
		for i, heading := range table[0] {
			row[heading] = cells[i]
		}
		rows = append(rows, row)
	}
	return rows
}

// spelling writes a number or a truth value in one way, whichever format it came from.
func spelling(text string) string {
	value, err := strconv.ParseFloat(text, 64)
	if err != nil {
		return text
	}
	return fmt.Sprint(value)
}

func TestEveryFormatCarriesTheLibrarysNumbers(t *testing.T) {
	const text = "X0 X1 + Z1 Z2 + 0.7 X2 Z3 + Z4 X5 + 0.3 X6 + Z0 - 2"
	observables := []thermal.Observable{{Operator: check.Must(hamiltonian.Parse("Z0"))}}
	for _, audit := range []int{8, thermal.NoAudit} {
		opts := thermal.Options{Probes: 24, Audit: audit, Seed: 3, Observables: observables}
		want := check.Must(thermal.Compute(t.Context(), check.Must(hamiltonian.Parse(text)), []float64{2, 0.5}, opts))
		args := strings.Fields("partition - --beta 2,0.5 --backend vector --probes 24 --seed 3 --observable z=Z0")
		args = append(args, "--audit", strconv.Itoa(max(0, audit)))
		rows := csvOf(t, text, args...)
		results := documentOf[struct{ Results []map[string]json.RawMessage }](t, text, args...).Results
		observed := documentOf[partition.Document](t, text, args...).Results
		for i, p := range want.Points {
			cells := map[string]string{
				"beta": fmt.Sprint(p.Beta), "temperature": fmt.Sprint(1 / p.Beta),
				"reliable": strconv.FormatBool(audit > 0), "probes": "24",
			}
			for key, q := range map[string]thermal.Quantity{
				"log_z": p.LogZ, "free_energy": *p.FreeEnergy, "energy": p.Energy,
				"heat_capacity": p.HeatCapacity, "entropy": p.Entropy,
			} {
				cells[key], cells[key+"_error"] = fmt.Sprint(q.Value), fmt.Sprint(q.Error)
			}
			for key, cell := range cells {
				if spelling(rows[i][key]) != cell || spelling(string(results[i][key])) != cell {
					t.Errorf("%s is %s in CSV and %s in JSON, want %s", key, rows[i][key], results[i][key], cell)
				}
			}
			z := p.Observables[0]
			inCSV := spelling(rows[i]["z"]) + " " + spelling(rows[i]["z_error"])
			if observed[i].Observables["z"] != study.Quantity(z) || inCSV != fmt.Sprint(z.Value, z.Error) {
				t.Errorf("⟨Z₀⟩ is %s in CSV and %v in JSON, want %v", inCSV, observed[i].Observables["z"], z)
			}
		}
	}
}

func TestMatrixCommandsSayTheSameInEveryFormat(t *testing.T) {
	square := save(t, check.Matrix[complex128](check.Rand(1), 80, 80))
	tall := save(t, check.Matrix[float64](check.Rand(2), 80, 5))
	for line, keys := range map[string]string{
		"trace " + square:                               "trace trace_imag trace_error reliable probes seed",
		"trace --probes 8 " + square:                    "reliable",
		"lowrank --rank 4 --stream " + square:           "relative_error relative_error_uncertainty seed",
		"lstsq --sketch-size 20 " + tall + " " + square: "residual relative_residual least_residual optimal rank seed",
	} {
		row := csvOf(t, "", strings.Fields(line)...)[0]
		document := documentOf[map[string]json.RawMessage](t, "", strings.Fields(line)...)
		for _, key := range strings.Fields(keys) {
			if row[key] == "" || spelling(row[key]) != spelling(string(document[key])) {
				t.Errorf("%s: %s is %q in CSV and %s in JSON", line, key, row[key], document[key])
			}
		}
	}
}
