package probes

import (
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/system/parallel"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/internal/trace/estimator"
	"github.com/kronsketch/kronsketch/linalg"
)

// Shape is the size of a Scratch.
type Shape struct {
	Workers, Batch int
	PanelBytes     float64
}

// ShapeBeside suits count images that are in memory. For large ones it is under a third of them.
func ShapeBeside(vectorBytes float64, count, threads int) Shape {
	vectorBytes = min(max(1, vectorBytes), 1e18)
	all := vectorBytes * float64(count)
	return Shape{
		Workers: max(1, min(threads, count, int(max(48<<20, all/5)/(3*vectorBytes)))),
		Batch:   max(2, min(2*count, 512, int(max(24<<20, all/8)/vectorBytes))),
	}
}

// ShapeWithin suits count images that are on disk. It takes at most the given bytes, unless even the least shape takes more.
func ShapeWithin[T num.Scalar](bytes, vectorBytes float64, count, threads int) Shape {
	bytes *= 0.9 // The rest is for garbage, and for the system's cache of the files.
	// A panel has at least one row of as many images as there can be.
	panel := max(sysmem.Bytes[T](estimator.MaxProbes), min(vectorBytes*float64(count), 256<<20, max(4<<20, bytes/32)))
	vectors := int(min(1e6, max(0, bytes-panel)/vectorBytes))
	workers := max(1, min(threads, count, vectors/9))
	// Each batch is a pass over the disk. One of all the probes and more gains nothing.
	return Shape{workers, max(2, workers, min(count+2, vectors-3*workers)), panel}
}

// Bytes returns the memory that a Scratch takes.
func (s Shape) Bytes(vectorBytes float64) float64 {
	return vectorBytes*float64(3*s.Workers+s.Batch) + s.PanelBytes
}

// SmallBytes returns the memory of an estimator's own matrices.
func SmallBytes[T num.Scalar](count int) float64 { return sysmem.Bytes[T](10, count, count) }

// Bytes returns the memory for count probes of the given size: their images, the
// scratch space, and the small matrices of an estimator.
func Bytes[T num.Scalar](vectorBytes float64, count int) float64 {
	return vectorBytes*float64(count) + ShapeBeside(vectorBytes, count, parallel.Threads()).Bytes(vectorBytes) + SmallBytes[T](count)
}

// Scratch is the working space beside a set of probes: three vectors for each worker,
// one batch of vectors, and a panel of rows of any images on disk.
type Scratch[T num.Scalar] struct {
	Work[T]
	Batch linalg.Matrix[T]
	panel []T
}

// Work is the workers' part of a Scratch.
type Work[T num.Scalar] struct{ vectors linalg.Matrix[T] }

// NewScratch allocates the working space for count images of length n in memory.
func NewScratch[T num.Scalar](n, count int) Scratch[T] {
	return ScratchOf[T](n, ShapeBeside(sysmem.Bytes[T](n), count, parallel.Threads()))
}

// ScratchOf allocates a working space of any shape.
func ScratchOf[T num.Scalar](n int, shape Shape) Scratch[T] {
	return Scratch[T]{Work[T]{linalg.New[T](n, 3*shape.Workers)}, linalg.New[T](n, shape.Batch), sysmem.Make[T](int(shape.PanelBytes / sysmem.Bytes[T]()))}
}

// NewWork is NewScratch without the batch.
func NewWork[T num.Scalar](n, count int) Work[T] {
	return ScratchOf[T](n, Shape{Workers: ShapeBeside(sysmem.Bytes[T](n), count, parallel.Threads()).Workers}).Work
}

// Workers returns the number of workers that have space.
func (w Work[T]) Workers() int { return w.vectors.Cols() / 3 }

// Workspace returns a worker's space.
func (w Work[T]) Workspace(worker int) vec.Workspace[T] {
	return vec.Workspace[T]{
		Vectors: [3][]T{w.vectors.Col(3 * worker), w.vectors.Col(3*worker + 1), w.vectors.Col(3*worker + 2)},
		Spread:  w.Workers() < parallel.Threads(),
	}
}
