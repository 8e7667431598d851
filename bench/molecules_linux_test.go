package bench

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/kronsketch/kronsketch/internal/check"
)

// BenchmarkMoleculesAgainstPySCF times whole processes. KRONSKETCH_PYSCF names a Python that has PySCF.
func BenchmarkMoleculesAgainstPySCF(b *testing.B) {
	python := os.Getenv("KRONSKETCH_PYSCF")
	if python == "" {
		b.Skip("KRONSKETCH_PYSCF is not set")
	}
	binary := buildCommand(b)
	for _, name := range []string{"hydrogen", "water", "nitrogen", "lithium-hydride"} {
		b.Run(name, func(b *testing.B) {
			file := filepath.Join(b.TempDir(), "FCIDUMP")
			run(b, exec.Command(python, "pyscf_jobs.py", name, file))
			ours, ourMemory := timeAndMemory(b, 3, binary, "ground "+file)
			theirs, theirMemory := timeAndMemory(b, 3, python, "pyscf_jobs.py solve "+file)
			var document struct{ Levels []struct{ Energy float64 } }
			check.OK(b, json.Unmarshal(check.Must(exec.Command(binary, "ground", file, "--format", "json").Output()), &document))
			var energy float64
			check.Must(fmt.Sscan(run(b, exec.Command(python, "pyscf_jobs.py", "solve", file)), &energy))
			check.Near(b, "the energy", document.Levels[0].Energy, energy, 1e-8)
			report(b, map[string]float64{"s": ours, "pyscf-s": theirs, "MB": ourMemory, "pyscf-MB": theirMemory})
		})
	}
}
