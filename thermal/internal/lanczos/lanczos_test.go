package lanczos

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"testing"
	"time"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/job/machine"
	"github.com/kronsketch/kronsketch/internal/job/notes"
	"github.com/kronsketch/kronsketch/internal/model/traceless"
	"github.com/kronsketch/kronsketch/internal/system/ranks"
	"github.com/kronsketch/kronsketch/internal/system/workdir"
	"github.com/kronsketch/kronsketch/internal/trace/estimator"
	"github.com/kronsketch/kronsketch/thermal/internal/backend"
	"github.com/kronsketch/kronsketch/thermal/internal/thermo"
)

func isingJob(sites int, field, beta float64) *backend.Job {
	ring := check.Must(hamiltonian.Chain(sites, hamiltonian.Periodic))
	h := check.Must(hamiltonian.TFIM(ring, hamiltonian.Ising{Coupling: 1, Field: field}))
	return &backend.Job{
		System:  check.Must(thermo.NewSystem(check.Must(traceless.FromPauli(h)))),
		Betas:   []float64{beta},
		Options: backend.Options{Layout: estimator.Layout{Method: estimator.XNysTrace}},
		Machine: machine.New(ranks.Alone, 0),
		Notes:   new(notes.Notes),
	}
}

func solve(ctx context.Context, job *backend.Job) (backend.Solution, error) {
	solver := New(job)
	check.Must(solver.Plan())
	return solver.Solve(ctx)
}

func TestARunResumesWithinABlock(t *testing.T) {
	defer func(interval, perByte time.Duration) {
		leastCheckpointInterval, intervalPerByte = interval, perByte
	}(leastCheckpointInterval, intervalPerByte)
	leastCheckpointInterval, intervalPerByte = 0, 0

	// run stops after so many products with a block.
	run := func(path string, products int) (backend.Solution, *backend.Job, error) {
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		job := isingJob(11, 1, 3)
		job.Threads = 1
		job.Progress = func(float64) {
			products--
			if products == 0 {
				cancel()
			}
		}
		check.OK(t, job.InspectFolder(path, workdir.Identity{Ranks: 1}))
		check.OK(t, job.Folder.Open())
		defer job.Folder.Close()
		solution, err := solve(ctx, job)
		return solution, job, err
	}
	want, _, err := run(t.TempDir(), -1)
	check.OK(t, err)
	const productsPerMatvec = 2.0 / 8 // A block has 8 probes on half the space.
	all := int(float64(want.Matvecs) * productsPerMatvec)
	for _, isDamaged := range []bool{false, true} {
		path := t.TempDir()
		if _, _, err := run(path, all-20); !errors.Is(err, context.Canceled) {
			t.Fatalf("the run ended with %v", err)
		}
		checkpoints := check.Must(filepath.Glob(filepath.Join(path, "*-blocks-*")))
		if isDamaged {
			check.OK(t, os.Truncate(checkpoints[0], 1000))
		}
		got, job, err := run(path, -1)
		check.OK(t, err)
		if !reflect.DeepEqual(got.Points, want.Points) || (job.Folder.Damaged.Load() > 0) != isDamaged {
			t.Errorf("got %+v, want %+v", got.Points, want.Points)
		}
		if !isDamaged {
			check.Near(t, "the products after the stop", float64(got.Matvecs)*productsPerMatvec, 20, 0)
		}
		if left := check.Must(filepath.Glob(filepath.Join(path, "*-blocks-*"))); left != nil {
			t.Errorf("%v are left", left)
		}
	}
}

// In a strong field only the ground state counts, and that is locked.
func Example() {
	solution := check.Must(solve(context.Background(), isingJob(12, 10, 2)))
	fmt.Printf("ln Z = %.8f\n", solution.Points[0].LogZ.Value)
	// Output: ln Z = 240.60037594
}
