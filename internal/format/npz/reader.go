// Package npz writes and reads NumPy's .npz archives.
package npz

import (
	"archive/zip"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/kronsketch/kronsketch/internal/format/npy"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
)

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
func (r *Reader) Names() []string { return slices.Sorted(maps.Keys(r.entries)) }

// CheckVersion refuses an archive whose array of some name gives another version. A missing array is left to Err.
func (r *Reader) CheckVersion(name string, known int) error {
	version := r.Integers(name)
	if r.Err == nil && !slices.Equal(version, []int{known}) {
		return fmt.Errorf("it has format version %v, and this program reads version %d; use a newer kronsketch",
			version, known)
	}
	return nil
}

// Open returns an array's header, and its data. The checksum is verified when that ends.
func (r *Reader) Open(name string) (h npy.Header, data io.Reader) {
	if r.Err != nil {
		return h, nil
	}
	h, data, err := openEntry(r.entries[name])
	if err != nil {
		r.fail(name, err)
		return npy.Header{}, nil
	}
	return h, data
}

func openEntry(entry *zip.File) (npy.Header, io.Reader, error) {
	if entry == nil {
		return npy.Header{}, nil, errors.New("it is missing")
	}
	data, err := entry.Open()
	if err != nil {
		return npy.Header{}, nil, err
	}
	h, err := npy.ReadHeader(data)
	if err != nil {
		return npy.Header{}, nil, err
	}
	const largestSize = 1 << 62 // A damaged archive may claim more than an int64 holds.
	if err := h.CheckSize(int64(min(entry.UncompressedSize64, largestSize))); err != nil {
		return npy.Header{}, nil, err
	}
	return h, data, nil
}

func (r *Reader) fail(name string, err error) {
	r.Err = fmt.Errorf("array %q: %w", name, err)
}

// decoder converts the data of an array.
type decoder[V any] func(io.Reader, npy.Header) (V, error)

// read returns a whole array, or records why it cannot.
func read[V any](r *Reader, name string, decode decoder[V]) (V, npy.Header) {
	var none V
	h, data := r.Open(name)
	if r.Err != nil {
		return none, npy.Header{}
	}
	values, err := decodeWhole(data, h, decode)
	if err != nil {
		r.fail(name, err)
		return none, npy.Header{}
	}
	return values, h
}

// decodeWhole decodes an array if it fits in memory, and reads on to the end, where the checksum is verified.
func decodeWhole[V any](data io.Reader, h npy.Header, decode decoder[V]) (values V, err error) {
	const widestValue = 16 // Any number may be read as a complex128.
	if err := sysmem.Check("reading it", max(widestValue*float64(h.Len()), float64(h.Bytes()))); err != nil {
		return values, err
	}
	values, err = decode(data, h)
	if err != nil {
		return values, err
	}
	_, err = io.Copy(io.Discard, data)
	return values, err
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
	if r.Err != nil {
		return nil
	}
	fits := slices.EqualFunc(h.Shape, shape, func(got, want int) bool { return got == want || want == -1 })
	if !h.IsDouble() || !fits || (h.Fortran && len(shape) > 1) {
		r.fail(name, fmt.Errorf("it has the type %s and the shape %v, "+
			"and should be in double precision and C order with the shape %v", h.Type, h.Shape, shape))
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
