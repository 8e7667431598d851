// Package matrixfile reads matrices from Matrix Market, NumPy, SciPy and CSV files,
// gzipped or not. It tells the format from the content, by the list in formats.go.
package matrixfile

import (
	"errors"
	"fmt"
	"io"

	"github.com/kronsketch/kronsketch/internal/system/sysmem"
)

// File is a matrix whose size is known, and whose entries [Load] or [Stream] reads, once.
type File struct {
	Rows, Cols int
	Complex    bool
	Vector     bool     // It is an array of one dimension, taken as a column.
	ByRows     bool     // A dense file lists one row after another, not one column.
	Warnings   []string // Reading may add more.

	mode    Mode
	stacked []int // In a stack, this is the size of each matrix, which is then a row of this one.

	// The file's format sets both, since the caller chooses the field only after Open.
	asReal    reader[float64]
	asComplex reader[complex128]
}

// Mode says what a file is opened for.
type Mode int

// The modes.
const (
	Whole    Mode = iota // The file holds one matrix, for [Load] or [LoadDense].
	Streamed             // A table's entries are not kept.
	Stacked              // An array may hold several matrices, for [LoadStack].
)

// Open reads as far as the size. A CSV file has to be read through for that.
func Open(r io.Reader, mode Mode) (*File, error) {
	in, err := newInput(r)
	if err != nil {
		return nil, err
	}
	open := recognise(&in)
	f := &File{mode: mode}
	if err := open(f, in); err != nil {
		return f, err
	}
	if f.Rows == 0 || f.Cols == 0 {
		return f, fmt.Errorf("the matrix is empty: it is %d×%d", f.Rows, f.Cols)
	}
	return f, nil
}

func (f *File) warn(format string, args ...any) {
	f.Warnings = append(f.Warnings, fmt.Sprintf(format, args...))
}

// Streams reports whether the file lists every entry in turn, as [Stream] needs.
func (f *File) Streams() bool { return f.asReal.fill != nil }

// lines returns the length of the rows or columns that a dense file lists, and their number.
func (f *File) lines() (length, count int) {
	if f.ByRows {
		return f.Cols, f.Rows
	}
	return f.Rows, f.Cols
}

// ErrTooLarge reports a matrix that does not fit in memory.
var ErrTooLarge = errors.New("the matrix is too large")

func (f *File) checkMemory(bytes float64) error {
	if err := sysmem.Check(fmt.Sprintf("at %d×%d it", f.Rows, f.Cols), bytes); err != nil {
		return fmt.Errorf("%w: %w", ErrTooLarge, err)
	}
	return nil
}

// MatrixDims returns the size of the matrix, or of each one in a stack.
func (f *File) MatrixDims() (rows, cols int) {
	if f.stacked != nil {
		return f.stacked[0], f.stacked[1]
	}
	return f.Rows, f.Cols
}
