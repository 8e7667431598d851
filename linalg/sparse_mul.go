package linalg

import (
	"fmt"

	"github.com/kronsketch/kronsketch/internal/numeric/kernel"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/system/parallel"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
)

func checkSparseProduct[T Scalar](rows, cols int, x Matrix[T], scratchBytes float64) error {
	if cols != x.rows {
		return fmt.Errorf("linalg: cannot multiply a %d×%d matrix by a %s one", rows, cols, x.shape())
	}
	return sysmem.Check("linalg: the product", sysmem.Bytes[T](rows, x.cols)+scratchBytes)
}

// Mul returns s·x.
func (s Sparse[T]) Mul(x Matrix[T]) (Matrix[T], error) {
	if err := checkSparseProduct(s.rows, s.cols, x, sysmem.Bytes[T](x.rows, x.cols)); err != nil {
		return Matrix[T]{}, err
	}
	lines := x.T() // Each entry of s takes a whole row of x.
	if !lines.IsColumnMajor() {
		lines = lines.Clone()
	}
	const band = 256 // A task takes so many rows of s.
	out := New[T](s.rows, x.cols)
	sums := make([]Matrix[T], parallel.Threads())
	parallel.Workers(len(sums), num.CeilDiv(s.rows, band), func(worker, task int) {
		if sums[worker].cols == 0 {
			sums[worker] = New[T](x.cols, min(band, s.rows))
		}
		top := task * band
		bottom := min(s.rows, top+band)
		sum := sums[worker]
		clear(sum.data)
		for i := top; i < bottom; i++ {
			target := sum.column(i - top)
			for p := s.starts[i]; p < s.starts[i+1]; p++ {
				if len(target) == 1 {
					target[0] += s.values[p] * lines.data[s.index[p]*lines.colStride]
				} else {
					vec.Axpy(s.values[p], lines.column(s.index[p]), target)
				}
			}
		}
		out.RowRange(top, bottom).assign(sum.ColRange(0, bottom-top).T())
	})
	return out, nil
}

// AdjointMul returns s*·x, laid out as x is. It reads x once, in whatever layout, and is
// fastest when s has few columns, as a test matrix does.
func (s Sparse[T]) AdjointMul(x Matrix[T]) (Matrix[T], error) {
	width := kernel.ScatterWidth / num.Width[T]()
	strips := num.CeilDiv(x.cols, width)
	pieces := s.rowPieces(strips)
	workers := make([]scatterWorker[T], min(parallel.Threads(), strips*pieces))
	scratchBytes := sysmem.Bytes[T](s.cols, len(workers)*width+(pieces-1)*x.cols)
	if err := checkSparseProduct(s.cols, s.rows, x, scratchBytes); err != nil {
		return Matrix[T]{}, err
	}
	partial := make([]Matrix[T], pieces)
	for p := range partial {
		if x.contiguousColumns() {
			partial[p] = New[T](s.cols, x.cols)
		} else {
			partial[p] = New[T](x.cols, s.cols).T()
		}
	}
	if x.empty() {
		return partial[0], nil
	}
	parallel.Workers(len(workers), strips*pieces, func(worker, task int) {
		p := task / strips
		top := p * s.rows / pieces
		bottom := (p + 1) * s.rows / pieces
		left := task % strips * width
		right := min(x.cols, left+width)
		sums := workers[worker].strip(s.RowRange(top, bottom), x.Slice(top, bottom, left, right).T())
		partial[p].ColRange(left, right).assign(sums.T())
	})
	for _, part := range partial[1:] {
		partial[0].add(1, part)
	}
	return partial[0], nil
}

// rowPieces returns the number of pieces that the rows are cut into, when there are too few strips
// to share among threads. Each piece needs enough entries to pay for a partial sum of its own.
func (s Sparse[T]) rowPieces(strips int) int {
	const (
		wantedTasks      = 8
		entriesPerColumn = 64
		entriesPerTask   = 1 << 14
	)
	return max(1, min(wantedTasks/max(1, strips), s.Len()/(entriesPerColumn*s.cols+entriesPerTask)))
}

// scatterWorker is one thread's scratch space for the scatter kernel.
type scatterWorker[T Scalar] struct{ sums, packed Matrix[T] }

// strip returns lines·conj(s), for lines no taller than the kernel is wide.
func (w *scatterWorker[T]) strip(s Sparse[T], lines Matrix[T]) Matrix[T] {
	const packedLines = 512
	width := kernel.ScatterWidth / num.Width[T]()
	if w.sums.rows == 0 {
		w.sums = New[T](width, s.cols)
		w.packed = New[T](width, packedLines)
	}
	clear(w.sums.data)
	weights := num.Floats(s.values)
	job := kernel.Scatter{Index: s.index, WeightStride: num.Width[T](), Dst: num.Floats(w.sums.data)}
	if !num.IsComplex[T]() && lines.rows == width && lines.contiguousColumns() {
		job.Starts = s.starts
		job.Weights = weights
		job.Src = num.Floats(lines.data)
		job.SrcStride = lines.colStride
		kernel.Best.Scatter(&job)
		return w.sums
	}
	job.Src = num.Floats(w.packed.data)
	job.SrcStride = kernel.ScatterWidth
	for from := 0; from < s.rows && len(weights) > 0; from += packedLines {
		to := min(s.rows, from+packedLines)
		w.packed.Slice(0, lines.rows, 0, to-from).assign(lines.ColRange(from, to))
		job.Starts = s.starts[from : to+1]
		job.Weights = weights
		kernel.Best.Scatter(&job)
		if num.IsComplex[T]() { // The imaginary parts of the weights meet −i times the lines.
			for i := 1; i < (to-from)*kernel.ScatterWidth; i += 2 {
				job.Src[i-1], job.Src[i] = job.Src[i], -job.Src[i-1]
			}
			job.Weights = weights[1:]
			kernel.Best.Scatter(&job)
		}
	}
	return w.sums.RowRange(0, lines.rows)
}
