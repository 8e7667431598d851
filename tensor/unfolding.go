package tensor

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/internal/system/parallel"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/linalg"
)

// unfolding is an array as a matrix, with a row for each index of one mode. The column of an entry is
// l + before·r, where l numbers the modes before that one, and r those after it.
type unfolding[T linalg.Scalar] struct {
	array[T]
	mode               int
	before, rows, cols int
}

func (a array[T]) unfold(mode int) unfolding[T] {
	return unfolding[T]{a, mode, num.Product(a.dims[:mode]...), a.dims[mode], len(a.data) / a.dims[mode]}
}

// Shorter runs of columns than this are copied together, since a product with each would be slow.
const leastRun = 32

// run returns a view of the columns from one on, as far as they are evenly spaced or up to another.
func (u unfolding[T]) run(from, to int) linalg.Matrix[T] {
	if u.before == 1 {
		return block.View(u.rows, to-from, u.data[from*u.rows:])
	}
	slab, start := from/u.before, from%u.before
	whole := block.View(u.before, u.rows, u.data[slab*u.before*u.rows:]).T()
	return whole.ColRange(start, min(u.before, start+to-from))
}

// copyColumns copies columns from a first one on into a matrix, or else from it.
func (u unfolding[T]) copyColumns(m linalg.Matrix[T], first int, isWriting bool) {
	for done := 0; done < m.Cols(); {
		own := u.run(first+done, first+m.Cols())
		dst, src := m.ColRange(done, done+own.Cols()), own
		if isWriting {
			dst, src = src, dst
		}
		block.Fits(dst.CopyFrom(src))
		done += own.Cols()
	}
}

// piece is some columns of an unfolding, in the hands of one task.
type piece[T linalg.Scalar] struct {
	linalg.Matrix[T]
	task, first int
	spare       linalg.Matrix[T] // It has as many columns, for the task's own use.
}

// A piece has about so many entries, so that it stays in the cache from one product to the next.
const pieceEntries = 1 << 16

func (u unfolding[T]) pieceWidth() int { return min(u.cols, max(2*leastRun, pieceEntries/u.rows)) }

// tasks returns how many share the columns, if each sums up so many entries. It depends only on the sizes.
func (u unfolding[T]) tasks(entries int) int {
	const most, shareOfArray = 16, 64
	return max(1, min(most, u.cols/u.pieceWidth(), len(u.data)/shareOfArray/max(1, entries)))
}

// eachPiece shows the tasks all columns. Each task gets its own in order, with a spare matrix of so many rows.
func (u unfolding[T]) eachPiece(ctx context.Context, tasks, spareRows int, visit func(piece[T]) error) error {
	width := u.pieceWidth()
	gathers := u.before > 1 && u.before < leastRun && u.before < u.cols
	spares, copies := make([][]T, parallel.Threads()), make([][]T, parallel.Threads())
	return parallel.Try(ctx, len(spares), tasks, func(worker, task int) error {
		if spares[worker] == nil {
			spares[worker] = make([]T, spareRows*width)
		}
		if gathers && copies[worker] == nil {
			copies[worker] = make([]T, u.rows*width)
		}
		end := (task + 1) * u.cols / tasks
		for first := task * u.cols / tasks; first < end && ctx.Err() == nil; {
			last := min(end, first+width)
			columns := u.run(first, last)
			if gathers {
				columns = block.View(u.rows, last-first, copies[worker])
				u.copyColumns(columns, first, false)
			}
			spare := block.View(spareRows, columns.Cols(), spares[worker])
			if err := visit(piece[T]{columns, task, first, spare}); err != nil {
				return err
			}
			first += columns.Cols()
		}
		return ctx.Err()
	})
}

// sumProducts returns the sum of each piece times a matrix of so many columns, whose transpose fill puts in its spare.
func (u unfolding[T]) sumProducts(ctx context.Context, cols int, fill func(piece[T])) (linalg.Matrix[T], error) {
	sums := make([]linalg.Matrix[T], u.tasks(u.rows*cols))
	for task := range sums {
		sums[task] = linalg.New[T](u.rows, cols)
	}
	err := u.eachPiece(ctx, len(sums), cols, func(p piece[T]) error {
		fill(p)
		block.Gemm(sums[p.task], 1, p.Matrix, p.spare.T(), 1)
		return nil
	})
	for _, sum := range sums[1:] {
		block.Fits(sums[0].AddScaled(1, sum))
	}
	return sums[0], err
}

