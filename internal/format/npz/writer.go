package npz

import (
	"archive/zip"
	"errors"
	"io"

	"github.com/kronsketch/kronsketch/internal/format/npy"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
)

// Writer writes an archive. Close reports the first failure.
type Writer struct {
	archive *zip.Writer
	err     error
}

// NewWriter starts an archive.
func NewWriter(w io.Writer) *Writer { return &Writer{archive: zip.NewWriter(w)} }

func (w *Writer) add(name string, write func(io.Writer) error) {
	if w.err != nil {
		return
	}
	entry, err := w.archive.CreateHeader(&zip.FileHeader{Name: name + ".npy", Method: zip.Store})
	if err != nil {
		w.err = err
		return
	}
	w.err = write(entry)
}

// Integers adds a vector of integers.
func (w *Writer) Integers(name string, values ...int) {
	w.add(name, func(entry io.Writer) error { return npy.WriteIntegers(entry, values) })
}

// Text adds one ASCII string.
func (w *Writer) Text(name, text string) {
	w.add(name, func(entry io.Writer) error { return npy.WriteText(entry, text) })
}

// Add adds values as an array of a shape, or with none as a vector.
func Add[T num.Scalar](w *Writer, name string, values []T, shape ...int) {
	w.add(name, func(entry io.Writer) error { return npy.Write(entry, values, shape...) })
}

// Close ends the archive.
func (w *Writer) Close() error { return errors.Join(w.err, w.archive.Close()) }
