// Package krylov runs Lanczos recurrences without reorthogonalisation. It knows an operator only by its products.
//
// [Scalar] is the recurrence on one vector. The rest is the block recurrence (Golub and Underwood, 1977),
// and turns its coefficients into a small model of the operator: Ritz values, their weights in the probes,
// the levels that have converged, and a bound on what the model misses of exp(−βH).
package krylov

import (
	"gonum.org/v1/gonum/floats"

	"github.com/kronsketch/kronsketch/internal/numeric/kernel"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/linalg"
)

// Shape is how a block of vectors lies in memory: in panels, each of which interleaves so many vectors.
type Shape struct {
	Rows, Width, Panels int
}

// ShapeOf returns the narrowest shape for so many vectors.
func ShapeOf(rows, vectors int) Shape {
	width := 2
	for width < min(vectors, kernel.MaxLineWidth) {
		width *= 2
	}
	return Shape{rows, width, num.CeilDiv(vectors, width)}
}

// Columns returns how many vectors there is room for.
func (s Shape) Columns() int { return s.Width * s.Panels }

// Len returns how many scalars a block takes.
func (s Shape) Len() int { return s.Rows * s.Columns() }

// Block is a matrix of a Shape. The panels of the real part come first, and then any of the imaginary part.
// Columns that are not in use are zero.
type Block[T num.Scalar] struct {
	Shape
	data []float64
}

// NewBlock takes its memory from the start of a slice, and returns the rest of that.
func NewBlock[T num.Scalar](shape Shape, memory []T) (b Block[T], rest []T) {
	return Block[T]{shape, num.Floats(memory[:shape.Len()])}, memory[shape.Len():]
}

// Clear sets the block to zero.
func (b Block[T]) Clear() { clear(b.data) }

// realPanels counts the panels of both parts.
func (b Block[T]) realPanels() int { return b.Panels * num.Width[T]() }

func (b Block[T]) panel(p int) []float64 { return b.lines(p, 0, b.Rows) }

func (b Block[T]) lines(p, from, to int) []float64 {
	return b.data[(p*b.Rows+from)*b.Width : (p*b.Rows+to)*b.Width]
}

// Column returns the block's memory for use as the j-th of some plain vectors.
func (b Block[T]) Column(j int) []T { return num.FromFloats[T](b.data)[j*b.Rows:][:b.Rows] }

// Vector returns a copy of the j-th vector.
func (b Block[T]) Vector(j int) []T {
	vector := make([]T, b.Rows)
	parts := num.Floats(vector)
	for part := range num.Width[T]() {
		panel := b.panel(part*b.Panels + j/b.Width)
		for row := range b.Rows {
			parts[row*num.Width[T]()+part] = panel[row*b.Width+j%b.Width]
		}
	}
	return vector
}

// Squares writes the squared sizes of the entries in some rows, row by row.
func (b Block[T]) Squares(dst []float64, from, to int) {
	if b.realPanels() == 1 {
		lines := b.lines(0, from, to)
		floats.MulTo(dst, lines, lines)
		return
	}
	clear(dst)
	for p := range b.realPanels() {
		lines := b.lines(p, from, to)
		for row := range to - from {
			into := dst[row*b.Columns()+p%b.Panels*b.Width:]
			for lane, x := range lines[row*b.Width:][:b.Width] {
				into[lane] += x * x
			}
		}
	}
}

// interleave sets some rows from the first plain vectors of another block's memory.
func (b Block[T]) interleave(plain Block[T], vectors, from, to int) {
	parts := num.Width[T]()
	for p := range b.realPanels() {
		lines := b.lines(p, from, to)
		clear(lines)
		first, part := p%b.Panels*b.Width, p/b.Panels
		for lane := range min(b.Width, vectors-first) {
			column := num.Floats(plain.Column(first + lane)[from:to])
			for row := range to - from {
				lines[row*b.Width+lane] = column[row*parts+part]
			}
		}
	}
}

