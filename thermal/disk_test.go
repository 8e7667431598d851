package thermal

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/system/ranks"
)

// planOnDisk plans 64 probes on 30 qubits, which take 512 GiB, with 64 GiB of memory and so much disk.
// The sizes are set here so that the machine's own do not decide what is tested.
func planOnDisk(t *testing.T, diskBytes float64) (*problem, error) {
	t.Helper()
	folder := filepath.Join(t.TempDir(), "work")
	h := check.Must(hamiltonian.Parse("Z0 Z29 + X0"))
	p := check.Must(newProblem(h, []float64{1}, Options{Probes: 64, WorkDir: folder}))
	check.OK(t, p.join(ranks.Alone))
	check.OK(t, p.inspectFolder())
	check.Between(t, "the room that the real disk has", p.disk, 1, 1<<62)
	p.memory, p.disk = 64<<30, diskBytes
	_, planErr := p.chooseBackend()
	if _, err := os.Stat(folder); err == nil {
		t.Error("planning has made the folder")
	}
	return p, planErr
}

// At this size a lack of memory would bring in a tensor network, but a lack of disk must not.
func TestTooLittleDiskIsRefusedAtOnce(t *testing.T) {
	p, err := planOnDisk(t, 512<<30)
	check.OK(t, err)
	if p.result.Backend != Vector || !p.forecast.Spills || p.forecast.Disk != 512<<30 {
		t.Errorf("with just enough room the backend is %s, and the forecast %+v", p.result.Backend, p.forecast)
	}
	_, err = planOnDisk(t, 512<<30-1)
	check.Fails(t, err, "disk is too small", "use at most 63 probes")
	_, err = planOnDisk(t, 1<<20)
	check.Fails(t, err, "disk is too small", "name another folder")
}
