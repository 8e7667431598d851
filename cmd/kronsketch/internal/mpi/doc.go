// Package mpi joins the processes that mpirun or srun started.
//
// With the build tag mpi it calls the system's MPI library through cgo. Without it, a process is always alone.
package mpi

import "github.com/kronsketch/kronsketch/internal/system/ranks"

// Job is a process's place in a run.
type Job interface {
	ranks.World
	// Cores returns how many cores the process should use, or 0 for all that it may.
	Cores() int
	// Finish waits for the other ranks. With an exit code other than 0 it ends them instead.
	Finish(code int)
}
