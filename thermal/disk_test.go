package thermal

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/model/traceless"
	"github.com/kronsketch/kronsketch/internal/system/ranks"
)

// planOnDisk plans 64 probes on 30 qubits, which take 512 GiB, with 64 GiB of memory and so much disk.
// The sizes are set here so that the machine's own do not decide what is tested.
func planOnDisk(t *testing.T, diskBytes float64) (candidate, error) {
	t.Helper()
	folder := filepath.Join(t.TempDir(), "work")
	h := check.Must(traceless.FromPauli(check.Must(hamiltonian.Parse("Z0 Z29 + X0"))))
	opts := Options{Sketch: KhatriRao, Probes: 64, WorkDir: folder}
	job := check.Must(newJob(h, []float64{1}, opts))
	check.OK(t, settleMachine(job, ranks.Alone, opts))
	check.Between(t, "the room that the real disk has", job.Disk, 1, 1<<62)
	job.Memory, job.Disk = 64<<30, diskBytes
	chosen, planErr := choose(job, opts)
	if _, err := os.Stat(folder); err == nil {
		t.Error("planning has made the folder")
	}
	return chosen, planErr
}

// At this size a lack of memory would bring in a tensor network, but a lack of disk must not.
func TestTooLittleDiskIsRefusedAtOnce(t *testing.T) {
	chosen, err := planOnDisk(t, 512<<30)
	check.OK(t, err)
	if chosen.name != Vector || !chosen.plan.Spills || chosen.plan.Disk != 512<<30 {
		t.Errorf("with just enough room the backend is %s, and the plan %+v", chosen.name, chosen.plan)
	}
	_, err = planOnDisk(t, 512<<30-1)
	check.Fails(t, err, "disk is too small", "use at most 63 probes")
	_, err = planOnDisk(t, 1<<20)
	check.Fails(t, err, "disk is too small", "name another folder")
}
