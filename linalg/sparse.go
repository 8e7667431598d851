package linalg

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
)

// Sparse is an immutable matrix in compressed sparse rows. The zero value is a 0×0 matrix.
type Sparse[T Scalar] struct {
	rows, cols int
	starts     []int // Row i is stored from starts[i] to starts[i+1].
	index      []int // It holds the column of each value. They rise within a row.
	values     []T
}

// Entry is one stored value of a [Sparse] matrix.
type Entry[T Scalar] struct {
	Row, Col int
	Value    T
}

func checkSparseSize[T Scalar](rows, cols, stored int) error {
	if rows < 0 || cols < 0 {
		return fmt.Errorf("linalg: negative size %d×%d", rows, cols)
	}
	startBytes := 16 * (float64(rows) + float64(cols)) // This leaves room for those of the transpose.
	entryBytes := float64(stored) * (8 + sysmem.Bytes[T]())
	return sysmem.Check(fmt.Sprintf("linalg: a sparse %d×%d matrix", rows, cols), startBytes+entryBytes)
}

// NewSparse returns the matrix with the given entries, in any order. Entries in the same place add up.
func NewSparse[T Scalar](rows, cols int, entries []Entry[T]) (Sparse[T], error) {
	if err := checkSparseSize[T](rows, cols, len(entries)); err != nil {
		return Sparse[T]{}, err
	}
	for _, e := range entries {
		if uint(e.Row) >= uint(rows) || uint(e.Col) >= uint(cols) {
			return Sparse[T]{}, fmt.Errorf("linalg: entry (%d, %d) is outside a %d×%d matrix", e.Row, e.Col, rows, cols)
		}
	}
	return compress(rows, cols, slices.Values(entries)).tidied()
}

// SparseFromCompressedRows returns the matrix whose row i has the values from starts[i] to
// starts[i+1], in the columns that index gives: SciPy's indptr, indices and data.
// It takes over the slices, and may reorder them.
func SparseFromCompressedRows[T Scalar](rows, cols int, starts, index []int, values []T) (Sparse[T], error) {
	if err := checkSparseSize[T](rows, cols, 0); err != nil {
		return Sparse[T]{}, err
	}
	cutsIndex := len(starts) == rows+1 && starts[0] == 0 && starts[rows] == len(index) && slices.IsSorted(starts)
	if !cutsIndex || len(index) != len(values) {
		return Sparse[T]{}, fmt.Errorf("linalg: %d starts do not cut %d indices and %d values into %d rows",
			len(starts), len(index), len(values), rows)
	}
	if at := slices.IndexFunc(index, func(j int) bool { return uint(j) >= uint(cols) }); at >= 0 {
		return Sparse[T]{}, fmt.Errorf("linalg: index %d is outside a %d×%d matrix", index[at], rows, cols)
	}
	return Sparse[T]{rows, cols, starts, index, values}.tidied()
}

// compress sorts entries by row, and keeps their order within one. It goes through them twice.
func compress[T Scalar](rows, cols int, entries func(yield func(Entry[T]) bool)) Sparse[T] {
	// In this counting sort, next[i+1] is where the next entry of row i goes. So it ends as the start of row i+1.
	next := make([]int, rows+2)
	for e := range entries {
		next[e.Row+2]++
	}
	for i := 2; i < len(next); i++ {
		next[i] += next[i-1]
	}
	stored := next[rows+1]
	s := Sparse[T]{
		rows: rows, cols: cols,
		starts: next[:rows+1], index: make([]int, stored), values: sysmem.Make[T](stored),
	}
	for e := range entries {
		at := next[e.Row+1]
		s.index[at] = e.Col
		s.values[at] = e.Value
		next[e.Row+1] = at + 1
	}
	return s
}

