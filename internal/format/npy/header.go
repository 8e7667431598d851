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
	Type    string // It is as NumPy writes it, such as <f8.
	Shape   []int
	Fortran bool  // The first index runs fastest.
	Offset  int64 // The data start at this byte of the file.

	kind      byte // It is one of the kinds below.
	size      int  // A value takes this many bytes.
	bigEndian bool
}

// The kinds of values, by NumPy's type codes.
const (
	kindBool     = 'b'
	kindSigned   = 'i'
	kindUnsigned = 'u'
	kindFloat    = 'f'
	kindComplex  = 'c'
	kindBytes    = 'S'
	kindUnicode  = 'U'
)

// numberSizes lists the sizes, in bytes, in which each kind of number can be read.
var numberSizes = map[byte][]int{
	kindBool:     {1},
	kindSigned:   {1, 2, 4, 8},
	kindUnsigned: {1, 2, 4, 8},
	kindFloat:    {2, 4, 8},
	kindComplex:  {8, 16},
}

// A file starts with the magic, two bytes of version, and the length of the header's text. That length takes two
// bytes in version 1, and four in later ones.
const (
	versionAt        = len(Magic)
	lengthAt         = versionAt + 2
	shortPrefixBytes = lengthAt + 2
	longPrefixBytes  = lengthAt + 4
)

const (
	longestHeader = 1 << 16
	longestSide   = 1 << 50
	runeBytes     = 4 // NumPy's strings are UTF-32.
)

var (
	typePattern  = regexp.MustCompile(`['"]descr['"]\s*:\s*(?:['"]([^'"]*)['"]|\[)`)
	orderPattern = regexp.MustCompile(`['"]fortran_order['"]\s*:\s*(True|False)`)
	shapePattern = regexp.MustCompile(`['"]shape['"]\s*:\s*\(([\d\sL,]*)\)`)
	codePattern  = regexp.MustCompile(`^([<>|=]?)([biufcSU])(\d{1,9})$`)

	errShortHeader = errors.New("its header is longer than the file, which is truncated")
)

// ReadHeader reads up to the first value.
func ReadHeader(r io.Reader) (h Header, err error) {
	prefixBytes, length, err := readPrefix(r)
	if err != nil {
		return h, err
	}
	if length > longestHeader {
		return h, fmt.Errorf("its header is malformed: it claims %d bytes", length)
	}
	text := make([]byte, length)
	if _, err := io.ReadFull(r, text); err != nil {
		return h, orShort(err, errShortHeader)
	}
	h.Offset = int64(prefixBytes) + int64(length)
	err = h.parse(string(text))
	return h, err
}

// readPrefix reads what comes before the header's text. It returns the bytes that this took, and those of the text.
func readPrefix(r io.Reader) (prefixBytes int, textBytes uint32, err error) {
	prefix := make([]byte, longPrefixBytes)
	if _, err := io.ReadFull(r, prefix[:shortPrefixBytes]); err != nil {
		return 0, 0, orShort(err, errShortHeader)
	}
	if string(prefix[:versionAt]) != Magic {
		return 0, 0, errors.New("it is not a .npy array")
	}
	version := prefix[versionAt]
	if version < 1 || version > 3 {
		return 0, 0, fmt.Errorf("it has .npy version %d, and only 1 to 3 are known", version)
	}
	if version == 1 {
		return shortPrefixBytes, uint32(binary.LittleEndian.Uint16(prefix[lengthAt:])), nil
	}
	if _, err := io.ReadFull(r, prefix[shortPrefixBytes:]); err != nil {
		return 0, 0, orShort(err, errShortHeader)
	}
	return longPrefixBytes, binary.LittleEndian.Uint32(prefix[lengthAt:]), nil
}

// orShort returns short for an early end of the input, and any other error as it is.
func orShort(err, short error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return short
	}
	return err
}

// parse reads the header's text, which is a Python dictionary.
func (h *Header) parse(text string) error {
	descr := typePattern.FindStringSubmatch(text)
	order := orderPattern.FindStringSubmatch(text)
	shape := shapePattern.FindStringSubmatch(text)
	if descr == nil || order == nil || shape == nil {
		return errors.New("its header is malformed")
	}
	if err := h.parseType(descr[1]); err != nil {
		return err
	}
	h.Fortran = order[1] == "True"
	return h.parseShape(shape[1])
}

// parseType reads a type code such as <f8.
func (h *Header) parseType(descr string) error {
	if code := codePattern.FindStringSubmatch(descr); code != nil {
		h.bigEndian = code[1] == ">"
		h.kind = code[2][0]
		h.size, _ = strconv.Atoi(code[3]) // The pattern has checked it.
	}
	readable := slices.Contains(numberSizes[h.kind], h.size) || (h.isText() && h.size > 0)
	if !readable {
		return fmt.Errorf("it holds objects, records or numbers of type %s; "+
			"save it again after .astype(float) or .astype(complex), or with scipy.sparse.save_npz if it is sparse",
			textfile.Excerpt(descr))
	}
	if h.kind == kindUnicode {
		h.size *= runeBytes
	}
	h.Type = descr
	return nil
}

// parseShape reads the inside of a tuple of sides.
func (h *Header) parseShape(sides string) error {
	for _, side := range strings.FieldsFunc(sides, func(r rune) bool { return r < '0' || r > '9' }) {
		n, err := strconv.Atoi(side)
		h.Shape = append(h.Shape, n)
		overflows := num.Product(h.Len(), h.size) == math.MaxInt
		if err != nil || n > longestSide || overflows {
			return fmt.Errorf("its header promises the shape (%s), which is more than any file holds",
				textfile.Excerpt(sides))
		}
	}
	return nil
}

func (h Header) isText() bool { return h.kind == kindBytes || h.kind == kindUnicode }

// Len returns the number of values.
func (h Header) Len() int { return num.Product(h.Shape...) }

// Bytes returns the size of the data.
func (h Header) Bytes() int64 { return int64(h.Len()) * int64(h.size) }

// IsComplex reports whether the values are complex.
func (h Header) IsComplex() bool { return h.kind == kindComplex }

// IsBool reports whether the values are true and false.
func (h Header) IsBool() bool { return h.kind == kindBool }

// IsDouble reports whether the values are float64 or complex128.
func (h Header) IsDouble() bool {
	return (h.kind == kindFloat && h.size == 8) || (h.kind == kindComplex && h.size == 16)
}

// CheckSize returns an error if a file of that many bytes cannot hold the array.
func (h Header) CheckSize(fileSize int64) error {
	if held := fileSize - h.Offset; held < h.Bytes() {
		return fmt.Errorf("its header promises the shape %v, which takes %d bytes, and it holds %d; it is truncated",
			h.Shape, h.Bytes(), held)
	}
	return nil
}