// modeProduct returns the array multiplied along the mode: its unfolding is m times this one.
func (u unfolding[T]) modeProduct(ctx context.Context, m linalg.Matrix[T]) (array[T], error) {
	dims := slices.Clone(u.dims)
	dims[u.mode] = m.Rows()
	product, err := newArray[T](dims)
	if err != nil {
		return product, err
	}
	m, into := m.Clone(), product.unfold(u.mode)
	err = u.eachPiece(ctx, u.tasks(0), m.Rows(), func(p piece[T]) error {
		if dst := into.run(p.first, p.first+p.Cols()); dst.Cols() == p.Cols() {
			block.Gemm(dst, 1, m, p.Matrix, 0)
			return nil
		}
		block.Gemm(p.spare, 1, m, p.Matrix, 0)
		into.copyColumns(p.spare, p.first, true)
		return nil
	})
	return product, err
}

// distance returns the norm of the unfolding less the product of two matrices. Fill writes some columns of the second.
func (u unfolding[T]) distance(
	ctx context.Context, left linalg.Matrix[T], fill func(dst linalg.Matrix[T], first int),
) (float64, error) {
	norms := make([]float64, u.tasks(0))
	err := u.eachPiece(ctx, len(norms), u.rows, func(p piece[T]) error {
		right := linalg.New[T](p.Cols(), left.Cols()).T()
		fill(right, p.first)
		block.Gemm(p.spare, 1, left, right, 0)
		err := p.spare.AddScaled(-1, p.Matrix)
		norms[p.task] = math.Hypot(norms[p.task], p.spare.Norm())
		return err
	})
	return floats.Norm(norms, 2), err
}

// distanceTo is distance for a second matrix that is another array's unfolding along the same mode.
func (u unfolding[T]) distanceTo(ctx context.Context, left linalg.Matrix[T], right array[T]) (float64, error) {
	columns := right.unfold(u.mode)
	return u.distance(ctx, left, func(dst linalg.Matrix[T], first int) { columns.copyColumns(dst, first, false) })
}

func (u unfolding[T]) matrix() linalg.Matrix[T] {
	m := linalg.New[T](u.rows, u.cols)
	u.copyColumns(m, 0, false)
	return m
}

// leftSVD returns the left singular vectors and the singular values. A wide unfolding is first reduced to the
// triangular factor of its adjoint, piece by piece (TSQR), which needs no copy of it.
func (u unfolding[T]) leftSVD(ctx context.Context) (vectors linalg.Matrix[T], values []float64, err error) {
	if u.cols <= 4*u.rows {
		if err := sysmem.Check("tensor: an unfolding's SVD", sysmem.Bytes[T](4, len(u.data))); err != nil {
			return vectors, nil, err
		}
		vectors, values, _, err = linalg.SVD(u.matrix())
		return vectors, values, err
	}
	rFactors := make([]linalg.Matrix[T], u.tasks(u.rows*u.rows))
	waiting := make([][]linalg.Matrix[T], len(rFactors))
	err = u.eachPiece(ctx, len(rFactors), 0, func(p piece[T]) (err error) {
		waiting[p.task] = append(waiting[p.task], p.H().Clone())
		if rowsOf(waiting[p.task]) >= max(4*u.rows, u.pieceWidth()) {
			rFactors[p.task], err = stackedR(u.rows, append(waiting[p.task], rFactors[p.task]))
			waiting[p.task] = nil
		}
		return err
	})
	if err != nil {
		return vectors, nil, err
	}
	rFactor, err := stackedR(u.rows, slices.Concat(rFactors, slices.Concat(waiting...)))
	if err != nil {
		return vectors, nil, err
	}
	vectors, values, _, err = linalg.SVD(rFactor.H())
	return vectors, values, err
}

func rowsOf[T linalg.Scalar](parts []linalg.Matrix[T]) (rows int) {
	for _, part := range parts {
		rows += part.Rows()
	}
	return rows
}

// stackedR returns the triangular factor of some matrices, one below the other. Those without rows do not count.
func stackedR[T linalg.Scalar](cols int, parts []linalg.Matrix[T]) (linalg.Matrix[T], error) {
	stack, top := linalg.New[T](rowsOf(parts), cols), 0
	for _, part := range parts {
		if part.Rows() > 0 {
			block.Fits(stack.RowRange(top, top+part.Rows()).CopyFrom(part))
		}
		top += part.Rows()
	}
	return linalg.TriangularFactor(stack)
}
