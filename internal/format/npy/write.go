package npy

import (
	"encoding/binary"
	"fmt"
	"io"
	"strconv"
	"strings"

	"golang.org/x/sys/cpu"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/linalg"
)

// writeHeader writes a header of version 1.0, padded so that the data are aligned.
func writeHeader(w io.Writer, descr string, shape []int) error {
	var sides strings.Builder
	for _, n := range shape {
		sides.WriteString(strconv.Itoa(n) + ",")
	}
	text := fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': (%s), }", descr, sides.String())
	const alignment = 64
	padding := alignment - 1 - (shortPrefixBytes+len(text))%alignment
	text += strings.Repeat(" ", padding) + "\n"
	header := []byte(Magic + "\x01\x00")
	header = binary.LittleEndian.AppendUint16(header, uint16(len(text)))
	header = append(header, text...)
	_, err := w.Write(header)
	return err
}

func nativeOrder() string {
	if cpu.IsBigEndian {
		return ">"
	}
	return "<"
}

func typeOf[T num.Scalar]() string {
	if num.IsComplex[T]() {
		return nativeOrder() + "c16"
	}
	return nativeOrder() + "f8"
}

// Write writes values, listed with the last index fastest, as an array of a shape, or with none as a vector.
func Write[T num.Scalar](w io.Writer, values []T, shape ...int) error {
	if shape == nil {
		shape = []int{len(values)}
	}
	if err := writeHeader(w, typeOf[T](), shape); err != nil {
		return err
	}
	_, err := w.Write(num.Bytes(values))
	return err
}

// WriteMatrix writes a matrix in C order, which every reader knows.
func WriteMatrix[T num.Scalar](w io.Writer, m linalg.Matrix[T]) error {
	rows, cols := m.Dims()
	if err := writeHeader(w, typeOf[T](), []int{rows, cols}); err != nil {
		return err
	}
	// The rows are transposed a panel at a time, so that the matrix is never in memory twice.
	const panelEntries = 1 << 17
	height := min(rows, max(1, panelEntries/max(1, cols)))
	buffer := make([]T, height*cols)
	for top := 0; top < rows; top += height {
		part := m.RowRange(top, min(rows, top+height))
		values := buffer[:part.Rows()*cols]
		panel, _ := linalg.FromRowMajor(part.Rows(), cols, values) // The length fits by construction.
		if err := panel.CopyFrom(part); err != nil {
			return err
		}
		if _, err := w.Write(num.Bytes(values)); err != nil {
			return err
		}
	}
	return nil
}

// WriteIntegers writes a vector of 64-bit integers.
func WriteIntegers(w io.Writer, values []int) error {
	if err := writeHeader(w, "<i8", []int{len(values)}); err != nil {
		return err
	}
	raw := make([]byte, 0, 8*len(values))
	for _, value := range values {
		raw = binary.LittleEndian.AppendUint64(raw, uint64(value))
	}
	_, err := w.Write(raw)
	return err
}

// WriteText writes one ASCII string, which NumPy's str gives back.
func WriteText(w io.Writer, text string) error {
	raw := make([]byte, runeBytes*max(1, len(text)))
	for i := range len(text) {
		raw[runeBytes*i] = text[i]
	}
	if err := writeHeader(w, "<U"+strconv.Itoa(len(raw)/runeBytes), nil); err != nil {
		return err
	}
	_, err := w.Write(raw)
	return err
}
