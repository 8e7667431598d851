package recovery

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/kronsketch/kronsketch/internal/format/npz"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/linalg"
)

// Basis returns the span of the user's own matrices, which need not be orthogonal, or stored.
// If they are dependent, [Recover] and [NewPlan] return [ErrDependent].
func Basis[T linalg.Scalar](matrices ...kron.Operator[T]) (Family[T], error) {
	if len(matrices) == 0 || slices.ContainsFunc(matrices, func(m kron.Operator[T]) bool { return m == nil }) {
		return Family[T]{}, errors.New("recovery: the basis is empty, or holds nil")
	}
	rows, cols := matrices[0].Dims()
	for k, m := range matrices {
		if r, c := m.Dims(); r != rows || c != cols {
			return Family[T]{}, fmt.Errorf("recovery: matrix %d of the basis is %d×%d, and matrix 0 is %d×%d",
				k, r, c, rows, cols)
		}
	}
	if err := checkSize[T](rows, cols, float64(len(matrices))); err != nil {
		return Family[T]{}, err
	}
	b := basis[T](slices.Clone(matrices))
	return Family[T]{structure: b, kind: kindBasis, rows: rows, cols: cols, size: len(b)}, nil
}

// basis is the structure of a family of the user's own matrices.
type basis[T linalg.Scalar] []kron.Operator[T]

func (b basis[T]) forms(ctx context.Context, dst, ys, xs linalg.Matrix[T]) error {
	values := make([]T, dst.Cols())
	for k, m := range b {
		if err := bilinear(ctx, values, m, ys, xs); err != nil {
			return err
		}
		if !num.AllFinite(values) {
			return fmt.Errorf("matrix %d of the basis holds NaN, an infinity, or values near overflow", k)
		}
		dst.T().SetCol(k, values)
	}
	return nil
}

func (basis[T]) label(k int) string { return fmt.Sprint("matrix ", k) }

func (basis[T]) norm(int) float64 { return 0 }

// operator sums the stored entries: densely if any matrix is dense, and not at all if any is not stored.
func (b basis[T]) operator(coefficients []T) (kron.Operator[T], error) {
	rows, cols := b[0].Dims()
	var entries []linalg.Entry[T]
	var dense linalg.Matrix[T]
	for k, m := range b {
		switch stored := m.(type) {
		case block.Sparse[T]:
			for e := range stored.Sparse().Entries {
				e.Value *= coefficients[k]
				entries = append(entries, e)
			}
		case block.Dense[T]:
			if dense.Rows() == 0 {
				dense = linalg.New[T](rows, cols)
			}
			if err := dense.AddScaled(coefficients[k], stored.Matrix()); err != nil {
				return nil, err
			}
		default:
			return b.combination(slices.Clone(coefficients))
		}
	}
	if dense.Rows() == 0 {
		sparse, err := linalg.NewSparse(rows, cols, entries)
		return kron.FromSparse(sparse), err
	}
	for _, e := range entries {
		dense.Set(e.Row, e.Col, dense.At(e.Row, e.Col)+e.Value)
	}
	return kron.FromMatrix(dense), nil
}

// combination returns Σ cₖ·Mₖ as an operator that applies each matrix in turn.
func (b basis[T]) combination(coefficients []T) (kron.Operator[T], error) {
	rows, cols := b[0].Dims()
	return kron.FromFunc(rows, cols, func(ctx context.Context, dst, x []T) error {
		image := make([]T, rows)
		for k, m := range b {
			if err := m.Apply(ctx, linalg.FromVector(image), linalg.FromVector(x)); err != nil {
				return err
			}
			vec.Axpy(coefficients[k], image, dst)
		}
		return nil
	})
}

func (b basis[T]) store(archive *npz.Writer) error {
	var matrix, row, col []int
	var values []T
	for k, m := range b {
		err := block.EachEntry(m, func(e linalg.Entry[T]) {
			matrix = append(matrix, k)
			row = append(row, e.Row)
			col = append(col, e.Col)
			values = append(values, e.Value)
		})
		if err != nil {
			return err
		}
	}
	archive.Integers("matrix", matrix...)
	archive.Integers("row", row...)
	archive.Integers("col", col...)
	npz.Add(archive, "value", values)
	return nil
}
