package sketch

import (
	"fmt"
	"math"
	"sync"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/internal/random/stream"
	"github.com/kronsketch/kronsketch/internal/system/parallel"
	"github.com/kronsketch/kronsketch/internal/system/ranks"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/linalg"
)

// Gaussian returns a test matrix whose probes have independent standard normal
// entries, real or complex as T is. Probe j depends only on the seed, the number
// of rows and j. Above 32 MiB it is not stored, but drawn again for each product.
func Gaussian[T linalg.Scalar](rows, cols int, opts Options) (kron.TestMatrix[T], error) {
	return newDense[T](rows, cols, opts, false)
}

// Spherical is [Gaussian] with each probe scaled to length √rows.
func Spherical[T linalg.Scalar](rows, cols int, opts Options) (kron.TestMatrix[T], error) {
	return newDense[T](rows, cols, opts, true)
}

const (
	// Each run of streamRows rows has its own stream, so it can be drawn alone.
	streamRows = 1024
	// A larger matrix than this is not stored.
	storedBytes = 32 << 20
	// It is then drawn in panels of about this size.
	panelBytes = 8 << 20
)

// dense is a Gaussian or spherical test matrix, or one rank's rows of it.
type dense[T linalg.Scalar] struct {
	block.LightTails
	rows, cols int
	seed       uint64
	spherical  bool
	partial    bool                    // It holds only one rank's rows.
	top        int                     // Its rows start here in the whole matrix.
	stored     func() linalg.Matrix[T] // It returns the probes, and is nil if they are too large.
	scales     func() []float64        // It returns what turns each column of normals into its probe.
}

func newDense[T linalg.Scalar](rows, cols int, opts Options, spherical bool) (kron.TestMatrix[T], error) {
	if err := opts.check(rows, cols, choices{}); err != nil {
		return nil, err
	}
	leastPanel := sysmem.Bytes[T](min(rows+1, streamRows), cols)
	if err := sysmem.Check("sketch: a panel of the test matrix", leastPanel); err != nil {
		return nil, err
	}
	d := &dense[T]{rows: rows, cols: cols, seed: opts.Seed, spherical: spherical}
	d.scales = sync.OnceValue(func() []float64 { return d.measureScales(ranks.Alone) })
	if sysmem.Bytes[T](rows, cols) <= storedBytes {
		d.stored = sync.OnceValue(func() linalg.Matrix[T] {
			probes := linalg.New[T](rows, cols)
			parallel.For(cols, func(j int) { d.drawProbe(probes.Col(j), j) })
			return probes
		})
	}
	return d, nil
}

func (d *dense[T]) Dims() (rows, cols int) { return d.rows, d.cols }

// OwnRows returns a rank's block of the rows, whose number is a power of two. The ranks share only the probes' lengths.
func (d *dense[T]) OwnRows(w ranks.World) kron.TestMatrix[T] {
	rows := d.rows / w.Size()
	own := &dense[T]{
		rows: rows, cols: d.cols, seed: d.seed, spherical: d.spherical,
		partial: true, top: rows * w.Rank(),
	}
	scales := own.measureScales(w)
	own.scales = func() []float64 { return scales }
	return own
}

// drawNormals fills dst with column j from row top. It starts a stream, or lies within one.
// It adds their squares to a running sum, always in the same order.
func (d *dense[T]) drawNormals(dst []T, j, top int, squares float64) float64 {
	for from := 0; from < len(dst); from += streamRows {
		rng := stream.New(d.seed, stream.Dense, j, (d.top+top+from)/streamRows)
		for range d.top % streamRows * num.Width[T]() { // Skip the rows of the ranks before this one.
			rng.NormFloat64()
		}
		parts := num.Floats(dst[from:min(len(dst), from+streamRows)])
		for i := range parts {
			parts[i] = rng.NormFloat64()
		}
		squares += vec.Dot(parts, parts)
	}
	return squares
}

// scale returns what turns a column of normals with this sum of squares and so many rows into a probe.
func (d *dense[T]) scale(squares float64, rows int) float64 {
	if d.spherical && squares > 0 {
		return math.Sqrt(float64(rows) / squares)
	}
	return math.Sqrt(1 / float64(num.Width[T]()))
}

func (d *dense[T]) drawProbe(dst []T, j int) {
	squares := d.drawNormals(dst, j, 0, 0)
	scale := d.scale(squares, d.rows)
	if d.partial {
		scale = d.scales()[j]
	}
	vec.ScaleReal(scale, dst)
}

// measureScales returns the scale of each column. Only a spherical one depends on its rows, on all ranks.
func (d *dense[T]) measureScales(w ranks.World) []float64 {
	scales := make([]float64, d.cols) // They are sums of squares until the end.
	if d.spherical {
		parallel.For(d.cols, func(j int) {
			run := make([]T, streamRows)
			for top := 0; top < d.rows; top += streamRows {
				scales[j] = d.drawNormals(run[:min(streamRows, d.rows-top)], j, top, scales[j])
			}
		})
	}
	w.Sum(scales)
	for j, squares := range scales {
		scales[j] = d.scale(squares, w.Size()*d.rows)
	}
	return scales
}

func (d *dense[T]) Probe(dst []T, j int) error {
	if err := block.CheckProbe(d, dst, j); err != nil {
		return fmt.Errorf("sketch: %w", err)
	}
	if d.stored != nil {
		copy(dst, d.stored().Col(j))
	} else {
		d.drawProbe(dst, j)
	}
	return nil
}

// eachPanel shows visit the probes a range of rows at a time.
func (d *dense[T]) eachPanel(visit func(top, bottom int, probes linalg.Matrix[T])) {
	if d.stored != nil {
		visit(0, d.rows, d.stored())
		return
	}
	streams := max(1, int(panelBytes/sysmem.Bytes[T](streamRows, d.cols)))
	height := min(d.rows, streams*streamRows)
	buffer := linalg.New[T](height, d.cols)
	scales := d.scales()
	for top := 0; top < d.rows; top += height {
		probes := buffer.RowRange(0, min(height, d.rows-top))
		parallel.For(d.cols, func(j int) {
			d.drawNormals(probes.Col(j), j, top, 0)
			vec.ScaleReal(scales[j], probes.Col(j))
		})
		visit(top, top+probes.Rows(), probes)
	}
}

func (d *dense[T]) normalization() T { return num.FromReal[T](1 / math.Sqrt(float64(d.cols))) }

func (d *dense[T]) Mul(x linalg.Matrix[T]) (linalg.Matrix[T], error) {
	out, err := block.NewProduct(d.rows, d.cols, x)
	if err != nil {
		return out, fmt.Errorf("sketch: %w", err)
	}
	d.eachPanel(func(top, bottom int, probes linalg.Matrix[T]) {
		block.Gemm(out.RowRange(top, bottom), d.normalization(), probes, x, 0)
	})
	return out, nil
}

func (d *dense[T]) AdjointMul(x linalg.Matrix[T]) (linalg.Matrix[T], error) {
	out, err := block.NewProduct(d.cols, d.rows, x)
	if err != nil {
		return out, fmt.Errorf("sketch: %w", err)
	}
	d.eachPanel(func(top, bottom int, probes linalg.Matrix[T]) {
		block.Gemm(out, d.normalization(), probes.H(), x.RowRange(top, bottom), 1)
	})
	return out, nil
}
