package sketch

import (
	"fmt"
	"math"
	"math/bits"
	"math/rand/v2"
	"sync"

	"github.com/kronsketch/kronsketch/internal/numeric/fft"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/internal/random/stream"
	"github.com/kronsketch/kronsketch/internal/system/parallel"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/linalg"
)

// Transform is a fast unitary transform. The zero value is [DCT] for a real test matrix, and
// [DFT] for a complex one.
type Transform string

// The transforms. Each takes any length; the last two are fastest if it has no prime factor above 5.
const (
	WHT Transform = "wht" // Walsh–Hadamard, on the input padded with zeros to a power of two.
	DCT Transform = "dct" // Discrete cosine, type II.
	DFT Transform = "dft" // Discrete Fourier. It needs a complex128 matrix.
)

// SparseRTT returns the sparse randomized trigonometric transform D·F·S. S is a [SparseCol]
// matrix, F* is the transform, and D is diagonal. Its entries are uniform on the unit circle, or
// real with a random sign and a square uniform on [3/4, 5/4]. Like entries uniform on [−√3, √3],
// those cannot cancel exactly on discrete data; unlike them, they never come near 0 and hide a column.
func SparseRTT[T linalg.Scalar](rows, cols int, opts Options) (kron.TestMatrix[T], error) {
	if err := opts.check(rows, cols, choices{sparsity: true, transform: true}); err != nil {
		return nil, err
	}
	return newTrigonometric(rows, opts, func(length int) (linalg.Sparse[T], error) {
		return sparseColumns[T](length, cols, opts)
	})
}

// SubsampledRTT is [SparseRTT] with an S that picks distinct columns of F (Ailon and Chazelle,
// 2009; Tropp, 2011). It can need r·log r columns for a subspace of dimension r. With more
// columns than F has, it goes through those again in a new order.
func SubsampledRTT[T linalg.Scalar](rows, cols int, opts Options) (kron.TestMatrix[T], error) {
	if err := opts.check(rows, cols, choices{transform: true}); err != nil {
		return nil, err
	}
	return newTrigonometric(rows, opts, func(length int) (linalg.Sparse[T], error) {
		var order []int
		return drawLines(cols, length, 1, opts.Seed, stream.SparseCols, func(l *lines[T], rng *rand.Rand) {
			if len(order) == 0 {
				order = rng.Perm(length)
			}
			l.index = append(l.index, order[0])
			order = order[1:]
			l.fill(rng, math.Sqrt(float64(length)/float64(cols)))
		})
	})
}

// trigonometric is the test matrix whose adjoint is sample·transform·conj(diagonal).
type trigonometric[T linalg.Scalar] struct {
	diagonal  []T
	transform fft.Unitary
	sample    linalg.Sparse[T]
	buffers   sync.Pool
}

type transformBuffers struct{ line, work []complex128 }

func newTrigonometric[T linalg.Scalar](
	rows int, opts Options, drawSample func(length int) (linalg.Sparse[T], error),
) (kron.TestMatrix[T], error) {
	const tablesAndBuffers = 12 // A transform of prime length takes so many complex vectors.
	if err := sysmem.Check("sketch: the transform", sysmem.Bytes[complex128](rows, tablesAndBuffers)); err != nil {
		return nil, err
	}
	transform, length, err := planTransform[T](opts.Transform, rows)
	if err != nil {
		return nil, err
	}
	sample, err := drawSample(length)
	if err != nil {
		return nil, err
	}
	m := &trigonometric[T]{diagonal: drawDiagonal[T](rows, opts.Seed), transform: transform, sample: sample}
	m.buffers.New = func() any {
		return &transformBuffers{line: make([]complex128, length), work: transform.NewWork()}
	}
	return m, nil
}

// planTransform returns the named transform for so many rows, and its length after padding.
func planTransform[T linalg.Scalar](name Transform, rows int) (transform fft.Unitary, length int, err error) {
	if name == "" {
		name = DCT
		if num.IsComplex[T]() {
			name = DFT
		}
	}
	switch name {
	case WHT:
		nextPowerOfTwo := 1 << bits.Len(uint(max(1, rows)-1))
		return fft.Hadamard{}, nextPowerOfTwo, nil
	case DCT:
		return fft.Cosine(rows), rows, nil
	case DFT:
		if !num.IsComplex[T]() {
			return nil, 0, fmt.Errorf("sketch: the transform %s needs a complex128 matrix", name)
		}
		return fft.Fourier(rows), rows, nil
	}
	return nil, 0, fmt.Errorf("sketch: unknown transform %q; use wht, dct or dft", name)
}

