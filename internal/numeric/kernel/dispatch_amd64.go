package kernel

import "golang.org/x/sys/cpu"

// Levels returns every instruction set that this processor can run, the widest last.
func Levels() []Level {
	x := cpu.X86
	switch {
	case !x.HasAVX2 || !x.HasFMA || !x.HasBMI2 || !x.HasPOPCNT:
		return []Level{Portable}
	case x.HasAVX512F && x.HasAVX512DQ && x.HasAVX512VL:
		return []Level{Portable, AVX2, AVX512}
	}
	return []Level{Portable, AVX2}
}

// Dot returns Σ x[i]·y[i].
func (l Level) Dot(x, y []float64) float64 {
	y = y[:len(x)]
	switch l {
	case AVX512:
		return dotAVX512(x, y)
	case AVX2:
		return dotAVX2(x, y)
	default:
		return dotPortable(x, y)
	}
}

// ComplexDot returns Σ conj(x[i])·y[i] for interleaved complex values.
func (l Level) ComplexDot(x, y []float64) (re, im float64) {
	y = y[:len(x)]
	switch l {
	case AVX512:
		return complexDotAVX512(x, y)
	case AVX2:
		return complexDotAVX2(x, y)
	default:
		return complexDotPortable(x, y)
	}
}

// Axpy adds a·x to y.
func (l Level) Axpy(a float64, x, y []float64) {
	y = y[:len(x)]
	switch l {
	case AVX512:
		axpyAVX512(a, x, y)
	case AVX2:
		axpyAVX2(a, x, y)
	default:
		axpyPortable(a, x, y)
	}
}

// ComplexAxpy adds (re + i·im)·x to y for interleaved complex values.
func (l Level) ComplexAxpy(re, im float64, x, y []float64) {
	y = y[:len(x)]
	switch l {
	case AVX512:
		complexAxpyAVX512(re, im, x, y)
	case AVX2:
		complexAxpyAVX2(re, im, x, y)
	default:
		complexAxpyPortable(re, im, x, y)
	}
}

// Scale sets y to a·x. They may be the same slice.
func (l Level) Scale(a float64, x, y []float64) {
	y = y[:len(x)]
	switch l {
	case AVX512:
		scaleAVX512(a, x, y)
	case AVX2:
		scaleAVX2(a, x, y)
	default:
		scalePortable(a, x, y)
	}
}

// Rotate applies plane rotations, given as pairs (c, s), to columns (0, 1), then
// (1, 2) and so on of a strip: (a, b) becomes (c·a + s·b, c·b − s·a).
func (l Level) Rotate(strip, rotations []float64) {
	strip = strip[:(len(rotations)/2+1)*StripRows]
	switch l {
	case AVX512:
		rotateAVX512(strip, rotations)
	case AVX2:
		rotateAVX2(strip, rotations)
	default:
		rotatePortable(strip, rotations)
	}
}

// Reflect replaces each of so many columns x, which start a stride apart in c, with x − τ·(v·x)·v.
// There is at least one column, and v is not empty.
func (l Level) Reflect(c []float64, stride, cols int, v []float64, tau float64) {
	c = c[:(cols-1)*stride+len(v)]
	switch l {
	case AVX512:
		reflectAVX512(c, stride, cols, v, tau)
	case AVX2:
		reflectAVX2(c, stride, cols, v, tau)
	default:
		reflectPortable(c, stride, cols, v, tau)
	}
}

// Tile computes one tile of a matrix product.
func (l Level) Tile(t *Tile) {
	switch l {
	case AVX512:
		tileAVX512(t)
	case AVX2:
		tileAVX2(t)
	default:
		tilePortable(t)
	}
}

// Pauli runs a program that was laid out for this level's PauliShape.
func (l Level) Pauli(p *PauliProgram, s *PauliStep) {
	switch l {
	case AVX512:
		pauliAVX512(p, s)
	case AVX2:
		pauliAVX2(p, s)
	default:
		pauliPortable(p, s)
	}
}

// Transpose sets dst[i·dstStride + j] = src[j·srcStride + i] for i < rows, j < cols.
func (l Level) Transpose(dst []float64, dstStride int, src []float64, srcStride, rows, cols int) {
	fullRows, fullCols := rows&^3, cols&^3 // The assembly moves only whole 4×4 squares.
	if l == Portable || fullRows == 0 || fullCols == 0 {
		transposePortable(dst, dstStride, src, srcStride, rows, cols)
		return
	}
	// The assembly checks no bounds, so check them here.
	_, _ = dst[(rows-1)*dstStride+cols-1], src[(cols-1)*srcStride+rows-1]
	transposeAVX2(dst, dstStride, src, srcStride, fullRows, fullCols)
	if fullRows < rows {
		transposePortable(dst[fullRows*dstStride:], dstStride, src[fullRows:], srcStride, rows-fullRows, fullCols)
	}
	if fullCols < cols {
		transposePortable(dst[fullCols:], dstStride, src[fullCols*srcStride:], srcStride, rows, cols-fullCols)
	}
}

// Scatter computes one strip of a sparse product.
func (l Level) Scatter(s *Scatter) {
	switch l {
	case AVX512:
		scatterAVX512(s)
	case AVX2:
		scatterAVX2(s)
	default:
		scatterPortable(s)
	}
}

// Butterflies runs one pass of a Fourier transform.
func (l Level) Butterflies(b *Butterflies) {
	switch {
	case l == Portable || b.Stride%4 != 0:
		butterfliesPortable(b)
	case l == AVX512:
		butterfliesAVX512(b)
	default:
		butterfliesAVX2(b)
	}
}

// Pack lays a block out in panels. The block is not empty.
func (l Level) Pack(p *Pack) {
	done := 0 // The assembly packs only whole registers, and the portable code takes the rows that are left.
	switch {
	case l == AVX512 && p.Rows >= 8:
		packAVX512(p)
		done = p.Rows &^ 7
	case l == AVX2 && p.Rows >= 4:
		packAVX2(p)
		done = p.Rows &^ 3
	}
	packPortable(p, l.TileRows(), done)
}