// tiles is a small matrix as the kernels take it: one real square for each two panels, by rows.
type tiles []float64

func (b Block[T]) tilesLen() int { return b.realPanels() * b.realPanels() * b.Width * b.Width }

func (b Block[T]) tile(t tiles, rowPanel, colPanel int) []float64 {
	size := b.Width * b.Width
	return t[(rowPanel*b.realPanels()+colPanel)*size:][:size]
}

// entry returns the place of an entry of the real matrix that acts on a row of real and then imaginary parts.
func (b Block[T]) entry(t tiles, row, col int) *float64 {
	return &b.tile(t, row/b.Width, col/b.Width)[row%b.Width*b.Width+col%b.Width]
}

// tilesOf pads a matrix with zeros.
func (b Block[T]) tilesOf(m linalg.Matrix[T]) tiles {
	t := make(tiles, b.tilesLen())
	imaginary := b.Columns()
	for i := range m.Rows() {
		for j := range m.Cols() {
			re, im := num.Real(m.At(i, j)), num.Imag(m.At(i, j))
			*b.entry(t, i, j) = re
			if num.IsComplex[T]() {
				*b.entry(t, i, imaginary+j) = im
				*b.entry(t, imaginary+i, j) = -im
				*b.entry(t, imaginary+i, imaginary+j) = re
			}
		}
	}
	return t
}

// innerProducts returns X*·Y from the sums of addGram.
func (b Block[T]) innerProducts(sums tiles) linalg.Matrix[T] {
	m := linalg.New[T](b.Columns(), b.Columns())
	imaginary := b.Columns()
	for i := range m.Rows() {
		for j := range m.Cols() {
			re, im := *b.entry(sums, i, j), 0.0
			if num.IsComplex[T]() {
				re += *b.entry(sums, imaginary+i, imaginary+j)
				im = *b.entry(sums, i, imaginary+j) - *b.entry(sums, imaginary+i, j)
			}
			m.Set(i, j, num.FromParts[T](re, im))
		}
	}
	return m
}

// addGram adds the inner products of some rows of b and y to the sums.
func (b Block[T]) addGram(sums tiles, y Block[T], from, to int) {
	for p := range b.realPanels() {
		for q := range b.realPanels() {
			gram := kernel.Gram{Matrix: b.tile(sums, p, q), X: b.lines(p, from, to), Y: y.lines(q, from, to)}
			gram.Lines = to - from
			kernel.Best.Gram(b.Width, &gram)
		}
	}
}

// addMixed adds x·m to some rows.
func (b Block[T]) addMixed(x Block[T], m tiles, from, to int) {
	for p := range b.realPanels() {
		for q := range b.realPanels() {
			mix := kernel.Mix{Dst: b.lines(q, from, to), Src: x.lines(p, from, to), Matrix: b.tile(m, p, q), Adds: 1}
			mix.Lines = to - from
			kernel.Best.Mix(b.Width, &mix)
		}
	}
}

// mix multiplies at most tileRows rows by m. Several panels need a copy of those rows, in the scratch.
func (b Block[T]) mix(m tiles, from, to int, scratch []float64) {
	if b.realPanels() == 1 {
		lines := b.lines(0, from, to)
		kernel.Best.Mix(b.Width, &kernel.Mix{Dst: lines, Src: lines, Matrix: m, Lines: to - from})
		return
	}
	old := Block[T]{Shape{to - from, b.Width, b.Panels}, scratch}
	for p := range b.realPanels() {
		copy(old.panel(p), b.lines(p, from, to))
	}
	for p := range b.realPanels() {
		for q := range b.realPanels() {
			mix := kernel.Mix{Dst: b.lines(q, from, to), Src: old.panel(p), Matrix: b.tile(m, p, q), Adds: min(p, 1)}
			mix.Lines = to - from
			kernel.Best.Mix(b.Width, &mix)
		}
	}
}
