package main

import (
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/partition"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/study"
	"github.com/kronsketch/kronsketch/internal/check"
)

// referenceJob is the rows of a reference table that have the same first cell.
type referenceJob struct {
	name string
	rows []map[string]float64
	idle bool // Its file leaves qubits idle, and must get that one warning.
}

func readReference(path string) (jobs []referenceJob) {
	var header []string
	for line := range strings.Lines(string(check.Must(os.ReadFile(path)))) {
		cells := strings.Split(strings.TrimSpace(line), "\t")
		if len(cells) < 2 {
			continue
		}
		if header == nil {
			header = cells
			continue
		}
		if len(jobs) == 0 || jobs[len(jobs)-1].name != cells[0] {
			jobs = append(jobs, referenceJob{name: cells[0]})
		}
		row := map[string]float64{}
		for i, cell := range cells[1:] {
			row[header[i+1]] = check.Must(strconv.ParseFloat(cell, 64))
		}
		jobs[len(jobs)-1].rows = append(jobs[len(jobs)-1].rows, row)
	}
	if len(jobs) == 0 {
		panic(path + " lists no job")
	}
	return jobs
}

// compare allows 4 reported errors, and the table's own rounding at the given
// relative precision. Its entropy and ⟨Z₀⟩ come from numbers the size of ln Z.
func (job referenceJob) compare(t *testing.T, precision float64, args ...string) partition.Document {
	t.Helper()
	for _, row := range job.rows {
		args = append(args, "--beta", strconv.FormatFloat(row["beta"], 'g', -1, 64))
	}
	document := partitionOf(t, "", args...)
	if len(document.Results) != len(job.rows) {
		t.Fatalf("%q gives %d results", args, len(document.Results))
	}
	warnings := document.Warnings
	if job.idle {
		if len(warnings) == 0 || !strings.Contains(warnings[0], "idle qubits") {
			t.Fatalf("%q gives the warnings %q", args, warnings)
		}
		warnings = warnings[1:]
	}
	// A tensor network's error depends on its bond, so there the caller sets the limits.
	mostError, limited := map[string]float64{"exact": 1e-10, "lanczos": 0.1, "vector": 0.1}[document.Backend]
	var worst float64
	for i, p := range document.Results {
		row := job.rows[i]
		for key, got := range map[string]study.Quantity{
			"log_z":         {Value: p.LogZ, Error: p.LogZError},
			"energy":        {Value: p.Energy, Error: p.EnergyError},
			"heat_capacity": {Value: p.HeatCapacity, Error: p.HeatCapacityError},
			"entropy":       {Value: p.Entropy, Error: p.EntropyError},
			"z0":            p.Observables["z0"],
			"qubits":        {Value: float64(document.Sites)},
		} {
			if want, known := row[key]; known {
				slack := precision * math.Abs(want)
				if key == "entropy" || key == "z0" {
					slack += 1e-15 * math.Abs(p.LogZ)
				}
				check.Near(t, strings.Join(args, " ")+": "+key, got.Value, want, 4*got.Error+slack)
				if limited {
					check.AtMost(t, job.name+": the error of "+key, got.Error, mostError*max(1, math.Abs(want)))
				}
				if key != "qubits" {
					worst = max(worst, (math.Abs(got.Value-want)-slack)/got.Error)
				}
			}
		}
		// A tensor network may meet its limits on a cold ring, but must then say so.
		if warned := len(warnings) > 0; (!p.Reliable && !warned) || (warned && document.MaxBond == 0) {
			t.Errorf("%q: reliable %v, warnings %q", args, p.Reliable, document.Warnings)
		}
	}
	t.Logf("%s, %s backend: at most %.1f errors off", job.name, document.Backend, worst)
	return document
}

func TestModelsMatchTheirReferences(t *testing.T) {
	compared := 0
	for _, job := range readReference(filepath.Join("testdata", "models.tsv")) {
		flags := strings.Fields(job.name)
		sites, _ := strconv.Atoi(flags[3]) // A lattice gives 0. All but the square one have 12 sites.
		if strings.HasSuffix(job.name, "square --size 4x4") {
			sites = 16
		}
		if sites > 16 || (sites == 16 && !check.Long && !strings.HasSuffix(job.name, "--field 10")) {
			continue
		}
		if sites <= 12 {
			job.compare(t, 2e-15, append(flags, "--backend", "exact")...)
		}
		job.compare(t, 2e-15, append(flags, "--backend", "vector")...)
		compared++
	}
	if want := check.Size(6, 8); compared < want {
		t.Errorf("%d models were compared, want at least %d", compared, want)
	}
}

// KRONSKETCH_DATA names a folder with data/hamiltonians, data/matrices and their tables in reference:
// files that other projects published, which are not ours to ship.
func dataFolder(t *testing.T) string {
	folder := os.Getenv("KRONSKETCH_DATA")
	if folder == "" {
		t.Skip("KRONSKETCH_DATA is not set")
	}
	return folder
}

func TestOtherToolsFilesMatchTheirReferences(t *testing.T) {
	folder := dataFolder(t)
	for _, job := range readReference(filepath.Join(folder, "reference", "hamiltonians.tsv")) {
		job.idle = job.name == "hamlib_mixed_spelling.txt"
		for _, backend := range []string{"auto", "vector"} {
			job.compare(t, 5e-14, filepath.Join(folder, "data", "hamiltonians", job.name), "--backend", backend, "--observable", "z0=Z0")
		}
	}
}

func TestOtherToolsSystemsMatchTheirReferences(t *testing.T) {
	folder := dataFolder(t)
	for table, within := range map[string]string{"hphi.tsv": "hphi", "files.tsv": ""} {
		for _, job := range readReference(filepath.Join(folder, "reference", table)) {
			args := strings.Fields(job.name)
			args[0] = filepath.Join(folder, "data", within, args[0])
			job.compare(t, 5e-9, args...) // HPhi prints its levels to ten decimals.
		}
	}
	radical := groundOf(t, filepath.Join(folder, "data", "fcidump", "oh_unrestricted.fcidump"))
	check.Near(t, "the lowest level of OH", radical.Levels[0].Energy, -74.387, 5e-4)

	dimer := fitOf(t, "--model heisenberg --sites 2 --units K --vary coupling=300 --vary g=2",
		"--data", "chiT="+filepath.Join(folder, "data", "measurements", "d-nit2_chiT.txt"))
	check.Near(t, "J", dimer.Parameters["coupling"].Value, 459.73, 0.005)
	check.Near(t, "the error of J", *dimer.Parameters["coupling"].Error, 1.79, 0.005)
	check.Near(t, "g", dimer.Parameters["g"].Value, 1.98444, 1e-5)
	check.Near(t, "the error of g", *dimer.Parameters["g"].Error, 0.00575, 1e-5)
}
