package recovery

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/kronsketch/kronsketch/internal/format/npy"
	"github.com/kronsketch/kronsketch/internal/format/npz"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/internal/system/parallel"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/linalg"
)

// ErrDependent reports that one matrix of a family is a combination of the others.
var ErrDependent = errors.New("the basis is linearly dependent")

// Basis returns the span of the user's own matrices, which need not be orthogonal, or stored.
// If they are dependent, [Recover] and [NewPlan] return [ErrDependent].
func Basis[T linalg.Scalar](matrices ...kron.Operator[T]) (Family[T], error) {
	if len(matrices) == 0 || slices.ContainsFunc(matrices, func(m kron.Operator[T]) bool { return m == nil }) {
		return Family[T]{}, errors.New("recovery: the basis is empty, or holds nil")
	}
	rows, cols := matrices[0].Dims()
	for k, m := range matrices {
		if r, c := m.Dims(); r != rows || c != cols {
			return Family[T]{}, fmt.Errorf("recovery: matrix %d of the basis is %d×%d, and matrix 0 is %d×%d", k, r, c, rows, cols)
		}
	}
	if err := checkSize[T](rows, cols, float64(len(matrices))); err != nil {
		return Family[T]{}, err
	}
	return Family[T]{structure: basis[T](slices.Clone(matrices)), kind: "basis", rows: rows, cols: cols, size: len(matrices)}, nil
}

type basis[T linalg.Scalar] []kron.Operator[T]

// bilinear sets dst[i] to yᵀ·a·x, for column i of ys and xs.
func bilinear[T linalg.Scalar](ctx context.Context, dst []T, a kron.Operator[T], ys, xs linalg.Matrix[T]) error {
	if sparse, ok := a.(block.Sparse[T]); ok {
		entries := slices.Collect(sparse.Sparse().Entries)
		parallel.Chunks(len(dst), 1+(1<<16)/(1+len(entries)), func(from, to int) {
			for i := from; i < to; i++ {
				y, x := ys.Col(i), xs.Col(i)
				dst[i] = 0
				for _, e := range entries {
					dst[i] += y[e.Row] * e.Value * x[e.Col]
				}
			}
		})
		return ctx.Err()
	}
	images := linalg.New[T](ys.Rows(), min(len(dst), 256))
	for first := 0; first < len(dst); first += images.Cols() {
		images = images.ColRange(0, min(images.Cols(), len(dst)-first))
		if err := a.Apply(ctx, images, xs.ColRange(first, first+images.Cols())); err != nil {
			return err
		}
		for i := range images.Cols() {
			vec.Conj(images.Col(i))
			dst[first+i] = vec.Dot(images.Col(i), ys.Col(first+i))
		}
	}
	return nil
}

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
			matrix, row, col, values = append(matrix, k), append(row, e.Row), append(col, e.Col), append(values, e.Value)
		})
		if err != nil {
			return err
		}
	}
	archive.Integers("matrix", matrix...)
	archive.Integers("row", row...)
	archive.Integers("col", col...)
	archive.Add("value", func(w io.Writer) error { return npy.Write(w, values) })
	return nil
}
