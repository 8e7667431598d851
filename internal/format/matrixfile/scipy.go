package matrixfile

import (
	"errors"
	"fmt"
	"slices"

	"github.com/kronsketch/kronsketch/internal/format/npy"
	"github.com/kronsketch/kronsketch/internal/format/npz"
	"github.com/kronsketch/kronsketch/internal/format/textfile"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/linalg"
)

// sparseArchive is what scipy.sparse.save_npz writes.
type sparseArchive struct {
	*npz.Reader
	format string // This is SciPy's name for the storage, such as csr.
}

var errInconsistent = errors.New("the sparse matrix is damaged: its arrays do not fit each other")

func (f *File) openSparseArchive(archive *npz.Reader) error {
	format := archive.Text("format")
	shape := archive.Integers("shape")
	data, _ := archive.Open("data")
	switch {
	case archive.Err != nil:
		return archive.Err
	case !slices.Contains([]string{"csr", "csc", "coo", "bsr", "dia"}, format):
		return fmt.Errorf("the sparse format %s is unknown; save the matrix after .tocsr()", textfile.Excerpt(format))
	case len(shape) != 2 || shape[0] < 0 || shape[1] < 0:
		return fmt.Errorf("the sparse array has %d dimensions or a negative size; reshape it to two", len(shape))
	}
	f.Rows, f.Cols = shape[0], shape[1]
	f.Complex = data.IsComplex()
	a := sparseArchive{archive, format}
	f.asReal = archiveReader[float64](f, a)
	f.asComplex = archiveReader[complex128](f, a)
	return nil
}

func archiveReader[T num.Scalar](f *File, a sparseArchive) reader[T] {
	return reader[T]{sparse: func() (linalg.Sparse[T], error) {
		values, header := npz.Values[T](a.Reader, "data")
		s, err := readSparseArchive(f, a, values, header)
		switch {
		case a.Err != nil: // An array that could not be read is the cause of any inconsistency.
			return s, a.Err
		case err == nil && header.IsBool():
			return saturated(s)
		}
		return s, err
	}}
}

func readSparseArchive[T num.Scalar](f *File, a sparseArchive, values []T, h npy.Header) (linalg.Sparse[T], error) {
	var entries []linalg.Entry[T]
	var err error
	switch a.format {
	case "csr":
		return linalg.SparseFromCompressedRows(f.Rows, f.Cols, a.Integers("indptr"), a.Integers("indices"), values)
	case "csc": // Compressed columns are the rows of the transpose.
		s, err := linalg.SparseFromCompressedRows(f.Cols, f.Rows, a.Integers("indptr"), a.Integers("indices"), values)
		return s.T(), err
	case "coo":
		entries, err = coordinateEntries(a.Reader, values)
	case "bsr":
		entries, err = blockEntries(a.Reader, values, h)
	default:
		entries, err = diagonalEntries(f, a.Reader, values, h)
	}
	if err != nil {
		return linalg.Sparse[T]{}, err
	}
	if h.IsBool() { // False pads blocks and diagonals, and is no part of a pattern.
		entries = slices.DeleteFunc(entries, func(e linalg.Entry[T]) bool { return e.Value == 0 })
	}
	return linalg.NewSparse(f.Rows, f.Cols, entries)
}

// saturated replaces each sum of truths with 1, since in SciPy true and true add up to true.
func saturated[T num.Scalar](s linalg.Sparse[T]) (linalg.Sparse[T], error) {
	entries := slices.Collect(s.Entries)
	for i, e := range entries {
		entries[i].Value = num.FromReal[T](min(1, num.Real(e.Value)))
	}
	rows, cols := s.Dims()
	return linalg.NewSparse(rows, cols, entries)
}

// offset returns the place of an index among an array's values.
func offset(h npy.Header, index ...int) (at int) {
	for step := range index {
		axis := step
		if h.Fortran {
			axis = len(index) - 1 - step
		}
		at = at*h.Shape[axis] + index[axis]
	}
	return at
}

// coordinateEntries reads values that each have a row and a column.
func coordinateEntries[T num.Scalar](a *npz.Reader, values []T) ([]linalg.Entry[T], error) {
	rows := a.Integers("row")
	cols := a.Integers("col")
	if len(rows) != len(values) || len(cols) != len(values) {
		return nil, errInconsistent
	}
	entries := make([]linalg.Entry[T], len(values))
	for p, value := range values {
		entries[p] = linalg.Entry[T]{Row: rows[p], Col: cols[p], Value: value}
	}
	return entries, nil
}

// blockEntries reads compressed rows of dense blocks.
func blockEntries[T num.Scalar](a *npz.Reader, values []T, h npy.Header) (entries []linalg.Entry[T], err error) {
	starts := a.Integers("indptr")
	index := a.Integers("indices")
	hasBlocks := len(h.Shape) == 3 && h.Shape[1]*h.Shape[2] != 0 && h.Shape[0] == len(index)
	rowsCoverBlocks := len(starts) > 0 && starts[0] == 0 && slices.IsSorted(starts) &&
		starts[len(starts)-1] == len(index)
	if !hasBlocks || !rowsCoverBlocks {
		return nil, errInconsistent
	}
	height, width := h.Shape[1], h.Shape[2]
	for row := range len(starts) - 1 {
		for p := starts[row]; p < starts[row+1]; p++ {
			for cell := range height * width {
				i, j := cell/width, cell%width
				value := values[offset(h, p, i, j)]
				entries = append(entries, linalg.Entry[T]{Row: row*height + i, Col: index[p]*width + j, Value: value})
			}
		}
	}
	return entries, nil
}

// diagonalEntries reads diagonals that are stored by the column of each entry.
func diagonalEntries[T num.Scalar](f *File, a *npz.Reader, values []T, h npy.Header) ([]linalg.Entry[T], error) {
	offsets := a.Integers("offsets")
	if len(h.Shape) != 2 || len(offsets) != h.Shape[0] {
		return nil, errInconsistent
	}
	var entries []linalg.Entry[T]
	for d, above := range offsets {
		for j := range min(f.Cols, h.Shape[1]) {
			if i := j - above; i >= 0 && i < f.Rows {
				entries = append(entries, linalg.Entry[T]{Row: i, Col: j, Value: values[offset(h, d, j)]})
			}
		}
	}
	return entries, nil
}
