package npy

import (
	"encoding/binary"
	"errors"
	"io"
	"math"
	"slices"
	"strings"

	"golang.org/x/sys/cpu"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
)

var errShortData = errors.New("it ends before the values that its header promises; it is truncated")

// Read fills dst with the next values, of any numeric type that T can hold.
func Read[T num.Scalar](r io.Reader, h Header, dst []T) error {
	// The file and dst are both taken as real parts. Real values fill every other part of a complex dst.
	partSize := h.size
	step := num.Width[T]()
	switch {
	case h.isText():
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
	return h.eachWord(r, len(parts)/step, partSize, func(i int, word uint64) {
		parts[i*step] = h.number(word, partSize)
	})
}

// ReadAt is [Read] from the value with some number on, in a whole file. Threads may share the file.
func ReadAt[T num.Scalar](file io.ReaderAt, h Header, dst []T, first int) error {
	size := int64(h.size)
	return Read(io.NewSectionReader(file, h.Offset+int64(first)*size, int64(len(dst))*size), h, dst)
}

// eachWord shows visit the next count words of a size, in the machine's byte order.
func (h Header) eachWord(r io.Reader, count, size int, visit func(i int, word uint64)) error {
	const chunk = 1 << 14
	// Each word is loaded as 8 bytes, of which those beyond its size are then shifted out.
	buffer := make([]byte, size*min(count, chunk)+8)
	spareBits := 64 - 8*size
	for first := 0; first < count; first += chunk {
		taken := min(chunk, count-first)
		if _, err := io.ReadFull(r, buffer[:taken*size]); err != nil {
			return orShort(err, errShortData)
		}
		for i := range taken {
			if h.bigEndian {
				slices.Reverse(buffer[i*size:][:size])
			}
			word := binary.LittleEndian.Uint64(buffer[i*size:])
			visit(first+i, word<<spareBits>>spareBits)
		}
	}
	return nil
}

func (h Header) integer(word uint64) int64 {
	if h.kind == kindSigned {
		spareBits := 64 - 8*h.size
		return int64(word<<spareBits) >> spareBits // This extends the sign.
	}
	return int64(word)
}

// number converts a word of some bytes, which is a real value or one part of a complex one.
func (h Header) number(word uint64, size int) float64 {
	switch {
	case h.kind == kindSigned:
		return float64(h.integer(word))
	case h.kind == kindUnsigned || h.kind == kindBool:
		return float64(word)
	case size == 8:
		return math.Float64frombits(word)
	case size == 4:
		return float64(math.Float32frombits(uint32(word)))
	}
	return fromHalf(word)
}

// fromHalf converts the bits of an IEEE 754 number of half precision.
func fromHalf(word uint64) float64 {
	const (
		fractionBits = 10
		exponentBits = 5
		bias         = 15
		leadingOne   = 1 << fractionBits
		notFinite    = 1<<exponentBits - 1 // This exponent marks infinities and NaNs.
	)
	sign := 1.0
	if word>>(exponentBits+fractionBits) != 0 {
		sign = -1
	}
	exponent := int(word >> fractionBits & notFinite)
	fraction := float64(word % leadingOne)
	switch {
	case exponent == 0: // A subnormal number has no leading one.
		return sign * math.Ldexp(fraction, 1-bias-fractionBits)
	case exponent < notFinite:
		return sign * math.Ldexp(leadingOne+fraction, exponent-bias-fractionBits)
	case fraction == 0:
		return math.Inf(int(sign))
	}
	return math.NaN()
}

// ReadIntegers fills dst with the next values, which must be integers.
func ReadIntegers(r io.Reader, h Header, dst []int) error {
	if h.kind != kindSigned && h.kind != kindUnsigned && len(dst) > 0 {
		return errors.New("it does not hold integers")
	}
	return h.eachWord(r, len(dst), h.size, func(i int, word uint64) { dst[i] = int(h.integer(word)) })
}

// ReadText returns an array of ASCII strings, joined.
func ReadText(r io.Reader, h Header) (string, error) {
	if !h.isText() {
		return "", errors.New("it does not hold text")
	}
	raw := make([]byte, h.Bytes())
	if _, err := io.ReadFull(r, raw); err != nil {
		return "", orShort(err, errShortData)
	}
	// Zeros pad the strings, and fill the other bytes of an ASCII letter in UTF-32.
	return strings.ReplaceAll(string(raw), "\x00", ""), nil
}
