package npz

import (
	"archive/zip"
	"errors"
	"io"

	"github.com/kronsketch/kronsketch/internal/format/npy"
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
	if err != nil {
		w.err = err
		return
	}
	w.err = write(entry)
}

// Integers adds a vector of integers.
func (w *Writer) Integers(name string, values ...int) {
	w.Add(name, func(entry io.Writer) error { return npy.WriteIntegers(entry, values) })
}

// Close ends the archive.
func (w *Writer) Close() error { return errors.Join(w.err, w.archive.Close()) }
