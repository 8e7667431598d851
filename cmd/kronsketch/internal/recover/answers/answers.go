// Package answers reads the measured answers to a plan's queries, from a table or a NumPy array.
package answers

import (
	"bufio"
	"fmt"
	"io"
	"strings"

	"github.com/kronsketch/kronsketch/internal/format/matrixfile"
	"github.com/kronsketch/kronsketch/internal/format/npy"
	"github.com/kronsketch/kronsketch/internal/format/textfile"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
)

// bytesPerRow is about what a row takes until the answers are in order.
const bytesPerRow = 200

// Read returns the answers in the order of the queries. A table has one on each row, perhaps beside
// its query's number or in two parts; with a header, it may have other columns too.
func Read(r io.Reader) (values []complex128, warnings []string, err error) {
	// The size must be asked before the reader is wrapped, but the limit is only for text.
	sizeErr := textfile.CheckSize(r)
	buffered := bufio.NewReader(r)
	start, _ := buffered.Peek(len(npy.Magic)) // A failure comes again with the next read.
	if string(start) == npy.Magic {
		return readArray(buffered)
	}
	if sizeErr != nil {
		return nil, nil, sizeErr
	}
	return readTable(buffered)
}

func readArray(r io.Reader) ([]complex128, []string, error) {
	f, err := matrixfile.Open(r, matrixfile.Whole)
	if err != nil {
		return nil, nil, err
	}
	if min(f.Rows, f.Cols) != 1 {
		return nil, nil, fmt.Errorf("the array is %d×%d; save a vector with one answer for each query", f.Rows, f.Cols)
	}
	a, err := matrixfile.LoadDense[complex128](f)
	if err != nil {
		return nil, nil, err
	}
	if f.Rows == 1 {
		a = a.T()
	}
	return a.Col(0), f.Warnings, nil
}

func readTable(r io.Reader) ([]complex128, []string, error) {
	text, err := textfile.Read(r)
	if err != nil {
		return nil, nil, err
	}
	if err := sysmem.Check("the table", bytesPerRow*float64(strings.Count(text, "\n"))); err != nil {
		return nil, nil, err
	}
	s := &sheet{}
	if err := s.split(text); err != nil {
		return nil, nil, err
	}
	values, err := s.values()
	if err != nil {
		return nil, nil, err
	}
	return values, s.Warnings, s.numbers.Check()
}
