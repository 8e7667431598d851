package matrixfile

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/kronsketch/kronsketch/internal/format/npy"
	"github.com/kronsketch/kronsketch/internal/format/npz"
	"github.com/kronsketch/kronsketch/internal/format/textfile"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/system/parallel"
)

// array is a dense NumPy array, read up to its first value.
type array struct {
	header npy.Header
	in     input
}

// openArray opens a .npy file.
func (f *File) openArray(in input) error {
	header, err := npy.ReadHeader(in)
	if err != nil {
		return err
	}
	if in.whole != nil {
		if err := header.CheckSize(in.whole.Size()); err != nil {
			return err
		}
	}
	return f.useArray(&array{header, in})
}

// useArray takes the file's size and its readers from an array.
func (f *File) useArray(a *array) error {
	shape := a.header.Shape
	switch {
	case len(shape) == 3 && f.mode == Stacked:
		f.stacked = shape[1:]
		f.Rows = shape[0]
		f.Cols = num.Product(f.stacked...)
	case len(shape) == 1:
		f.Rows, f.Cols = shape[0], 1
		f.Vector = true
	case len(shape) == 2:
		f.Rows, f.Cols = shape[0], shape[1]
	default:
		return fmt.Errorf("the array has the shape %v; reshape it to two dimensions", shape)
	}
	f.Complex = a.header.IsComplex()
	f.ByRows = !a.header.Fortran
	f.asReal = arrayReader[float64](f, a)
	f.asComplex = arrayReader[complex128](f, a)
	return nil
}

func arrayReader[T num.Scalar](f *File, a *array) reader[T] {
	return reader[T]{
		fill: func(dst []T, first int) error { return readArray(f, a, dst, first) },
		end:  func() error { return a.end(f) },
	}
}

// readArray fills dst with the entries from the given one on. Threads share a file that can be read at any place.
func readArray[T num.Scalar](f *File, a *array, dst []T, first int) error {
	const chunk = 1 << 16 // This many values can be checked while they are still in cache.
	workers := 1
	if a.in.whole != nil {
		workers = parallel.Threads()
	}
	return parallel.Try(context.Background(), workers, num.CeilDiv(len(dst), chunk), func(_, task int) error {
		values := dst[task*chunk : min(len(dst), (task+1)*chunk)]
		at := first + task*chunk
		var err error
		if a.in.whole != nil {
			err = npy.ReadAt(a.in.whole, a.header, values, at)
		} else {
			err = npy.Read(a.in, a.header, values)
		}
		if err != nil {
			return err
		}
		// The sum of squares is quick to form, and is finite only if every entry is.
		if num.Finite(vec.Dot(values, values)) {
			return nil
		}
		return checkFinite(f, values, at)
	})
}

// end reads on, since a checksum comes last.
func (a *array) end(f *File) (err error) {
	var extra int64
	if a.in.whole != nil {
		extra = a.in.whole.Size() - a.header.Offset - a.header.Bytes()
	} else {
		extra, err = io.Copy(io.Discard, a.in)
	}
	if extra > 0 {
		f.warn("%d bytes follow the array, and are not read", extra)
	}
	return err
}

// zipMagic starts every .npz file.
const zipMagic = "PK\x03\x04"

// openArchive opens a .npz file that holds one array, or a sparse matrix of SciPy's.
func (f *File) openArchive(in input) error {
	whole, err := in.readAll()
	if err != nil {
		return err
	}
	archive, err := npz.NewReader(whole, whole.Size())
	if err != nil {
		return err
	}
	names := archive.Names()
	switch {
	case slices.Contains(names, "format") && slices.Contains(names, "shape"):
		return f.openSparseArchive(archive)
	case len(names) == 0:
		return errors.New("this is a zip archive or a workbook with no NumPy array in it; " +
			"unpack it, or save the sheet as CSV")
	case len(names) > 1:
		return fmt.Errorf("the archive holds %d arrays, among them %s and %s; save the matrix alone with numpy.save",
			len(names), textfile.Excerpt(names[0]), textfile.Excerpt(names[1]))
	}
	header, data := archive.Open(names[0])
	if archive.Err != nil {
		return archive.Err
	}
	return f.useArray(&array{header, input{Reader: data}})
}

// checkFinite names the first entry that is not finite, among those from the given one on.
func checkFinite[T num.Scalar](f *File, values []T, first int) error {
	at := slices.IndexFunc(values, func(value T) bool { return !num.Finite(value) })
	if at < 0 {
		return nil
	}
	length, _ := f.lines()
	row, col := (first+at)%length, (first+at)/length
	if f.ByRows {
		row, col = col, row
	}
	return fmt.Errorf("entry [%d, %d] is %v; every entry must be a finite number", row, col, values[at])
}
