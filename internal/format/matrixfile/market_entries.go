package matrixfile

import (
	"fmt"
	"math/cmplx"
	"strconv"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/linalg"
)

func marketReader[T num.Scalar](f *File, m *market) reader[T] {
	switch {
	case m.coordinate:
		return reader[T]{sparse: func() (linalg.Sparse[T], error) { return readCoordinates[T](f, m) }}
	case m.symmetry != general:
		return reader[T]{dense: func() (linalg.Matrix[T], error) { return readTriangle[T](f, m) }}
	}
	return textReader[T](m)
}

// mirror returns the entry across the diagonal. On the diagonal, that must be the entry itself.
func (m *market) mirror(value complex128, onDiagonal bool) (complex128, error) {
	const rounding = 1e-12
	mirrored := value
	switch m.symmetry {
	case skewSymmetric:
		mirrored = -value
	case hermitian:
		mirrored = cmplx.Conj(value)
	}
	if onDiagonal && cmplx.Abs(mirrored-value) > rounding*cmplx.Abs(value) {
		return 0, m.errorf("a %s matrix cannot have %s on its diagonal", m.symmetry, m.excerpt())
	}
	return mirrored, nil
}

// readTriangle reads an array that lists only its lower triangle.
func readTriangle[T num.Scalar](f *File, m *market) (linalg.Matrix[T], error) {
	a := linalg.New[T](f.Rows, f.Cols)
	for j := range f.Cols {
		top := j
		if m.symmetry == skewSymmetric { // Its diagonal is zero, and is left out.
			top++
		}
		for i := top; i < f.Rows; i++ {
			value, err := m.next()
			if err != nil {
				return a, err
			}
			mirrored, err := m.mirror(value, i == j)
			if err != nil {
				return a, err
			}
			a.Set(j, i, convert[T](mirrored))
			a.Set(i, j, convert[T](value))
		}
	}
	return a, m.end()
}

// coordinateBytes is a heuristic for the memory of a list of entries, each with its mirror image, and of the
// sparse matrix that is made of them.
func coordinateBytes[T num.Scalar](rows, cols, entries int) float64 {
	const bytesPerLine, indexBytesPerEntry = 16, 24
	perEntry := indexBytesPerEntry + 2*sysmem.Bytes[T]()
	return bytesPerLine*(float64(rows)+float64(cols)) + 2*float64(entries)*perEntry
}

// readCoordinates reads a sparse matrix.
func readCoordinates[T num.Scalar](f *File, m *market) (s linalg.Sparse[T], err error) {
	if err := f.checkMemory(coordinateBytes[T](f.Rows, f.Cols, m.promised)); err != nil {
		return s, err
	}
	entries, bothTriangles, err := readEntries[T](f, m)
	if err != nil {
		return s, err
	}
	s, err = linalg.NewSparse(f.Rows, f.Cols, entries)
	if err != nil {
		return s, err
	}
	repeats := s.Len() < len(entries)
	if repeats && bothTriangles {
		return s, fmt.Errorf("it is marked %s but lists entries in both triangles, which would count twice; "+
			"keep one, or mark it general", m.symmetry)
	}
	if repeats {
		f.warn("some places are listed more than once, and their entries are added up")
	}
	return s, nil
}

// readEntries returns the listed entries and their mirror images. It reports whether a file with a symmetry lists
// entries on both sides of the diagonal.
func readEntries[T num.Scalar](f *File, m *market) (entries []linalg.Entry[T], bothTriangles bool, err error) {
	const mostReserved = 1 << 24 // The header of a pipe may promise far more than comes.
	entries = make([]linalg.Entry[T], 0, min(m.promised, mostReserved))
	var above, below bool
	for range m.promised {
		value, err := m.next()
		if err != nil {
			return nil, false, err
		}
		i, j, err := m.place(f)
		if err != nil {
			return nil, false, err
		}
		entries = append(entries, linalg.Entry[T]{Row: i, Col: j, Value: convert[T](value)})
		if m.symmetry == general {
			continue
		}
		mirrored, err := m.mirror(value, i == j)
		if err != nil {
			return nil, false, err
		}
		above = above || i < j
		below = below || i > j
		if i != j {
			entries = append(entries, linalg.Entry[T]{Row: j, Col: i, Value: convert[T](mirrored)})
		}
	}
	return entries, above && below, m.end()
}

// place returns the row and the column of the current entry, counted from 0.
func (m *market) place(f *File) (row, col int, err error) {
	row, rowErr := strconv.Atoi(m.words[0])
	col, colErr := strconv.Atoi(m.words[1])
	if rowErr != nil || colErr != nil || row < 1 || row > f.Rows || col < 1 || col > f.Cols {
		return 0, 0, m.errorf("%s is not an entry of a %d×%d matrix, whose rows and columns count from 1",
			m.excerpt(), f.Rows, f.Cols)
	}
	return row - 1, col - 1, nil
}
