package recovery

import (
	"context"
	"fmt"

	"github.com/kronsketch/kronsketch/internal/format/npz"
	"github.com/kronsketch/kronsketch/internal/system/parallel"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/linalg"
)

// Diagonal returns the matrices that are zero off the diagonal.
func Diagonal[T linalg.Scalar](rows, cols int) (Family[T], error) {
	f, err := Banded[T](rows, cols, 0, 0)
	f.kind = kindDiagonal
	return f, err
}

// Banded returns the matrices with at most so many non-zero diagonals below and above the main
// one. The coefficients are the entries of the band, row by row.
func Banded[T linalg.Scalar](rows, cols, below, above int) (Family[T], error) {
	if below < 0 || above < 0 {
		return Family[T]{}, fmt.Errorf("recovery: a band cannot have %d diagonals below and %d above", below, above)
	}
	below = min(below, rows-1)
	above = min(above, cols-1)
	// The longest diagonal is checked first, so that counting the rest is quick.
	if err := checkSize[T](rows, cols, float64(max(min(rows, cols), below+1, above+1))); err != nil {
		return Family[T]{}, err
	}
	var size float64
	for offset := -below; offset <= above; offset++ {
		size += float64(min(rows, cols, rows+offset, cols-offset))
	}
	if err := checkSize[T](rows, cols, size); err != nil {
		return Family[T]{}, err
	}
	var places [][2]int
	for i := range min(rows, cols+below) {
		for j := max(0, i-below); j < min(cols, i+above+1); j++ {
			places = append(places, [2]int{i, j})
		}
	}
	f, err := Pattern[T](rows, cols, places)
	f.kind = kindBanded
	return f, err
}

// Pattern returns the matrices that are zero outside some places, each a row and a column.
// The coefficients are the entries there, in the same order.
func Pattern[T linalg.Scalar](rows, cols int, places [][2]int) (Family[T], error) {
	if err := checkSize[T](rows, cols, float64(len(places))); err != nil {
		return Family[T]{}, err
	}
	p := pattern[T]{rows: rows, cols: cols}
	seen := map[[2]int]bool{}
	for _, place := range places {
		i, j := place[0], place[1]
		if i < 0 || i >= rows || j < 0 || j >= cols {
			return Family[T]{}, fmt.Errorf("recovery: the place (%d, %d) is outside a %d×%d matrix", i, j, rows, cols)
		}
		if seen[place] {
			return Family[T]{}, fmt.Errorf("recovery: %w: the place (%d, %d) is listed twice", ErrDependent, i, j)
		}
		seen[place] = true
		p.row = append(p.row, i)
		p.col = append(p.col, j)
	}
	return Family[T]{structure: p, kind: kindPattern, rows: rows, cols: cols, size: len(places)}, nil
}

// pattern is the structure of a family whose matrix k has a single 1, at (row[k], col[k]).
type pattern[T linalg.Scalar] struct {
	rows, cols int
	row, col   []int
}

func (p pattern[T]) forms(ctx context.Context, dst, ys, xs linalg.Matrix[T]) error {
	return parallel.Try(ctx, parallel.Threads(), dst.Cols(), func(_, i int) error {
		out := dst.Col(i)
		y := ys.Col(i)
		x := xs.Col(i)
		for k := range out {
			out[k] = y[p.row[k]] * x[p.col[k]]
		}
		return nil
	})
}

func (p pattern[T]) label(k int) string { return fmt.Sprintf("(%d, %d)", p.row[k], p.col[k]) }

func (pattern[T]) norm(int) float64 { return 1 }

func (p pattern[T]) operator(coefficients []T) (kron.Operator[T], error) {
	entries := make([]linalg.Entry[T], len(coefficients))
	for k, value := range coefficients {
		entries[k] = linalg.Entry[T]{Row: p.row[k], Col: p.col[k], Value: value}
	}
	a, err := linalg.NewSparse(p.rows, p.cols, entries)
	return kron.FromSparse(a), err
}

func (p pattern[T]) store(archive *npz.Writer) error {
	archive.Integers("row", p.row...)
	archive.Integers("col", p.col...)
	return nil
}
