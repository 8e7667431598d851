//go:build mpi

package mpi

/*
// Debian keeps the header here. Elsewhere, build with CC=mpicc, whose own paths come first.
#cgo linux CFLAGS: -isystem /usr/include/x86_64-linux-gnu/mpi -isystem /usr/include/aarch64-linux-gnu/mpi
#cgo LDFLAGS: -lmpi
#include <mpi.h>
#include <unistd.h>

// Handles are macros whose types differ between MPI libraries, so they stay on this side.

static int start(int *rank, int *size, int *neighbours) {
	int level;
	MPI_Comm machine;
	MPI_Init_thread(NULL, NULL, MPI_THREAD_SERIALIZED, &level);
	MPI_Comm_rank(MPI_COMM_WORLD, rank);
	MPI_Comm_size(MPI_COMM_WORLD, size);
	MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
	MPI_Comm_size(machine, neighbours);
	MPI_Comm_free(&machine);
	return level >= MPI_THREAD_SERIALIZED;
}

// MPI_Allreduce does not promise every rank the same rounding.
static void sum(double *values, int count, int rank) {
	void *send = rank == 0 ? MPI_IN_PLACE : values;
	void *receive = rank == 0 ? values : NULL;
	MPI_Reduce(send, receive, count, MPI_DOUBLE, MPI_SUM, 0, MPI_COMM_WORLD);
	MPI_Bcast(values, count, MPI_DOUBLE, 0, MPI_COMM_WORLD);
}

static void exchange(const double *send, double *receive, int count, int partner) {
	MPI_Sendrecv(send, count, MPI_DOUBLE, partner, 0,
		receive, count, MPI_DOUBLE, partner, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
}

static void end_all(int code) { MPI_Abort(MPI_COMM_WORLD, code); }
*/
import "C"

import (
	"errors"
	"runtime"
	"sync"
)

// mostValues is the length of the longest message. MPI counts in 32 bits, and some libraries count bytes so too.
var mostValues = 1 << 27

type job struct {
	rank, size, neighbours C.int

	// Goroutines move between threads. MPI allows that if no two calls overlap.
	calling sync.Mutex
}

// Built reports whether this program was built with MPI.
const Built = true

// Start joins the other ranks. The same goroutine must call Finish, since MPI ends on the thread that it started on.
func Start() (Job, error) {
	runtime.LockOSThread()
	var rank, size, neighbours C.int
	allowsThreads := C.start(&rank, &size, &neighbours) != 0
	if !allowsThreads {
		C.MPI_Finalize()
		return nil, errors.New("the MPI library does not support MPI_THREAD_SERIALIZED; " +
			"use one built with thread support")
	}
	return &job{rank: rank, size: size, neighbours: neighbours}, nil
}

func (j *job) Rank() int       { return int(j.rank) }
func (j *job) Size() int       { return int(j.size) }
func (j *job) Neighbours() int { return int(j.neighbours) }

// Cores shares the machine out, in case the launcher has not bound each rank to its own.
func (j *job) Cores() int {
	machineCores := int(C.sysconf(C._SC_NPROCESSORS_ONLN))
	share := machineCores / j.Neighbours()
	return max(1, min(runtime.GOMAXPROCS(0), share))
}

func (j *job) Sum(values []float64) {
	j.calling.Lock()
	defer j.calling.Unlock()
	for at := 0; at < len(values); at += mostValues {
		count := min(mostValues, len(values)-at)
		C.sum((*C.double)(&values[at]), C.int(count), j.rank)
	}
}

func (j *job) Exchange(partner int, send, receive []float64) {
	j.calling.Lock()
	defer j.calling.Unlock()
	receive = receive[:len(send)]
	for at := 0; at < len(send); at += mostValues {
		count := min(mostValues, len(send)-at)
		C.exchange((*C.double)(&send[at]), (*C.double)(&receive[at]), C.int(count), C.int(partner))
	}
}

func (j *job) Finish(code int) {
	// A call may be waiting for a rank that has gone. Exiting without a word also ends the run.
	isIdle := j.calling.TryLock()
	if !isIdle {
		return
	}
	if code != 0 && j.size > 1 {
		C.end_all(C.int(code))
	}
	C.MPI_Finalize()
}
