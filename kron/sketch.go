package kron

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/internal/system/parallel"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/linalg"
)

// SketchRight returns A·Ω by the fastest way that the two allow: the test matrix's own
// product for a dense A, a product of two sparse matrices, and otherwise a query for each
// probe. An oracle that is not an [Operator] needs a [FactoredTestMatrix].
func SketchRight[T linalg.Scalar](
	ctx context.Context, a Oracle[T], omega TestMatrix[T],
) (y linalg.Matrix[T], err error) {
	if a == nil || omega == nil {
		return y, errors.New("kron: the oracle or the test matrix is nil")
	}
	rows, cols := a.Dims()
	length, count := omega.Dims()
	if length != cols {
		return y, fmt.Errorf("kron: probes of length %d cannot sketch a side of length %d", length, cols)
	}
	if err := ctx.Err(); err != nil {
		return y, err
	}
	if err := sysmem.Check("kron: the sketch", sysmem.Bytes[T](rows, count)); err != nil {
		return y, err
	}
	if dense, ok := a.(block.Dense[T]); ok {
		adjoint, err := omega.AdjointMul(dense.Matrix().H())
		return adjoint.H(), err
	}

	y = linalg.New[T](rows, count)
	sparse, isSparse := a.(block.Sparse[T])
	sparseOmega, omegaIsSparse := omega.(block.Sparse[T])
	if isSparse && omegaIsSparse {
		multiplySparse(y, sparse.Sparse(), sparseOmega.Sparse())
		return y, nil
	}
	if err := block.Query(ctx, y, a, probesOf(omega), 0); err != nil {
		return linalg.Matrix[T]{}, err
	}
	y.Scale(num.FromReal[T](1 / math.Sqrt(float64(count)))) // The probes lack this factor of Ω.
	return y, nil
}

// SketchLeft returns Ψ*·A, as [SketchRight] returns A·Ω. The oracle must be an [Adjointer].
func SketchLeft[T linalg.Scalar](ctx context.Context, psi TestMatrix[T], a Oracle[T]) (linalg.Matrix[T], error) {
	known, ok := a.(Adjointer[T])
	if !ok {
		return linalg.Matrix[T]{}, errors.New(
			"kron: a sketch from the left needs the oracle's adjoint; see WithAdjoint")
	}
	x, err := SketchRight(ctx, known.Adjoint(), psi)
	return x.H(), err
}

// multiplySparse adds a·b to dst.
func multiplySparse[T linalg.Scalar](dst linalg.Matrix[T], a, b linalg.Sparse[T]) {
	const rowsPerTask = 1024
	parallel.Chunks(dst.Rows(), rowsPerTask, func(top, bottom int) {
		columns := make([][]T, dst.Cols())
		for j := range columns {
			columns[j] = dst.Col(j)[top:bottom]
		}
		for e := range a.RowRange(top, bottom).Entries {
			cols, values := b.Row(e.Col)
			for p, j := range cols {
				columns[j][e.Row] += e.Value * values[p]
			}
		}
	})
}

var errNotKhatriRao = errors.New(
	"kron: the oracle takes only Kronecker vectors, so it needs a Khatri–Rao test matrix")

// probesOf offers a test matrix's probes to a query.
func probesOf[T linalg.Scalar](omega TestMatrix[T]) block.Probes[T, Vector[T]] {
	source := block.Probes[T, Vector[T]]{
		Expand:       omega.Probe,
		Batch:        func() (linalg.Matrix[T], error) { return newBatch[T](omega.Dims()) },
		ErrNoFactors: errNotKhatriRao,
	}
	if factored, ok := omega.(FactoredTestMatrix[T]); ok {
		source.Factors = func(j int) (Vector[T], error) { return wholeFactors(factored, j) }
	}
	return source
}

// newBatch allocates space for some of count probes, and for at least one.
func newBatch[T linalg.Scalar](length, count int) (linalg.Matrix[T], error) {
	const batchBytes = 64 << 20
	fitting := max(1, batchBytes/sysmem.Bytes[T](max(1, length)))
	width := int(min(float64(count), fitting))
	if err := sysmem.Check("kron: a probe", sysmem.Bytes[T](length, width)); err != nil {
		return linalg.Matrix[T]{}, err
	}
	return linalg.New[T](length, width), nil
}

// wholeFactors returns probe j, unless it is only the start of a Kronecker vector.
func wholeFactors[T linalg.Scalar](omega FactoredTestMatrix[T], j int) (Vector[T], error) {
	probe, err := omega.Factors(j)
	if err != nil {
		return nil, err
	}
	length, _ := omega.Dims()
	if probe.Len() != length {
		return nil, fmt.Errorf(
			"kron: the oracle takes only Kronecker vectors, and the sites %v do not make its %d columns",
			probe.SiteDims(), length)
	}
	return probe, nil
}
