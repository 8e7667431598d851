// Package npz writes and reads NumPy's .npz archives.
package npz

import (
	"archive/zip"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/kronsketch/kronsketch/internal/format/npy"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
)

// Writer writes an archive. Close reports the first failure.
type Writer struct {
	archive *zip.Writer
	err     error
}

// NewWriter starts an archive.
func NewWriter(w io.Writer) *Writer { return &Writer{archive: zip.NewWriter(w)} }

// Add adds the array that write, such as a call of [npy.Write], produces.
func (w *Writer) Add(name string, write func(io.Writer) error) {
	if w.err != nil {
		return
	}
	entry, err := w.archive.CreateHeader(&zip.FileHeader{Name: name + ".npy", Method: zip.Store})
	if w.err = err; err == nil {
		w.err = write(entry)
	}
}

// Integers adds a vector of integers.
func (w *Writer) Integers(name string, values ...int) {
	w.Add(name, func(entry io.Writer) error { return npy.WriteIntegers(entry, values) })
}

// Close ends the archive.
func (w *Writer) Close() error { return errors.Join(w.err, w.archive.Close()) }

// Reader reads arrays, and verifies their checksums. After a failure every array is empty, and Err says why.
type Reader struct {
	Err     error
	entries map[string]*zip.File
}

// NewReader opens an archive.
func NewReader(file io.ReaderAt, size int64) (*Reader, error) {
	archive, err := zip.NewReader(file, size)
	if err != nil {
		return nil, fmt.Errorf("it is truncated, damaged or not a .npz file: %w", err)
	}
	r := &Reader{entries: map[string]*zip.File{}}
	for _, entry := range archive.File {
		if name, isArray := strings.CutSuffix(entry.Name, ".npy"); isArray {
			r.entries[name] = entry
		}
	}
	return r, nil
}

// Names returns the arrays' names, sorted.
func (r *Reader) Names() (names []string) {
	for name := range r.entries {
		names = append(names, name)
	}
	slices.Sort(names)
	return names
}

// Has reports whether there is an array of that name.
func (r *Reader) Has(name string) bool { return r.entries[name] != nil }

// Open returns an array's header, and its data. The checksum is verified when that ends.
func (r *Reader) Open(name string) (h npy.Header, data io.Reader) {
	if r.Err != nil {
		return h, nil
	}
	err := errors.New("it is missing")
	if entry := r.entries[name]; entry != nil {
		if data, err = entry.Open(); err == nil {
			h, err = npy.ReadHeader(data)
		}
		if err == nil {
			err = h.CheckSize(int64(min(entry.UncompressedSize64, 1<<62)))
		}
	}
	if r.fail(name, err); err != nil {
		return npy.Header{}, nil
	}
	return h, data
}

func (r *Reader) fail(name string, err error) {
	if err != nil {
		r.Err = fmt.Errorf("array %q: %w", name, err)
	}
}

func read[V any](r *Reader, name string, decode func(io.Reader, npy.Header) (V, error)) (values V, h npy.Header) {
	h, data := r.Open(name)
	if r.Err != nil {
		return values, h
	}
	err := sysmem.Check("reading it", max(16*float64(h.Len()), float64(h.Bytes())))
	var decoded V
	if err == nil {
		decoded, err = decode(data, h)
	}
	if err == nil {
		_, err = io.Copy(io.Discard, data)
	}
	if r.fail(name, err); err != nil {
		return values, npy.Header{}
	}
	return decoded, h
}

// Integers returns an array of integers, in the order of the file.
func (r *Reader) Integers(name string) []int {
	values, _ := read(r, name, func(data io.Reader, h npy.Header) ([]int, error) {
		values := make([]int, h.Len())
		return values, npy.ReadIntegers(data, h, values)
	})
	return values
}

// Text returns a string.
func (r *Reader) Text(name string) string {
	text, _ := read(r, name, npy.ReadText)
	return text
}

// Doubles returns an array that the project wrote, which must have kept its precision and have a shape.
// A side given as −1 may have any length.
func Doubles[T num.Scalar](r *Reader, name string, shape ...int) []T {
	values, h := Values[T](r, name)
	fits := slices.EqualFunc(h.Shape, shape, func(got, want int) bool { return got == want || want == -1 })
	if r.Err == nil && (!h.IsDouble() || !fits || (h.Fortran && len(shape) > 1)) {
		r.fail(name, fmt.Errorf("it has the type %s and the shape %v, and should be in double precision and C order with the shape %v", h.Type, h.Shape, shape))
		return nil
	}
	return values
}

// Values returns an array of any numeric type that T can hold, in the order of the file.
func Values[T num.Scalar](r *Reader, name string) ([]T, npy.Header) {
	return read(r, name, func(data io.Reader, h npy.Header) ([]T, error) {
		values := sysmem.Make[T](h.Len())
		return values, npy.Read(data, h, values)
	})
}
