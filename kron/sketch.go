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
func SketchRight[T linalg.Scalar](ctx context.Context, a Oracle[T], omega TestMatrix[T]) (y linalg.Matrix[T], err error) {
	if a == nil || omega == nil {
		return y, errors.New("kron: the oracle or the test matrix is nil")
	}
	rows, cols := a.Dims()
	length, count := omega.Dims()
	if length != cols {
		return y, fmt.Errorf("kron: probes of length %d cannot sketch a side of length %d", length, cols)
	}
	if err := errors.Join(ctx.Err(), sysmem.Check("kron: the sketch", sysmem.Bytes[T](rows, count))); err != nil {
		return y, err
	}
	if dense, ok := a.(block.Dense[T]); ok {
		y, err = omega.AdjointMul(dense.Matrix().H())
		return y.H(), err
	}
	y = linalg.New[T](rows, count)
	sparse, sparseInput := a.(block.Sparse[T])
	if probes, ok := omega.(block.Sparse[T]); ok && sparseInput {
		multiplySparse(y, sparse.Sparse(), probes.Sparse())
		return y, nil
	}
	if err := query(ctx, y, a, omega); err != nil {
		return linalg.Matrix[T]{}, err
	}
	y.Scale(num.FromReal[T](1 / math.Sqrt(float64(count))))
	return y, nil
}

// SketchLeft returns Ψ*·A, as [SketchRight] returns A·Ω. The oracle must be an [Adjointer].
func SketchLeft[T linalg.Scalar](ctx context.Context, psi TestMatrix[T], a Oracle[T]) (linalg.Matrix[T], error) {
	known, ok := a.(Adjointer[T])
	if !ok {
		return linalg.Matrix[T]{}, errors.New("kron: a sketch from the left needs the oracle's adjoint; see WithAdjoint")
	}
	x, err := SketchRight(ctx, known.Adjoint(), psi)
	return x.H(), err
}

func multiplySparse[T linalg.Scalar](dst linalg.Matrix[T], a, b linalg.Sparse[T]) {
	parallel.Chunks(dst.Rows(), 1024, func(top, bottom int) {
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

// query fills dst with the images of the probes.
func query[T linalg.Scalar](ctx context.Context, dst linalg.Matrix[T], a Oracle[T], omega TestMatrix[T]) error {
	length, count := omega.Dims()
	operator, general := a.(Operator[T])
	if !general {
		factored, ok := omega.(FactoredTestMatrix[T])
		if !ok {
			return errors.New("kron: the oracle takes only Kronecker vectors, so it needs a Khatri–Rao test matrix")
		}
		return parallel.Try(ctx, 1, count, func(_, j int) error {
			probe, err := factored.Factors(j)
			if err == nil && probe.Len() != length {
				err = fmt.Errorf("kron: the oracle takes only Kronecker vectors, and the sites %v do not make its %d columns", probe.SiteDims(), length)
			}
			if err != nil {
				return err
			}
			return a.ApplyKron(ctx, dst.Col(j), probe)
		})
	}
	const batchBytes = 64 << 20
	width := int(min(float64(count), max(1, batchBytes/sysmem.Bytes[T](max(1, length)))))
	if err := sysmem.Check("kron: a probe", sysmem.Bytes[T](length, width)); err != nil {
		return err
	}
	return block.ApplyToProbes(ctx, operator, dst, linalg.New[T](length, width), omega.Probe)
}
