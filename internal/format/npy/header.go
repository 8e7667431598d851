// Package npy reads and writes NumPy's .npy arrays piece by piece, so that none
// need be in memory twice, or at all.
package npy

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/kronsketch/kronsketch/internal/format/textfile"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
)

// Magic starts every .npy file.
const Magic = "\x93NUMPY"

// Header describes an array.
type Header struct {
	Type    string // As NumPy writes it, such as <f8.
	Shape   []int
	Fortran bool  // The first index runs fastest.
	Offset  int64 // Of the data in the file.

	kind      byte // As in NumPy's type codes.
	size      int  // Of a value, in bytes.
	bigEndian bool
}

var (
	typePattern  = regexp.MustCompile(`['"]descr['"]\s*:\s*(?:['"]([^'"]*)['"]|\[)`)
	orderPattern = regexp.MustCompile(`['"]fortran_order['"]\s*:\s*(True|False)`)
	shapePattern = regexp.MustCompile(`['"]shape['"]\s*:\s*\(([\d\sL,]*)\)`)
	codePattern  = regexp.MustCompile(`^([<>|=]?)([biufcSU])(\d{1,9})$`)

	errShortHeader = errors.New("its header is longer than the file, which is truncated")
)

// ReadHeader reads up to the first value.
func ReadHeader(r io.Reader) (h Header, err error) {
	start := make([]byte, 12)
	if _, err := io.ReadFull(r, start[:10]); err != nil {
		return h, orShort(err, errShortHeader)
	}
	if string(start[:6]) != Magic {
		return h, errors.New("it is not a .npy array")
	}
	if h.Offset = 10; start[6] < 1 || start[6] > 3 {
		return h, fmt.Errorf("it has .npy version %d, and only 1 to 3 are known", start[6])
	} else if start[6] > 1 {
		if _, err := io.ReadFull(r, start[10:]); err != nil {
			return h, orShort(err, errShortHeader)
		}
		h.Offset = 12
	}
	length := binary.LittleEndian.Uint32(start[8:])
	if length > 1<<16 {
		return h, fmt.Errorf("its header is malformed: it claims %d bytes", length)
	}
	text := make([]byte, length)
	if _, err := io.ReadFull(r, text); err != nil {
		return h, orShort(err, errShortHeader)
	}
	h.Offset += int64(length)
	return h, h.parse(string(text))
}

func orShort(err, short error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return short
	}
	return err
}

func (h *Header) parse(text string) error {
	descr, order, shape := typePattern.FindStringSubmatch(text), orderPattern.FindStringSubmatch(text), shapePattern.FindStringSubmatch(text)
	if descr == nil || order == nil || shape == nil {
		return errors.New("its header is malformed")
	}
	if code := codePattern.FindStringSubmatch(descr[1]); code != nil {
		h.bigEndian, h.kind = code[1] == ">", code[2][0]
		h.size, _ = strconv.Atoi(code[3]) // The pattern has checked it.
	}
	sizes := map[byte][]int{'b': {1}, 'i': {1, 2, 4, 8}, 'u': {1, 2, 4, 8}, 'f': {2, 4, 8}, 'c': {8, 16}, 'S': {h.size}, 'U': {h.size}}
	if !slices.Contains(sizes[h.kind], h.size) || h.size == 0 {
		return fmt.Errorf("it holds objects, records or numbers of type %s; save it again after .astype(float) or .astype(complex), "+
			"or with scipy.sparse.save_npz if it is sparse", textfile.Excerpt(descr[1]))
	}
	if h.kind == 'U' {
		h.size *= 4
	}
	h.Type, h.Fortran = descr[1], order[1] == "True"
	for _, side := range strings.FieldsFunc(shape[1], func(r rune) bool { return r < '0' || r > '9' }) {
		n, err := strconv.Atoi(side)
		if h.Shape = append(h.Shape, n); err != nil || n > 1<<50 || num.Product(h.Len(), h.size) == math.MaxInt {
			return fmt.Errorf("its header promises the shape (%s), which is more than any file holds", textfile.Excerpt(shape[1]))
		}
	}
	return nil
}

// Len returns the number of values.
func (h Header) Len() int { return num.Product(h.Shape...) }

// Bytes returns the size of the data.
func (h Header) Bytes() int64 { return int64(h.Len()) * int64(h.size) }

// IsComplex reports whether the values are complex.
func (h Header) IsComplex() bool { return h.kind == 'c' }

// IsBool reports whether the values are true and false.
func (h Header) IsBool() bool { return h.kind == 'b' }

// IsDouble reports whether the values are float64 or complex128.
func (h Header) IsDouble() bool {
	return (h.kind == 'f' && h.size == 8) || (h.kind == 'c' && h.size == 16)
}

// CheckSize returns an error if a file of that many bytes cannot hold the array.
func (h Header) CheckSize(fileSize int64) error {
	if held := fileSize - h.Offset; held < h.Bytes() {
		return fmt.Errorf("its header promises the shape %v, which takes %d bytes, and it holds %d; it is truncated", h.Shape, h.Bytes(), held)
	}
	return nil
}

func writeHeader(w io.Writer, descr string, shape []int) error {
	var sides strings.Builder
	for _, n := range shape {
		sides.WriteString(strconv.Itoa(n) + ",")
	}
	text := fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': (%s), }", descr, sides.String())
	const alignment = 64
	text += strings.Repeat(" ", alignment-1-(10+len(text))%alignment) + "\n"
	_, err := w.Write(append(binary.LittleEndian.AppendUint16([]byte(Magic+"\x01\x00"), uint16(len(text))), text...))
	return err
}
