//go:build !mpi

package mpi_test

import (
	"fmt"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/mpi"
)

func Example() {
	job, err := mpi.Start()
	fmt.Println(job.Rank(), job.Size(), err)
	job.Finish(0)
	// Output: 0 1 <nil>
}
