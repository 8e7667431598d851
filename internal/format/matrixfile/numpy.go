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
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/internal/system/parallel"
	"github.com/kronsketch/kronsketch/kron"
)

// array is a dense NumPy array, read up to its first value.
type array struct {
	header npy.Header
	in     input
}

func (f *File) openArray(in input) error {
	header, err := npy.ReadHeader(in)
	if err == nil && in.whole != nil {
		err = header.CheckSize(in.whole.Size())
	}
	if err != nil {
		return err
	}
	return f.describe(&array{header, in})
}

func (f *File) describe(a *array) error {
	switch shape := a.header.Shape; {
	case len(shape) == 3 && f.mode == Stacked:
		f.Rows, f.Cols, f.stacked = shape[0], num.Product(shape[1:]...), shape[1:]
	case len(shape) == 1:
		f.Rows, f.Cols, f.Vector = shape[0], 1, true
	case len(shape) == 2:
		f.Rows, f.Cols = shape[0], shape[1]
	default:
		return fmt.Errorf("the array has the shape %v; reshape it to two dimensions", shape)
	}
	f.array, f.Complex, f.ByRows = a, a.header.IsComplex(), !a.header.Fortran
	return nil
}

// MatrixDims returns the size of the matrix, or of each one in a stack.
func (f *File) MatrixDims() (rows, cols int) {
	if f.stacked != nil {
		return f.stacked[0], f.stacked[1]
	}
	return f.Rows, f.Cols
}

// LoadStack returns the matrices of a stack, or the one of any other file.
func LoadStack[T num.Scalar](f *File) (matrices []kron.Operator[T], err error) {
	if f.stacked == nil {
		one, err := Load[T](f)
		return []kron.Operator[T]{one}, err
	}
	whole, err := LoadDense[T](f)
	for k := range whole.Rows() {
		m := block.View(f.stacked[0], f.stacked[1], whole.T().Col(k))
		if f.ByRows {
			m = block.View(f.stacked[1], f.stacked[0], whole.T().Col(k)).T()
		}
		matrices = append(matrices, kron.FromMatrix(m))
	}
	return matrices, err
}

func readArray[T num.Scalar](f *File, dst []T, first int) error {
	const chunk = 1 << 16 // Small enough to be checked while still in cache.
	a, workers := f.array, 1
	if a.in.whole != nil {
		workers = parallel.Threads()
	}
	size := a.header.Bytes() / int64(a.header.Len())
	return parallel.Try(context.Background(), workers, num.CeilDiv(len(dst), chunk), func(_, task int) error {
		values, at := dst[task*chunk:min(len(dst), (task+1)*chunk)], first+task*chunk
		source := a.in.Reader
		if a.in.whole != nil {
			source = io.NewSectionReader(a.in.whole, a.header.Offset+int64(at)*size, int64(len(values))*size)
		}
		if err := npy.Read(source, a.header, values); err != nil || num.Finite(vec.Dot(values, values)) {
			return err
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

func (f *File) openArchive(in input) error {
	whole, err := in.readAll()
	if err != nil {
		return err
	}
	archive, err := npz.NewReader(whole, whole.Size())
	if err != nil {
		return err
	}
	switch names := archive.Names(); {
	case slices.Contains(names, "format") && slices.Contains(names, "shape"):
		return f.openSparseArchive(archive)
	case len(names) == 0:
		return errors.New("this is a zip archive or a workbook with no NumPy array in it; unpack it, or save the sheet as CSV")
	case len(names) > 1:
		return fmt.Errorf("the archive holds %d arrays, among them %s and %s; save the matrix alone with numpy.save",
			len(names), textfile.Excerpt(names[0]), textfile.Excerpt(names[1]))
	default:
		header, data := archive.Open(names[0])
		if archive.Err != nil {
			return archive.Err
		}
		return f.describe(&array{header, input{Reader: data}})
	}
}