// drawDiagonal returns the entries of D, as [SparseRTT] describes them.
func drawDiagonal[T linalg.Scalar](rows int, seed uint64) []T {
	rng := stream.New(seed, stream.Diagonal, 0, 0)
	diagonal := make([]T, rows)
	for i := range diagonal {
		diagonal[i] = phase[T](rng, 1)
		if !num.IsComplex[T]() {
			square := 0.75 + 0.5*rng.Float64()
			diagonal[i] *= num.FromReal[T](math.Sqrt(square))
		}
	}
	return diagonal
}

func (m *trigonometric[T]) Dims() (rows, cols int) {
	cols, _ = m.sample.Dims()
	return len(m.diagonal), cols
}

// interleaved views a line as entries of type T, of which a vector has every step-th.
// A real transform thus takes two real vectors at once, as the parts of a complex one.
func interleaved[T linalg.Scalar](line []complex128) (entries []T, step int) {
	return num.FromFloats[T](num.Floats(line)), 2 / num.Width[T]()
}

// expand sets each of the outputs, as many as a line holds, to Ω times the given weights
// of the columns from first on.
func (m *trigonometric[T]) expand(outs, weights [][]T, first int) {
	b := m.buffers.Get().(*transformBuffers)
	defer m.buffers.Put(b)
	clear(b.line)
	line, step := interleaved[T](b.line)
	for v := range weights {
		for j, weight := range weights[v] {
			cols, values := m.sample.Row(first + j)
			for p, i := range cols {
				line[i*step+v] += num.Conj(values[p]) * weight
			}
		}
	}
	m.transform.Backward(b.line, b.work)
	for v, out := range outs {
		for i, d := range m.diagonal {
			out[i] = d * line[i*step+v]
		}
	}
}

// reduce sets each of the outputs, as many as a line holds, to Ω* times its input.
func (m *trigonometric[T]) reduce(outs, ins [][]T) {
	b := m.buffers.Get().(*transformBuffers)
	defer m.buffers.Put(b)
	clear(b.line)
	line, step := interleaved[T](b.line)
	for v, in := range ins {
		for i, d := range m.diagonal {
			line[i*step+v] = num.Conj(d) * in[i]
		}
	}
	m.transform.Forward(b.line, b.work)
	for v, out := range outs {
		for e := range m.sample.Entries {
			out[e.Row] += e.Value * line[e.Col*step+v]
		}
	}
}

func (m *trigonometric[T]) Probe(dst []T, j int) error {
	if err := block.CheckProbe(m, dst, j); err != nil {
		return fmt.Errorf("sketch: %w", err)
	}
	_, cols := m.Dims()
	weight := num.FromReal[T](math.Sqrt(float64(cols)))
	m.expand([][]T{dst}, [][]T{{weight}}, j)
	return nil
}

func (m *trigonometric[T]) Mul(x linalg.Matrix[T]) (linalg.Matrix[T], error) {
	rows, cols := m.Dims()
	return eachLine(rows, cols, x, func(outs, ins [][]T) { m.expand(outs, ins, 0) })
}

func (m *trigonometric[T]) AdjointMul(x linalg.Matrix[T]) (linalg.Matrix[T], error) {
	rows, cols := m.Dims()
	return eachLine(cols, rows, x, m.reduce)
}

// eachLine returns the product of a rows×cols matrix with x, given its action on a line's worth of columns.
func eachLine[T linalg.Scalar](
	rows, cols int, x linalg.Matrix[T], apply func(outs, ins [][]T),
) (linalg.Matrix[T], error) {
	out, err := block.NewProduct(rows, cols, x)
	if err != nil {
		return out, fmt.Errorf("sketch: %w", err)
	}
	step := 2 / num.Width[T]() // A line holds so many columns.
	group := 2                 // A task takes so many.
	if !x.IsColumnMajor() {
		group = 16 // Gather whole cache lines of strided columns.
	}
	copies := make([]linalg.Matrix[T], parallel.Threads())
	parallel.Workers(len(copies), num.CeilDiv(x.Cols(), group), func(worker, g int) {
		in := x.ColRange(g*group, min(x.Cols(), (g+1)*group))
		if !in.IsColumnMajor() {
			if copies[worker].Cols() == 0 {
				copies[worker] = linalg.New[T](cols, min(group, x.Cols()))
			}
			gathered := copies[worker].ColRange(0, in.Cols())
			block.Fits(gathered.CopyFrom(in))
			in = gathered
		}
		for first := 0; first < in.Cols(); first += step {
			var outs, ins [][]T
			for j := first; j < min(in.Cols(), first+step); j++ {
				outs = append(outs, out.Col(g*group+j))
				ins = append(ins, in.Col(j))
			}
			apply(outs, ins)
		}
	})
	return out, nil
}
