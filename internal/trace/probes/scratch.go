package probes

import (
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/system/parallel"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/linalg"
)

// Scratch is the working space beside a set of probes: three vectors for each worker,
// one batch of vectors, and a panel of rows of any images on disk.
type Scratch[T num.Scalar] struct {
	vectors linalg.Matrix[T]
	Batch   linalg.Matrix[T]
	panel   []T
}

// NewScratch allocates the working space for count images of length n in memory.
func NewScratch[T num.Scalar](n, count int) Scratch[T] {
	return ScratchOf[T](n, ShapeBeside(sysmem.Bytes[T](n), count, parallel.Threads()))
}

// ScratchOf allocates a working space of any shape.
func ScratchOf[T num.Scalar](n int, shape Shape) Scratch[T] {
	panelEntries := int(shape.PanelBytes / sysmem.Bytes[T]())
	return Scratch[T]{
		vectors: linalg.New[T](n, workerVectors*shape.Workers),
		Batch:   linalg.New[T](n, shape.Batch),
		panel:   sysmem.Make[T](panelEntries),
	}
}

// NewWork is NewScratch without the batch.
func NewWork[T num.Scalar](n, count int) Scratch[T] {
	shape := ShapeBeside(sysmem.Bytes[T](n), count, parallel.Threads())
	return ScratchOf[T](n, Shape{Workers: shape.Workers})
}

// Workers returns the number of workers that have space.
func (s Scratch[T]) Workers() int { return s.vectors.Cols() / workerVectors }

// Workspace returns a worker's space.
func (s Scratch[T]) Workspace(worker int) vec.Workspace[T] {
	first := workerVectors * worker
	return vec.Workspace[T]{
		Vectors: [workerVectors][]T{s.vectors.Col(first), s.vectors.Col(first + 1), s.vectors.Col(first + 2)},
		Spread:  s.Workers() < parallel.Threads(),
	}
}
