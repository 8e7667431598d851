package probes

import (
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/system/parallel"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/internal/trace/estimator"
)

const (
	workerVectors = 3 // Each worker has this many vectors of its own.
	leastBatch    = 2 // A batch holds at least a bra and a ket.
)

// Shape is the size of a Scratch.
type Shape struct {
	Workers    int
	Batch      int     // This is the number of vectors in the batch.
	PanelBytes float64 // Only images on disk need a panel.
}

// ShapeBeside suits count images that are in memory. For large ones it is under a third of them.
func ShapeBeside(vectorBytes float64, count, threads int) Shape {
	const (
		mostVectorBytes = 1e18
		mostBatch       = 512
		// Small images get this much whatever their share is.
		leastWorkerBytes = 48 << 20
		leastBatchBytes  = 24 << 20
	)
	vectorBytes = min(max(1, vectorBytes), mostVectorBytes)
	imageBytes := vectorBytes * float64(count)
	workerBytes := max(leastWorkerBytes, imageBytes/5)
	batchBytes := max(leastBatchBytes, imageBytes/8)
	return Shape{
		Workers: max(1, min(threads, count, int(workerBytes/(workerVectors*vectorBytes)))),
		Batch:   max(leastBatch, min(2*count, mostBatch, int(batchBytes/vectorBytes))),
	}
}

// ShapeWithin suits count images that are on disk. It takes at most the given bytes,
// unless even the least shape takes more.
func ShapeWithin[T num.Scalar](bytes, vectorBytes float64, count, threads int) Shape {
	const (
		usableShare     = 0.9 // The rest is for garbage, and for the system's cache of the files.
		leastPanelBytes = 4 << 20
		mostPanelBytes  = 256 << 20
		mostVectors     = 1e6
	)
	bytes *= usableShare
	panel := min(vectorBytes*float64(count), mostPanelBytes, max(leastPanelBytes, bytes/32))
	// A panel has at least one row of as many images as there can be.
	panel = max(sysmem.Bytes[T](estimator.MaxProbes), panel)
	vectors := int(min(mostVectors, max(0, bytes-panel)/vectorBytes))
	// The workers get up to a third of the vectors, and the batch the rest.
	workers := max(1, min(threads, count, vectors/(3*workerVectors)))
	// Each batch is a pass over the disk. One of all the probes and more gains nothing.
	batch := min(count+2, vectors-workerVectors*workers)
	return Shape{Workers: workers, Batch: max(leastBatch, workers, batch), PanelBytes: panel}
}

// Bytes returns the memory that a Scratch takes.
func (s Shape) Bytes(vectorBytes float64) float64 {
	return vectorBytes*float64(workerVectors*s.Workers+s.Batch) + s.PanelBytes
}

// SmallBytes returns the memory of an estimator's own matrices.
func SmallBytes[T num.Scalar](count int) float64 {
	const matrices = 10
	return sysmem.Bytes[T](matrices, count, count)
}

// Bytes returns the memory for count probes of the given size: their images, the
// scratch space, and the small matrices of an estimator.
func Bytes[T num.Scalar](vectorBytes float64, count int) float64 {
	scratch := ShapeBeside(vectorBytes, count, parallel.Threads()).Bytes(vectorBytes)
	return vectorBytes*float64(count) + scratch + SmallBytes[T](count)
}
