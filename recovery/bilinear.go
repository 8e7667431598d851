package recovery

import (
	"context"
	"slices"

	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/internal/system/parallel"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/linalg"
)

// bilinear sets dst[i] to yᵀ·a·x, for column i of ys and xs.
func bilinear[T linalg.Scalar](ctx context.Context, dst []T, a kron.Operator[T], ys, xs linalg.Matrix[T]) error {
	if sparse, ok := a.(block.Sparse[T]); ok {
		sparseBilinear(dst, sparse.Sparse(), ys, xs)
		return ctx.Err()
	}
	const batchCols = 256
	batch := linalg.New[T](ys.Rows(), min(len(dst), batchCols))
	for from := 0; from < len(dst); from += batchCols {
		to := min(len(dst), from+batchCols)
		images := batch.ColRange(0, to-from)
		if err := a.Apply(ctx, images, xs.ColRange(from, to)); err != nil {
			return err
		}
		for i := range images.Cols() {
			vec.Conj(images.Col(i)) // Dot conjugates it again, which leaves the plain transpose.
			dst[from+i] = vec.Dot(images.Col(i), ys.Col(from+i))
		}
	}
	return nil
}

// sparseBilinear sums over the entries, which may be far fewer than the rows of an image.
func sparseBilinear[T linalg.Scalar](dst []T, a linalg.Sparse[T], ys, xs linalg.Matrix[T]) {
	const productsPerTask = 1 << 16
	entries := slices.Collect(a.Entries)
	queriesPerTask := 1 + productsPerTask/(1+len(entries))
	parallel.Chunks(len(dst), queriesPerTask, func(from, to int) {
		for i := from; i < to; i++ {
			y := ys.Col(i)
			x := xs.Col(i)
			dst[i] = 0
			for _, e := range entries {
				dst[i] += y[e.Row] * e.Value * x[e.Col]
			}
		}
	})
}
