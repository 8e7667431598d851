package probes

import (
	"github.com/kronsketch/kronsketch/internal/num"
	"github.com/kronsketch/kronsketch/internal/parallel"
	"github.com/kronsketch/kronsketch/internal/propagate"
	"github.com/kronsketch/kronsketch/internal/sysmem"
	"github.com/kronsketch/kronsketch/linalg"
)

// Scratch is the working space beside a set of probes: three vectors for each
// worker and one batch of vectors. For large probes it is under a third of them.
type Scratch[T num.Scalar] struct {
	Work[T]
	Batch linalg.Matrix[T]
}

// Work is the workers' part of a Scratch.
type Work[T num.Scalar] struct{ vectors linalg.Matrix[T] }

func scratchShape(vectorBytes float64, count int) (workers, batch int) {
	all := vectorBytes * float64(count)
	workers = max(1, min(parallel.Threads(), count, int(max(48<<20, all/5)/(3*max(1, vectorBytes)))))
	batch = max(2, min(2*count, 512, int(max(24<<20, all/8)/max(1, vectorBytes))))
	return workers, batch
}

// Bytes returns the memory for count probes of the given size: their images, the
// scratch space, and the small matrices of an estimator.
func Bytes[T num.Scalar](vectorBytes float64, count int) float64 {
	workers, batch := scratchShape(min(vectorBytes, 1e18), count)
	return vectorBytes*float64(count+3*workers+batch) + sysmem.Bytes[T](10, count, count)
}

// NewScratch allocates the working space for count probes of length n.
func NewScratch[T num.Scalar](n, count int) Scratch[T] {
	_, batch := scratchShape(sysmem.Bytes[T](n), count)
	return Scratch[T]{NewWork[T](n, count), linalg.New[T](n, batch)}
}

// NewWork is NewScratch without the batch.
func NewWork[T num.Scalar](n, count int) Work[T] {
	workers, _ := scratchShape(sysmem.Bytes[T](n), count)
	return Work[T]{linalg.New[T](n, 3*workers)}
}

// Workers returns the number of workers that have space.
func (w Work[T]) Workers() int { return w.vectors.Cols() / 3 }

// Workspace returns a worker's space.
func (w Work[T]) Workspace(worker int) propagate.Workspace[T] {
	return propagate.Workspace[T]{
		Vectors: [3][]T{w.vectors.Col(3 * worker), w.vectors.Col(3*worker + 1), w.vectors.Col(3*worker + 2)},
		Spread:  w.Workers() < parallel.Threads(),
	}
}
