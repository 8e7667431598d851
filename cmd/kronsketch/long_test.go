//go:build long

package main

import (
	"cmp"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/partition"
	"github.com/kronsketch/kronsketch/internal/check"
)

func TestTensorNetworksMatchTheirReferences(t *testing.T) {
	for _, job := range readReference(filepath.Join("testdata", "models.tsv")) {
		flags := strings.Fields(job.name)
		t.Run(job.name, func(t *testing.T) {
			var document partition.Document
			var logZ, energy float64 // The relative errors allowed.
			switch sites := flags[3]; {
			case sites == "12" || sites == "14":
				job.compare(t, 2e-15, append(flags, "--backend", "mpo")...)
				document = job.compare(t, 2e-15, append(flags, "--backend", "mps", "--probes", "12", "--audit", "6", "--max-bond", "40")...)
				logZ, energy = 1, math.Inf(1)
			case sites == "40":
				document, logZ, energy = job.compare(t, 2e-15, append(flags, "--backend", "mps")...), 1e-5/401, 1e-6
			case strings.HasSuffix(job.name, "open"):
				document, logZ, energy = job.compare(t, 2e-15, flags...), 1e-8, 1e-7
			case sites == "100":
				document, logZ, energy = job.compare(t, 2e-15, flags...), 1e-6, 1e-5
			default:
				t.Skip("not a job for a tensor network")
			}
			for i, p := range document.Results {
				want := job.rows[i]
				offLogZ, offEnergy := math.Abs(p.LogZ/want["log_z"]-1), math.Abs(p.Energy/want["energy"]-1)
				t.Logf("%s, β = %v: ln Z off by %.1e (reported %.1e), energy by %.1e (%.1e), relative; reliable %v", document.Backend,
					p.Beta, offLogZ, p.LogZError/p.LogZ, offEnergy, -p.EnergyError/p.Energy, p.Reliable)
				if offLogZ > logZ || (logZ < 1 && !p.Reliable) || offEnergy > energy || (p.LogZLowerBound != nil && *p.LogZLowerBound > want["log_z"]) {
					t.Errorf("%+v", p)
				}
			}
		})
	}
}

func TestALatticeTooWideForAnyBackendExitsWith2(t *testing.T) {
	args := strings.Fields("partition --model heisenberg --lattice square --size 50x50")
	code, stdout, stderr := invoke(t.Context(), "", args...)
	if code != cli.ExitBadInput || stdout != "" || !strings.Contains(stderr, "limit of 256") {
		t.Errorf("exit %d, output %q, message %q", code, stdout, stderr)
	}
}

func TestNumPyAndSciPyAgreeOnFiles(t *testing.T) {
	folder := t.TempDir()
	binary := filepath.Join(folder, "kronsketch")
	script := exec.Command(cmp.Or(os.Getenv("PYTHON"), "/usr/bin/python3"), check.Must(filepath.Abs("testdata/numpy_files.py")), binary)
	script.Dir = folder
	for _, command := range []*exec.Cmd{exec.Command("go", "build", "-o", binary, "."), script} {
		if out, err := command.CombinedOutput(); err != nil {
			t.Fatalf("%v: %v\n%s", command, err, out)
		}
	}
}
