// Package textfile reads text as people, editors and spreadsheets save it.
package textfile

import (
	"bytes"
	"fmt"
	"io"
	"io/fs"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	utf16 "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// MaxBytes is the size of the largest file that Read accepts.
const MaxBytes = 256 << 20

// BinaryError reports input that is not text.
type BinaryError struct {
	Start []byte // The first bytes, by which a caller may recognise the format.
}

func (e *BinaryError) Error() string {
	for magic, advice := range map[string]string{
		"\x1f\x8b":   "a gzip file; decompress it first",
		"PK\x03\x04": "a zip archive or a workbook; unpack it, or save the sheet as CSV",
		"\x89HDF":    "an HDF5 file; save the one dataset you want as text",
	} {
		if bytes.HasPrefix(e.Start, []byte(magic)) {
			return "this is " + advice
		}
	}
	return "this is a binary file; save it as text"
}

// Read returns the input as UTF-8 with "\n" line ends, and with typographic
// signs, spaces and quotes replaced by their ASCII forms.
func Read(r io.Reader) (string, error) {
	tooLarge := fmt.Errorf("the input is larger than the limit of %d MiB", MaxBytes>>20)
	if file, ok := r.(fs.File); ok {
		if info, err := file.Stat(); err == nil && info.Size() > MaxBytes {
			return "", tooLarge
		}
	}
	raw, err := io.ReadAll(io.LimitReader(r, MaxBytes+1))
	if err != nil {
		return "", err
	}
	if len(raw) > MaxBytes {
		return "", tooLarge
	}
	decoded := raw
	if charset := detectEncoding(raw); charset != nil {
		if decoded, err = charset.NewDecoder().Bytes(raw); err != nil {
			return "", fmt.Errorf("cannot decode the text; save it as UTF-8: %w", err)
		}
	}
	decoded = bytes.TrimSuffix(decoded, []byte{endOfFile})
	if bytes.ContainsFunc(decoded, isControl) {
		return "", &BinaryError{bytes.Clone(raw[:min(len(raw), 64)])}
	}
	text := strings.Map(plainForm, strings.ReplaceAll(string(decoded), "\r\n", "\n"))
	return text, checkCellErrors(text, 1)
}

const endOfFile = 0x1a // The mark of DOS.

func isControl(r rune) bool { return r < '\t' || (r > '\r' && r < ' ') }

// checkCellErrors refuses a spreadsheet's error values, which would pass for comments.
func checkCellErrors(text string, firstLine int) error {
	for _, value := range []string{"#DIV/0!", "#N/A", "#NAME?", "#NUM!", "#REF!", "#VALUE!", "#NULL!"} {
		if at := strings.Index(text, value); at >= 0 {
			return Errorf(firstLine+strings.Count(text[:at], "\n"), "a cell holds the spreadsheet error %s; correct it and save again", value)
		}
	}
	return nil
}

// detectEncoding returns nil for UTF-8.
func detectEncoding(raw []byte) encoding.Encoding {
	starts := func(mark string) bool { return bytes.HasPrefix(raw, []byte(mark)) }
	var zeros [2]int // Without a mark, UTF-16 shows as a zero in every other byte.
	sample := raw[:min(len(raw), 512)]
	for i, b := range sample {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case starts("\xff\xfe\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.UseBOM)
	case starts("\xff\xfe"), 3*zeros[1] > len(sample):
		return utf16.UTF16(utf16.LittleEndian, utf16.UseBOM)
	case starts("\xfe\xff"), 3*zeros[0] > len(sample):
		return utf16.UTF16(utf16.BigEndian, utf16.UseBOM)
	case !utf8.Valid(raw):
		// Other code pages differ only in letters, which no number or Pauli string holds.
		return charmap.Windows1252
	}
	return nil
}

func plainForm(r rune) rune {
	switch {
	case r == '\r', r == '\f', r == '\v', r == '\u0085', r == '\u2028', r == '\u2029':
		return '\n'
	case r < utf8.RuneSelf:
		return r
	case r == '−', r >= '‐' && r <= '—':
		return '-'
	case r == '‘', r == '’':
		return '\''
	case r == '“', r == '”':
		return '"'
	case r == '×', r == '·', r == '⋅':
		return '*'
	case r >= '₀' && r <= '₉':
		return r - '₀' + '0'
	case r >= '！' && r <= '～':
		return r - '！' + '!'
	case unicode.IsSpace(r):
		return ' '
	case unicode.Is(unicode.Cf, r): // Byte-order marks and other invisible signs.
		return -1
	}
	return r
}
