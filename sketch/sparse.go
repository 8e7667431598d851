package sketch

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/internal/random/stream"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/linalg"
)

const defaultRowSparsity = 4

// SparseStack returns ζ CountSketches side by side, where ζ is the sparsity (Kane and Nelson,
// 2014). If ζ does not divide cols, their widths differ by one. A taller matrix extends a
// shorter one.
func SparseStack[T linalg.Scalar](rows, cols int, opts Options) (kron.TestMatrix[T], error) {
	return byRows(rows, cols, opts, func(l *lines[T], rng *rand.Rand, sparsity int) {
		for b := range sparsity {
			from, to := b*cols/sparsity, (b+1)*cols/sparsity
			// Weighting a block by its width keeps each probe isotropic.
			l.index = append(l.index, from+rng.IntN(to-from))
			l.fill(rng, math.Sqrt(float64(to-from)/float64(cols)))
		}
	})
}

// CountSketch returns a test matrix with one non-zero in each row (Clarkson and Woodruff, 2013).
// It is the fastest, but can need r² columns for a subspace of dimension r.
func CountSketch[T linalg.Scalar](rows, cols int, opts Options) (kron.TestMatrix[T], error) {
	if err := opts.check(rows, cols, choices{}); err != nil {
		return nil, err
	}
	return SparseStack[T](rows, cols, Options{Seed: opts.Seed, Sparsity: 1})
}

// SparseUniform returns a test matrix with its non-zeros anywhere in each row (Kane and Nelson, 2014).
func SparseUniform[T linalg.Scalar](rows, cols int, opts Options) (kron.TestMatrix[T], error) {
	return byRows(rows, cols, opts, func(l *lines[T], rng *rand.Rand, sparsity int) {
		l.index = appendSample(l.index, rng, sparsity, cols)
		l.fill(rng, 1/math.Sqrt(float64(sparsity)))
	})
}

// SparseIID returns a test matrix with independent entries (Achlioptas, 2003), of which the
// sparsity is the mean number in a row. Some rows are empty, so it can miss a column of the input.
func SparseIID[T linalg.Scalar](rows, cols int, opts Options) (kron.TestMatrix[T], error) {
	return byRows(rows, cols, opts, func(l *lines[T], rng *rand.Rand, sparsity int) {
		// The zeros before the next entry are geometric in number, as is the floor of an exponential variable.
		rate := -math.Log1p(-float64(sparsity) / float64(cols))
		gap := func() float64 { return math.Floor(rng.ExpFloat64() / rate) }
		for j := gap(); j < float64(cols); j += 1 + gap() {
			l.index = append(l.index, int(j))
		}
		l.fill(rng, 1/math.Sqrt(float64(sparsity)))
	})
}

// SparseCol returns a test matrix with its non-zeros anywhere in each column. It reads only some
// columns of the input, so it suits only input whose weight is spread evenly.
func SparseCol[T linalg.Scalar](rows, cols int, opts Options) (kron.TestMatrix[T], error) {
	if err := opts.check(rows, cols, choices{sparsity: true}); err != nil {
		return nil, err
	}
	adjoint, err := sparseColumns[T](rows, cols, opts)
	if err != nil {
		return nil, err
	}
	return sparse[T]{omega: adjoint.H()}, nil
}

// sparseColumns returns the adjoint of a SparseCol matrix.
func sparseColumns[T linalg.Scalar](rows, cols int, opts Options) (linalg.Sparse[T], error) {
	defaultSparsity := int(max(1, math.Ceil(1.5*math.Log(float64(cols)))))
	sparsity := min(rows, cmp.Or(opts.Sparsity, defaultSparsity))
	return drawLines(cols, rows, sparsity, opts.Seed, stream.SparseCols, func(l *lines[T], rng *rand.Rand) {
		l.index = appendSample(l.index, rng, sparsity, rows)
		l.fill(rng, math.Sqrt(float64(rows)/float64(sparsity)/float64(cols)))
	})
}

// byRows returns the test matrix whose rows are drawn one after another by the given function.
func byRows[T linalg.Scalar](
	rows, cols int, opts Options, drawRow func(l *lines[T], rng *rand.Rand, sparsity int),
) (kron.TestMatrix[T], error) {
	if err := opts.check(rows, cols, choices{sparsity: true}); err != nil {
		return nil, err
	}
	sparsity := min(cols, cmp.Or(opts.Sparsity, defaultRowSparsity))
	omega, err := drawLines(rows, cols, sparsity, opts.Seed, stream.SparseRows, func(l *lines[T], rng *rand.Rand) {
		drawRow(l, rng, sparsity)
	})
	if err != nil {
		return nil, err
	}
	return sparse[T]{omega: omega}, nil
}

// lines are the rows of a sparse matrix that is being drawn.
type lines[T linalg.Scalar] struct {
	index  []int
	values []T
}

// fill gives a value of one size to each position that has none yet.
func (l *lines[T]) fill(rng *rand.Rand, size float64) {
	for len(l.values) < len(l.index) {
		l.values = append(l.values, phase[T](rng, size))
	}
}

// drawLines returns count rows of a given length, with about sparsity entries each, from one stream.
func drawLines[T linalg.Scalar](
	count, length, sparsity int, seed uint64, purpose stream.Purpose, drawLine func(*lines[T], *rand.Rand),
) (linalg.Sparse[T], error) {
	bytes := 8*(float64(count)+float64(length)) + float64(count)*float64(sparsity)*(8+sysmem.Bytes[T]())
	if err := sysmem.Check("sketch: the test matrix", bytes); err != nil {
		return linalg.Sparse[T]{}, err
	}
	// The number of SparseIID's entries varies, so leave room for five standard deviations.
	room := count*sparsity + 5*int(math.Sqrt(float64(count*sparsity)))
	l := lines[T]{index: make([]int, 0, room), values: make([]T, 0, room)}
	starts := make([]int, count+1)
	rng := stream.New(seed, purpose, 0, 0)
	for i := 0; i < count && length > 0; i++ {
		drawLine(&l, rng)
		starts[i+1] = len(l.index)
	}
	return linalg.SparseFromCompressedRows(count, length, starts, l.index, l.values)
}

// sparse is a test matrix that is stored in compressed rows.
type sparse[T linalg.Scalar] struct {
	block.Seal
	omega linalg.Sparse[T]
}

func (s sparse[T]) Sparse() linalg.Sparse[T] { return s.omega }

func (s sparse[T]) Dims() (rows, cols int) { return s.omega.Dims() }

func (s sparse[T]) Mul(x linalg.Matrix[T]) (linalg.Matrix[T], error) { return s.omega.Mul(x) }

func (s sparse[T]) AdjointMul(x linalg.Matrix[T]) (linalg.Matrix[T], error) {
	return s.omega.AdjointMul(x)
}

func (s sparse[T]) Probe(dst []T, j int) error {
	if err := block.CheckProbe(s, dst, j); err != nil {
		return fmt.Errorf("sketch: %w", err)
	}
	_, count := s.Dims()
	scale := num.FromReal[T](math.Sqrt(float64(count)))
	for i := range dst {
		cols, values := s.omega.Row(i)
		dst[i] = 0
		if at := slices.Index(cols, j); at >= 0 {
			dst[i] = scale * values[at]
		}
	}
	return nil
}
