//go:build mpi

package mpi

import (
	"slices"
	"testing"

	"github.com/kronsketch/kronsketch/internal/check"
)

// Run the test binary under mpirun, with 1 rank or an even number.
func TestLongMessagesGoInParts(t *testing.T) {
	mostValues = 3
	job := check.Must(Start())
	defer job.Finish(0)
	of := func(rank int) (values []float64) {
		for i := range 8 {
			values = append(values, float64(i+100*rank))
		}
		return values
	}
	partner, received, sums := min(job.Rank()^1, job.Size()-1), make([]float64, 8), of(job.Rank())
	job.Exchange(partner, of(job.Rank()), received)
	job.Sum(sums)
	if size := job.Size(); !slices.Equal(received, of(partner)) || sums[7] != float64(7*size+50*size*(size-1)) {
		t.Errorf("rank %d received %v, and the sums are %v", job.Rank(), received, sums)
	}
}
