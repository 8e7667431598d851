package linalg

import (
	"slices"
	"sync"

	"github.com/kronsketch/kronsketch/internal/numeric/kernel"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
)

// The block sizes, in float64 values, follow Goto and van de Geijn: a packed
// block of A stays in the second-level cache while slivers of B pass by.
const (
	blockRows  = 128
	blockDepth = 256
	blockCols  = 1032
)

// A real A that spans no more values than this is read where it lies.
const largestUnpacked = 8192

type packBuffers struct {
	a [blockRows * blockDepth]float64
	b []float64 // It grows on demand, since most products read B where it lies.
}

var packPool = sync.Pool{New: func() any { return new(packBuffers) }}

// gemmSerial multiplies into a column-major c on one thread.
//
// Complex products use the real kernel, by Van Zee's 1m method: a complex column
// is a real one of twice the length, and an entry of A becomes a real 2×2 matrix.
func gemmSerial[T Scalar](c Matrix[T], alpha T, a, b Matrix[T], beta float64) {
	width := num.Width[T]()
	buffers := packPool.Get().(*packBuffers)
	defer packPool.Put(buffers)

	// Packing a real A does not pay if it is small or barely reused.
	direct := width == 1 && a.contiguousColumns() &&
		(a.colStride*a.cols <= largestUnpacked || c.cols <= kernel.TileCols)
	tileRows := kernel.Best.TileRows()
	tile := kernel.Tile{Alpha: 1, AStride: tileRows, BRowStride: 1, CStride: c.colStride * width}
	if width == 1 {
		tile.Alpha = num.Real(alpha)
	}
	for left := 0; left < c.cols; left += blockCols {
		right := min(c.cols, left+blockCols)
		tile.Beta = beta
		for near := 0; near < a.cols; near += blockDepth / width {
			far := min(a.cols, near+blockDepth/width)
			slab := storedColumns(b.Slice(near, far, left, right), &buffers.b)
			tile.K = (far - near) * width
			tile.BColStride = slab.colStride * width
			for top := 0; top < c.rows; top += blockRows / width {
				bottom := min(c.rows, top+blockRows/width)
				block := a.Slice(top, bottom, near, far)
				panels := buffers.a[:]
				panelStep := tile.K
				switch {
				case direct:
					panels = num.Floats(block.data)
					panelStep = 1
					tile.AStride = block.colStride
				case width == 1:
					packReal(panels, block, tileRows)
				default:
					packComplex(panels, block, alpha, b.conj)
				}
				sweepTiles(&tile, c.Slice(top, bottom, left, right), panels, panelStep, num.Floats(slab.data))
			}
			tile.Beta = 1
		}
	}
}

// isSmallAndPlain reports whether the kernels can read a product's operands where they lie, on one thread.
func isSmallAndPlain[T Scalar](c, a *Matrix[T]) bool {
	return !num.IsComplex[T]() && c.rowStride == 1 && a.rowStride == 1 && c.cols > 0 && a.cols > 0 &&
		a.cols <= blockDepth && a.rows*a.cols <= largestUnpacked && a.rows*a.cols*c.cols < threadedWork
}

// gemmSmall packs nothing. Tensors with charges spend their time in such products.
func gemmSmall[T Scalar](c *Matrix[T], alpha float64, a, b *Matrix[T], beta float64) {
	tile := kernel.Tile{
		K: a.cols, Alpha: alpha, Beta: beta,
		AStride: a.colStride, CStride: c.colStride, BRowStride: b.rowStride, BColStride: b.colStride,
	}
	left, right, out := num.Floats(a.data), num.Floats(b.data), num.Floats(c.data)
	tileRows := kernel.Best.TileRows()
	for i := 0; i < c.rows; i += tileRows {
		tile.M = min(tileRows, c.rows-i)
		tile.A = left[i:]
		for j := 0; j < c.cols; j += kernel.TileCols {
			tile.N = min(kernel.TileCols, c.cols-j)
			tile.B = right[j*tile.BColStride:]
			tile.C = out[j*tile.CStride+i:]
			kernel.Best.Tile(&tile)
		}
	}
}

// sweepTiles covers c with tiles. The panel for row i of c starts at i·panelStep.
func sweepTiles[T Scalar](tile *kernel.Tile, c Matrix[T], panels []float64, panelStep int, slab []float64) {
	rows := c.rows * num.Width[T]()
	tileRows := kernel.Best.TileRows()
	out := num.Floats(c.data)
	for j := 0; j < c.cols; j += kernel.TileCols {
		tile.N = min(kernel.TileCols, c.cols-j)
		tile.B = slab[j*tile.BColStride:]
		for i := 0; i < rows; i += tileRows {
			tile.M = min(tileRows, rows-i)
			tile.A = panels[i*panelStep:]
			tile.C = out[j*tile.CStride+i:]
			kernel.Best.Tile(tile)
		}
	}
}

// storedColumns returns b's stored values with contiguous columns, ignoring conjugation.
func storedColumns[T Scalar](b Matrix[T], buffer *[]float64) Matrix[T] {
	b.conj = false
	if b.contiguousColumns() {
		return b
	}
	size := b.rows * b.cols * num.Width[T]()
	*buffer = slices.Grow(*buffer, size)
	packed := columnMajor(b.rows, b.cols, num.FromFloats[T]((*buffer)[:size]))
	packed.assign(b)
	return packed
}

// packReal lays a out as column-major panels of tileRows rows.
func packReal[T Scalar](panels []float64, a Matrix[T], tileRows int) {
	data := num.Floats(a.data)
	if !a.contiguousColumns() {
		for top := 0; top < a.rows; top += tileRows {
			kernel.Best.Transpose(panels[top*a.cols:], tileRows, data[top*a.rowStride:], a.rowStride,
				a.cols, min(tileRows, a.rows-top))
		}
		return
	}
	kernel.Best.Pack(&kernel.Pack{
		Dst: panels, Src: data,
		Rows: a.rows, Cols: a.cols,
		RowStride: 1, ColStride: a.colStride,
	})
}

// packComplex turns each column x of alpha·a into the two real columns that meet
// the real and the imaginary part of an entry of B: x and ±i·x.
func packComplex[T Scalar](panels []float64, a Matrix[T], alpha T, conjB bool) {
	re, im := num.Real(alpha), num.Imag(alpha)
	signA, signB := 1.0, 1.0
	if a.conj {
		signA = -1
	}
	if conjB {
		signB = -1
	}
	kernel.Best.Pack(&kernel.Pack{
		Dst: panels, Src: num.Floats(a.data),
		Rows: 2 * a.rows, Cols: a.cols,
		RowStride: 2 * max(1, a.rowStride), ColStride: 2 * a.colStride,
		// A stored entry (u, v) gives x = (re + i·im)·(u + i·signA·v) by the first two pairs,
		// and signB·i·x by the last two.
		Weights: [4][2]float64{
			{re, signA * re},
			{-signA * im, im},
			{-signB * im, -signB * signA * im},
			{-signB * signA * re, signB * re},
		},
	})
}
