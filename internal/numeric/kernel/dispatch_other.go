//go:build !amd64

package kernel

// Dot returns Σ x[i]·y[i].
func (Level) Dot(x, y []float64) float64 { return dotPortable(x, y) }

// ComplexDot returns Σ conj(x[i])·y[i] for interleaved complex values.
func (Level) ComplexDot(x, y []float64) (re, im float64) { return complexDotPortable(x, y) }

// Axpy adds a·x to y.
func (Level) Axpy(a float64, x, y []float64) { axpyPortable(a, x, y) }

// ComplexAxpy adds (re + i·im)·x to y for interleaved complex values.
func (Level) ComplexAxpy(re, im float64, x, y []float64) { complexAxpyPortable(re, im, x, y) }

// Scale sets y to a·x. They may be the same slice.
func (Level) Scale(a float64, x, y []float64) { scalePortable(a, x, y) }

// Rotate applies plane rotations, given as pairs (c, s), to columns (0, 1), then
// (1, 2) and so on of a strip: (a, b) becomes (c·a + s·b, c·b − s·a).
func (Level) Rotate(strip, rotations []float64) { rotatePortable(strip, rotations) }

// Reflect replaces each of so many columns x, which start a stride apart in c, with x − τ·(v·x)·v.
// There is at least one column, and v is not empty.
func (Level) Reflect(c []float64, stride, cols int, v []float64, tau float64) {
	reflectPortable(c, stride, cols, v, tau)
}

// Transpose sets dst[i·dstStride + j] = src[j·srcStride + i] for i < rows, j < cols.
func (Level) Transpose(dst []float64, dstStride int, src []float64, srcStride, rows, cols int) {
	transposePortable(dst, dstStride, src, srcStride, rows, cols)
}

// Scatter computes one strip of a sparse product.
func (Level) Scatter(s *Scatter) { scatterPortable(s) }

// Butterflies runs one pass of a Fourier transform.
func (Level) Butterflies(b *Butterflies) { butterfliesPortable(b) }

// Pack lays a block out in panels. The block is not empty.
func (l Level) Pack(p *Pack) { packPortable(p, l.TileRows(), 0) }

// Mix multiplies lines of a width by a matrix.
func (Level) Mix(width int, m *Mix) { mixPortable(width, m) }

// Gram adds up the inner products of two panels of a width.
func (Level) Gram(width int, g *Gram) { gramPortable(width, g) }

// Gather adds a sparse product to a run of lines of a width.
func (Level) Gather(width int, g *Gather) { gatherPortable(width, g) }

// Transfers adds single lines of a width to others.
func (Level) Transfers(width int, t *Transfers) { transfersPortable(width, t) }
