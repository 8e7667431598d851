package npy

import (
	"encoding/binary"
	"errors"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/sys/cpu"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/linalg"
)

var errShortData = errors.New("it ends before the values that its header promises; it is truncated")

// Read fills dst with the next values, of any numeric type that T can hold.
func Read[T num.Scalar](r io.Reader, h Header, dst []T) error {
	partSize, step := h.size, num.Width[T]()
	switch {
	case h.kind == 'S' || h.kind == 'U':
		return errors.New("it holds text, not numbers")
	case h.IsComplex() && !num.IsComplex[T]():
		return errors.New("it holds complex numbers, not real ones")
	case h.IsComplex():
		partSize, step = h.size/2, 1
	}
	if h.IsDouble() && step == 1 && h.bigEndian == cpu.IsBigEndian {
		_, err := io.ReadFull(r, num.Bytes(dst))
		return orShort(err, errShortData)
	}
	clear(dst)
	parts := num.Floats(dst)
	return h.eachWord(r, len(parts)/step, partSize, func(i int, word uint64) { parts[i*step] = h.number(word, partSize) })
}

// eachWord shows visit the next count words of a size, in the machine's byte order.
func (h Header) eachWord(r io.Reader, count, size int, visit func(i int, word uint64)) error {
	const chunk = 1 << 14
	buffer := make([]byte, size*min(count, chunk)+8)
	for first := 0; first < count; first += chunk {
		taken := min(chunk, count-first)
		if _, err := io.ReadFull(r, buffer[:taken*size]); err != nil {
			return orShort(err, errShortData)
		}
		for i := range taken {
			if h.bigEndian {
				slices.Reverse(buffer[i*size:][:size])
			}
			visit(first+i, binary.LittleEndian.Uint64(buffer[i*size:])<<(64-8*size)>>(64-8*size))
		}
	}
	return nil
}

func (h Header) integer(word uint64) int64 {
	if h.kind == 'i' {
		return int64(word<<(64-8*h.size)) >> (64 - 8*h.size)
	}
	return int64(word)
}

func (h Header) number(word uint64, size int) float64 {
	switch {
	case h.kind == 'i':
		return float64(h.integer(word))
	case h.kind == 'u' || h.kind == 'b':
		return float64(word)
	case size == 8:
		return math.Float64frombits(word)
	case size == 4:
		return float64(math.Float32frombits(uint32(word)))
	}
	sign, exponent, fraction := 1-2*float64(word>>15), int(word>>10&31), float64(word&1023)
	switch {
	case exponent == 0:
		return sign * math.Ldexp(fraction, -24)
	case exponent < 31:
		return sign * math.Ldexp(1024+fraction, exponent-25)
	case fraction == 0:
		return math.Inf(int(sign))
	}
	return math.NaN()
}

// ReadIntegers fills dst with the next values, which must be integers.
func ReadIntegers(r io.Reader, h Header, dst []int) error {
	if h.kind != 'i' && h.kind != 'u' && len(dst) > 0 {
		return errors.New("it does not hold integers")
	}
	return h.eachWord(r, len(dst), h.size, func(i int, word uint64) { dst[i] = int(h.integer(word)) })
}

// ReadText returns an array of ASCII strings, joined.
func ReadText(r io.Reader, h Header) (string, error) {
	if h.kind != 'S' && h.kind != 'U' {
		return "", errors.New("it does not hold text")
	}
	raw := make([]byte, h.Bytes())
	_, err := io.ReadFull(r, raw)
	return strings.ReplaceAll(string(raw), "\x00", ""), orShort(err, errShortData)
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
	err := writeHeader(w, typeOf[T](), []int{rows, cols})
	height := min(rows, max(1, (1<<17)/max(1, cols)))
	buffer := make([]T, height*cols)
	for top := 0; top < rows && err == nil; top += height {
		part := m.RowRange(top, min(rows, top+height))
		values := buffer[:part.Rows()*cols]
		panel, _ := linalg.FromRowMajor(part.Rows(), cols, values) // The length fits by construction.
		if err = panel.CopyFrom(part); err == nil {
			_, err = w.Write(num.Bytes(values))
		}
	}
	return err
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
	raw := make([]byte, 4*max(1, len(text)))
	for i := range len(text) {
		raw[4*i] = text[i]
	}
	if err := writeHeader(w, "<U"+strconv.Itoa(len(raw)/4), nil); err != nil {
		return err
	}
	_, err := w.Write(raw)
	return err
}
