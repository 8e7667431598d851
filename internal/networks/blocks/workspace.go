package blocks

import (
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/internal/system/parallel"
	"github.com/kronsketch/kronsketch/linalg"
)

// Arena hands out memory with arbitrary values, which is given back in the opposite order. The work at one site is
// so short that it would otherwise spend much of its time allocating. A nil arena allocates zeros.
type Arena[T num.Scalar] struct {
	memory     []T
	used, most int
}

// Take returns so many values.
func (a *Arena[T]) Take(n int) []T {
	const cacheLine = 8
	if a == nil {
		return make([]T, n)
	}
	start := a.used
	a.used += cacheLine * num.CeilDiv(n, cacheLine)
	if a.used > len(a.memory) {
		return make([]T, n)
	}
	return a.memory[start : start+n : start+n]
}

// Zeros returns so many zeros.
func (a *Arena[T]) Zeros(n int) []T {
	values := a.Take(n)
	if a != nil {
		clear(values)
	}
	return values
}

// Matrix returns a matrix.
func (a *Arena[T]) Matrix(rows, cols int) linalg.Matrix[T] {
	return block.View(rows, cols, a.Take(rows*cols))
}

// Mul returns x·y, for shapes that are known to agree.
func (a *Arena[T]) Mul(x, y linalg.Matrix[T]) linalg.Matrix[T] {
	product := a.Matrix(x.Rows(), y.Cols())
	block.Gemm(product, 1, x, y, 0)
	return product
}

// Adjoint returns the conjugate transpose, laid out as the kernels read a left factor fastest.
func (a *Arena[T]) Adjoint(m linalg.Matrix[T]) linalg.Matrix[T] {
	adjoint := a.Matrix(m.Cols(), m.Rows())
	block.Fits(adjoint.CopyFrom(m.H()))
	return adjoint
}

// Mark returns what [Arena.Rewind] takes.
func (a *Arena[T]) Mark() int { return a.used }

// Rewind gives back what was taken since a mark. If that is everything, it makes room for as much next time.
func (a *Arena[T]) Rewind(mark int) {
	a.most = max(a.most, a.used)
	a.used = mark
	if mark == 0 && a.most > len(a.memory) {
		a.memory = make([]T, a.most+a.most/2)
	}
}

// Workspace is an arena, and one more for each thread.
type Workspace[T num.Scalar] struct {
	Arena[T]
	workers []*Arena[T]
}

// Fewer multiplications than this are not worth waking a thread for.
const threadedWork = 1 << 19

// Each runs some tasks, on all threads if they take so many multiplications that this pays.
// What a task takes from its scratch is given back when it ends.
func (w *Workspace[T]) Each(tasks, work int, task func(scratch *Arena[T], i int)) {
	workers := 1
	if work*num.Width[T]()*num.Width[T]() > threadedWork {
		workers = parallel.Threads()
	}
	for len(w.workers) < workers {
		w.workers = append(w.workers, new(Arena[T]))
	}
	parallel.Workers(workers, tasks, func(worker, i int) {
		task(w.workers[worker], i)
		w.workers[worker].Rewind(0)
	})
}

// EachBlock is [Workspace.Each] for a factorization of each block of a tensor.
func (w *Workspace[T]) EachBlock(t Tensor[T], task func(scratch *Arena[T], i int)) {
	const passes = 8 // A factorization takes about as long as so many products.
	work := 0
	for _, b := range t.Blocks {
		work += passes * b.Rows() * b.Cols() * b.Cols()
	}
	w.Each(len(t.Blocks), work, task)
}
