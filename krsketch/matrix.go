package krsketch

import (
	"fmt"
	"slices"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/internal/random/factor"
	"github.com/kronsketch/kronsketch/internal/random/halves"
	"github.com/kronsketch/kronsketch/internal/random/stream"
	"github.com/kronsketch/kronsketch/internal/system/fault"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/linalg"
)

// Options chooses the random draw. Probe j depends only on the options, the
// site dimensions and j, so a wider matrix extends a narrower one.
type Options struct {
	Base Base
	Seed uint64
}

// Matrix is a Khatri–Rao test matrix. It is a [kron.FactoredTestMatrix].
type Matrix[T linalg.Scalar] struct {
	siteDims []int
	rows     int
	factors  linalg.Matrix[T] // A column holds one probe's factors, end to end.
}

// New draws cols probes with the given site dimensions.
func New[T linalg.Scalar](siteDims []int, cols int, opts Options) (*Matrix[T], error) {
	base, err := resolve[T](opts.Base)
	if err != nil {
		return nil, err
	}
	if cols < 0 {
		return nil, fmt.Errorf("krsketch: negative number of columns %d", cols)
	}
	var stored float64
	for site, d := range siteDims {
		if d < 1 {
			return nil, fmt.Errorf("krsketch: site %d has dimension %d; it must be at least 1", site, d)
		}
		stored += float64(d)
	}
	if err := sysmem.Check("krsketch: the factors", stored*sysmem.Bytes[T](max(1, cols))); err != nil {
		return nil, err
	}
	m := &Matrix[T]{
		siteDims: slices.Clone(siteDims),
		rows:     num.Product(siteDims...),
		factors:  linalg.New[T](int(stored), cols),
	}
	if len(siteDims) == 0 {
		return m, nil
	}
	for j := range cols {
		rng := stream.New(opts.Seed, stream.KhatriRao, j, 0)
		for _, values := range m.probe(j) {
			factor.Draw(values, string(base), rng)
		}
	}
	return m, nil
}

// NewWithRows draws a matrix with any number of rows from sites of one
// dimension, usually 2. It keeps the first rows of the shortest product that has
// enough; those are still isotropic.
func NewWithRows[T linalg.Scalar](rows, cols, siteDim int, opts Options) (*Matrix[T], error) {
	if rows < 0 || siteDim < 2 {
		return nil, fmt.Errorf("krsketch: cannot make %d rows from sites of dimension %d", rows, siteDim)
	}
	siteDims := []int{siteDim}
	for num.Product(siteDims...) < rows {
		siteDims = append(siteDims, siteDim)
	}
	if rows == 1 {
		siteDims[0] = 1
	}
	m, err := New[T](siteDims, cols, opts)
	if err != nil {
		return nil, err
	}
	m.rows = rows
	return m, nil
}

// Dims returns the size. The rows are math.MaxInt if an int cannot count them;
// such a matrix is used through its [Matrix.Factors].
func (m *Matrix[T]) Dims() (rows, cols int) { return m.rows, m.factors.Cols() }

// Factors returns a copy of the factors of probe j.
func (m *Matrix[T]) Factors(j int) (kron.Vector[T], error) {
	if j < 0 || j >= m.factors.Cols() {
		return nil, fmt.Errorf("krsketch: there is no probe %d among %d", j, m.factors.Cols())
	}
	return m.cut(slices.Clone(m.factors.Col(j))), nil
}

// Probe writes out probe j, which is √cols times column j.
func (m *Matrix[T]) Probe(dst []T, j int) error {
	if err := block.CheckProbe(m, dst, j); err != nil {
		return fmt.Errorf("krsketch: %w", err)
	}
	return m.probe(j).Expand(dst)
}

// Mul returns Ω·x without forming Ω.
func (m *Matrix[T]) Mul(x linalg.Matrix[T]) (linalg.Matrix[T], error) {
	product, err := m.halves().Mul(x)
	return product, fault.In("krsketch", err)
}

// AdjointMul returns Ω*·x without forming Ω.
func (m *Matrix[T]) AdjointMul(x linalg.Matrix[T]) (linalg.Matrix[T], error) {
	product, err := m.halves().AdjointMul(x)
	return product, fault.In("krsketch", err)
}

func (m *Matrix[T]) halves() halves.Matrix[T] {
	return halves.Matrix[T]{Rows: m.rows, Cols: m.factors.Cols(), Probe: m.probe}
}

// probe returns the stored factors of probe j.
func (m *Matrix[T]) probe(j int) kron.Vector[T] { return m.cut(m.factors.Col(j)) }

// cut views a column of factors as one factor for each site.
func (m *Matrix[T]) cut(values []T) kron.Vector[T] {
	v := make(kron.Vector[T], len(m.siteDims))
	for site, d := range m.siteDims {
		v[site] = values[:d:d]
		values = values[d:]
	}
	return v
}
