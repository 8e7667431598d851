package linalg

import (
	"fmt"

	"github.com/kronsketch/kronsketch/internal/numeric/kernel"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/system/parallel"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
)

// Mul returns the product a·b.
func Mul[T Scalar](a, b Matrix[T]) (Matrix[T], error) {
	if a.cols != b.rows {
		return Matrix[T]{}, fmt.Errorf("linalg: cannot multiply a %s matrix by a %s one", a.shape(), b.shape())
	}
	if err := sysmem.Check("linalg: the product", sysmem.Bytes[T](a.rows, b.cols)); err != nil {
		return Matrix[T]{}, err
	}
	return mul(a, b), nil
}

// Gemm sets dst to alpha·a·b + beta·dst. It does not read dst when beta is 0.
// An operand whose storage interleaves with that of dst is copied first.
func Gemm[T Scalar](dst Matrix[T], alpha T, a, b Matrix[T], beta T) error {
	if a.cols != b.rows || dst.rows != a.rows || dst.cols != b.cols {
		return fmt.Errorf("linalg: a %s matrix times a %s one is not %s", a.shape(), b.shape(), dst.shape())
	}
	if isSmallAndPlain(&dst, &a) && !num.Overlap(a.data, dst.data) && !num.Overlap(b.data, dst.data) && alpha != 0 {
		gemmSmall(&dst, num.Real(alpha), &a, &b, num.Real(beta)) // Even copying the views would show here.
		return nil
	}
	gemm(dst, alpha, a.apartFrom(dst), b.apartFrom(dst), beta)
	return nil
}

func mul[T Scalar](a, b Matrix[T]) Matrix[T] {
	c := New[T](a.rows, b.cols)
	gemm(c, 1, a, b, 0)
	return c
}

// Products of fewer multiplications than this are not worth waking a thread for.
const threadedWork = 1 << 21

// gemm is [Gemm] for operands that fit together and lie apart from c.
func gemm[T Scalar](c Matrix[T], alpha T, a, b Matrix[T], beta T) {
	if c.empty() {
		return
	}
	if a.cols == 0 || alpha == 0 {
		c.Scale(beta)
		return
	}
	if isSmallAndPlain(&c, &a) {
		gemmSmall(&c, num.Real(alpha), &a, &b, num.Real(beta))
		return
	}
	if num.Imag(beta) != 0 {
		c.Scale(beta)
		beta = 1
	}
	// The kernels write plain columns, so conjugate or transpose the whole equation.
	if c.conj {
		c = c.Conj()
		a = a.Conj()
		b = b.Conj()
		alpha = num.Conj(alpha)
	}
	if !c.contiguousColumns() {
		c = c.T()
		a, b = b.T(), a.T()
	}
	width := num.Width[T]()
	pieces := min(mostDepthPieces, a.cols/leastPieceDepth, mostPartialEntries/(c.rows*c.cols))
	switch {
	case pieces >= leastDepthPieces:
		gemmByDepth(c, alpha, a, b, beta, pieces)
	case num.Product(c.rows, c.cols, a.cols, width, width) < threadedWork:
		gemmSerial(c, alpha, a, b, num.Real(beta))
	default:
		gemmByArea(c, alpha, a, b, num.Real(beta))
	}
}

// These limits decide how the inner dimension of a product is cut. They must not depend on the
// number of threads, since the cuts set the order of summation.
const (
	leastDepthPieces   = 4
	mostDepthPieces    = 32
	leastPieceDepth    = 2048
	mostPartialEntries = 1 << 19 // It bounds the partial products together.
)

// gemmByDepth serves a small result with a long inner dimension, as in Y*·Y.
func gemmByDepth[T Scalar](c Matrix[T], alpha T, a, b Matrix[T], beta T, pieces int) {
	room := newScratch()
	defer room.release()
	partial := temporary[T](room, c.rows, c.cols*pieces)
	piece := func(p int) Matrix[T] { return partial.ColRange(p*c.cols, (p+1)*c.cols) }
	parallel.For(pieces, func(p int) {
		from := p * a.cols / pieces
		to := (p + 1) * a.cols / pieces
		gemmSerial(piece(p), alpha, a.ColRange(from, to), b.RowRange(from, to), 0)
	})
	c.Scale(beta)
	for p := range pieces {
		c.add(1, piece(p))
	}
}

// gemmByArea gives each task a rectangle of the result. An entry is summed in
// the same order however the rectangles fall.
func gemmByArea[T Scalar](c Matrix[T], alpha T, a, b Matrix[T], beta float64) {
	const (
		mostTaskHeight = 512 // It counts float64 values.
		leastTaskTiles = 8   // A task is at least this many tiles wide.
		tasksPerThread = 4   // With so many, an uneven share costs little.
	)
	tileRows := kernel.Best.TileRows() / num.Width[T]()
	threads := parallel.Threads()
	rows := min(mostTaskHeight/num.Width[T](), tileRows*num.CeilDiv(c.rows, threads*tileRows))
	down := num.CeilDiv(c.rows, rows)
	across := 1
	if down%threads != 0 && down < tasksPerThread*threads {
		across = num.CeilDiv(tasksPerThread*threads, down)
	}
	cols := kernel.TileCols * max(leastTaskTiles, num.CeilDiv(c.cols, across*kernel.TileCols))
	across = num.CeilDiv(c.cols, cols)
	parallel.For(down*across, func(task int) {
		top := task % down * rows
		left := task / down * cols
		bottom := min(c.rows, top+rows)
		right := min(c.cols, left+cols)
		gemmSerial(c.Slice(top, bottom, left, right), alpha, a.RowRange(top, bottom), b.ColRange(left, right), beta)
	})
}
