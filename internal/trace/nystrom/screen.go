package nystrom

import (
	"errors"
	"fmt"
	"iter"
	"math"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/linalg"
)

// Up to this size a Cholesky factorization, which settles the matter, takes no time to speak of.
const factoredRows = 1024

// Screen returns ErrNotPSD if a square operator stores entries that show it not to be
// positive semidefinite. A sketch alone can overlook a few negative eigenvalues.
func Screen[T num.Scalar](a block.Shaped) error {
	n, _ := a.Dims()
	switch stored := a.(type) {
	case block.Dense[T]:
		if n <= factoredRows {
			return screenWhole(stored.Matrix().Clone())
		}
		_, _, err := screenDiagonal(n, stored.Matrix().At)
		return err
	case block.Sparse[T]:
		if n > factoredRows {
			return screenEntries(n, stored.Sparse().At, stored.Sparse().Entries)
		}
		dense, err := stored.Sparse().Dense()
		if err != nil {
			return err
		}
		return screenWhole(dense)
	}
	return nil
}

// screenDiagonal returns the roots of the diagonal, and how far rounding may have moved an entry.
func screenDiagonal[T num.Scalar](n int, at func(i, j int) T) (roots []float64, slack float64, err error) {
	roots = make([]float64, n)
	for i := range roots {
		roots[i] = num.Real(at(i, i))
	}
	slack = tolerance * vec.MaxAbs(roots)
	for i, value := range roots {
		if value < -slack || math.Abs(num.Imag(at(i, i))) > slack {
			return nil, 0, fmt.Errorf("%w: diagonal entry %d, counting from 1, is %v", ErrNotPSD, i+1, at(i, i))
		}
		roots[i] = math.Sqrt(value + slack)
	}
	return roots, slack, nil
}

// screenEntries checks symmetry and the 2×2 minors, which require |aᵢⱼ| ≤ √(aᵢᵢ·aⱼⱼ).
func screenEntries[T num.Scalar](n int, at func(i, j int) T, entries iter.Seq[linalg.Entry[T]]) error {
	roots, slack, err := screenDiagonal(n, at)
	if err != nil {
		return err
	}
	for e := range entries {
		mirror := at(e.Col, e.Row)
		if num.Abs(e.Value-num.Conj(mirror)) > slack {
			return fmt.Errorf("%w: entry (%d, %d), counting from 1, is %v, and entry (%d, %d) is %v",
				ErrNotPSD, e.Row+1, e.Col+1, e.Value, e.Col+1, e.Row+1, mirror)
		}
		if num.Abs(e.Value) > roots[e.Row]*roots[e.Col]+slack {
			return fmt.Errorf("%w: entry (%d, %d), counting from 1, is too large for the diagonal",
				ErrNotPSD, e.Row+1, e.Col+1)
		}
	}
	return nil
}

// screenWhole settles the matter by a Cholesky factorization. It destroys a.
func screenWhole[T num.Scalar](a linalg.Matrix[T]) error {
	norm := a.Norm()
	if norm == 0 || !num.Finite(norm) {
		return nil
	}
	if err := screenEntries(a.Rows(), a.At, aboveDiagonal(a)); err != nil {
		return err
	}
	a.Scale(0.5)
	block.Fits(a.AddScaled(1, a.H()))
	_, err := shiftedCholesky(a, tolerance*norm)
	if errors.Is(err, linalg.ErrNotPositiveDefinite) {
		return fmt.Errorf("%w: it has a negative eigenvalue", ErrNotPSD)
	}
	return err
}

// aboveDiagonal yields the entries above the diagonal, column by column.
func aboveDiagonal[T num.Scalar](a linalg.Matrix[T]) iter.Seq[linalg.Entry[T]] {
	return func(yield func(linalg.Entry[T]) bool) {
		for j := range a.Cols() {
			for i, value := range a.Col(j)[:j] {
				if !yield(linalg.Entry[T]{Row: i, Col: j, Value: value}) {
					return
				}
			}
		}
	}
}
