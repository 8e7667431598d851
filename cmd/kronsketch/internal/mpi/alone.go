//go:build !mpi

package mpi

import (
	"errors"
	"os"
	"strconv"

	"github.com/kronsketch/kronsketch/internal/system/ranks"
)

// alone is the job of a single process.
type alone struct{ ranks.World }

func (alone) Cores() int { return 0 }
func (alone) Finish(int) {}

// Built reports whether this program was built with MPI.
const Built = false

// Start refuses to be one of several ranks, which would each do the whole job. Separate jobs
// under srun are in order, so it heeds only what mpirun sets.
func Start() (Job, error) {
	size, _ := strconv.Atoi(os.Getenv("OMPI_COMM_WORLD_SIZE")) // If it is no number, it is not set.
	if size > 1 {
		return nil, errors.New("this kronsketch was built without MPI, so each rank would do the whole job; " +
			`build it with "go build -tags mpi ./cmd/kronsketch"`)
	}
	return alone{ranks.Alone}, nil
}