// tidied sorts each row in place, and adds up its repeated columns.
func (s Sparse[T]) tidied() (Sparse[T], error) {
	var row []Entry[T]
	from, kept := 0, 0
	for i := range s.rows {
		to := s.starts[i+1]
		if !slices.IsSorted(s.index[from:to]) {
			row = row[:0]
			for p := from; p < to; p++ {
				row = append(row, Entry[T]{i, s.index[p], s.values[p]})
			}
			slices.SortStableFunc(row, func(a, b Entry[T]) int { return cmp.Compare(a.Col, b.Col) })
			for p, e := range row {
				s.index[from+p], s.values[from+p] = e.Col, e.Value
			}
		}
		for p := from; p < to; p++ {
			if kept > s.starts[i] && s.index[kept-1] == s.index[p] {
				s.values[kept-1] += s.values[p]
			} else {
				s.index[kept], s.values[kept] = s.index[p], s.values[p]
				kept++
			}
			if !num.Finite(s.values[kept-1]) {
				return Sparse[T]{}, fmt.Errorf("linalg: entry (%d, %d) is %v; every entry must be finite",
					i, s.index[kept-1], s.values[kept-1])
			}
		}
		from = to
		s.starts[i+1] = kept
	}
	return s, nil
}

// Dims returns the number of rows and columns.
func (s Sparse[T]) Dims() (rows, cols int) { return s.rows, s.cols }

func (s Sparse[T]) stored() []T {
	if s.rows == 0 {
		return nil
	}
	return s.values[s.starts[0]:s.starts[s.rows]]
}

// Len returns the number of stored entries, zeros among them.
func (s Sparse[T]) Len() int { return len(s.stored()) }

// Row returns the rising columns and the values that row i stores. They must not be changed.
func (s Sparse[T]) Row(i int) (cols []int, values []T) {
	from, to := s.starts[i], s.starts[i+1]
	return s.index[from:to:to], s.values[from:to:to]
}

// Entries yields the stored entries, row by row. Range over it.
func (s Sparse[T]) Entries(yield func(Entry[T]) bool) {
	for i := range s.rows {
		for p := s.starts[i]; p < s.starts[i+1]; p++ {
			if !yield(Entry[T]{i, s.index[p], s.values[p]}) {
				return
			}
		}
	}
}

// At returns the entry in row i and column j.
func (s Sparse[T]) At(i, j int) T {
	if uint(i) >= uint(s.rows) || uint(j) >= uint(s.cols) {
		panic(fmt.Sprintf("linalg: index (%d, %d) is outside a %d×%d matrix", i, j, s.rows, s.cols))
	}
	cols, values := s.Row(i)
	if at, found := slices.BinarySearch(cols, j); found {
		return values[at]
	}
	return 0
}

// RowRange returns a view of rows [top, bottom).
func (s Sparse[T]) RowRange(top, bottom int) Sparse[T] {
	if top < 0 || bottom < top || bottom > s.rows {
		panic(fmt.Sprintf("linalg: rows [%d:%d] are outside a %d×%d matrix", top, bottom, s.rows, s.cols))
	}
	if s.rows > 0 {
		s.rows = bottom - top
		s.starts = s.starts[top : bottom+1]
	}
	return s
}

// T returns the plain transpose, as a copy.
func (s Sparse[T]) T() Sparse[T] {
	return compress(s.cols, s.rows, func(yield func(Entry[T]) bool) {
		s.Entries(func(e Entry[T]) bool { return yield(Entry[T]{e.Col, e.Row, e.Value}) })
	})
}

// H returns the conjugate transpose, as a copy.
func (s Sparse[T]) H() Sparse[T] {
	adjoint := s.T()
	vec.Conj(adjoint.values)
	return adjoint
}

// Norm returns the Frobenius norm.
func (s Sparse[T]) Norm() float64 { return vec.Norm(s.stored()) }

// Dense returns all the entries.
func (s Sparse[T]) Dense() (Matrix[T], error) {
	what := fmt.Sprintf("linalg: a dense %d×%d matrix", s.rows, s.cols)
	if err := sysmem.Check(what, sysmem.Bytes[T](s.rows, s.cols)); err != nil {
		return Matrix[T]{}, err
	}
	m := New[T](s.rows, s.cols)
	for e := range s.Entries {
		m.data[e.Col*s.rows+e.Row] = e.Value
	}
	return m, nil
}
